"""A solver for Pyomo. Importing this module registers ``SolverFactory("maxfront")``."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from contextlib import ExitStack
from functools import cached_property
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core import Constraint, Objective, Var, maximize, value
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn

from .._core import VERSION
from .._errors import InputError, listed, shown
from .._problems.program import IntegerProgram
from .._results.relaxation import Relaxation
from . import _shared

__all__ = ["Solver"]

#: The options of ``solve``, by the names that they have in ``options`` for other solvers too.
_OPTIONS = {
    "time_limit": ["timelimit", "seconds", "sec", "tmlim"],
    "gap": ["rel_gap", "mipgap", "mip_rel_gap", "ratio", "ratiogap"],
    "absolute_gap": ["abs_gap", "mipgapabs", "mip_abs_gap", "allowablegap"],
    "threads": [],
    "node_limit": ["nodelimit", "maxnodes", "mip_max_nodes"],
    "seed": ["random_seed"],
}
#: The kinds of component that are linear, or that state nothing themselves.
_LINEAR = {"Block", "Constraint", "Objective", "Suffix", "Piecewise", "BuildAction", "BuildCheck"}
_ENDS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "gap": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "time_limit": TerminationCondition.maxTimeLimit,
    "node_limit": TerminationCondition.iterationLimit,
}


class _Config(BranchAndBoundConfig):  # type: ignore[misc]
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.declare("warmstart", ConfigValue(False, bool, "Start from the variables' values."))


class Solver(SolverBase):  # type: ignore[misc]
    """The solver of ``pyomo.contrib.solver``. Its results have maxfront's own in ``extra_info``."""

    CONFIG = _Config()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, VERSION.split(".")[:3]))

    def solve(self, model: Any, **options: Any) -> Any:
        config, results = self.config(value=options, preserve_implicit=True), Results()
        started = datetime.datetime.now(datetime.timezone.utc)
        program, variables, constraints = _program(model)
        given = {
            "time_limit": config.time_limit,
            "gap": config.rel_gap,
            "absolute_gap": config.abs_gap,
            "threads": config.threads,
        }
        given |= _renamed(config.solver_options.value())
        if config.warmstart:
            given["start"] = dict(
                zip(program.labels, (own.value for own in variables), strict=True)
            )

        def log(line: str) -> None:
            for stream in config.tee:
                stream.write(f"{line}\n")

        answer = _shared.solve(program, log if config.tee else None, **given)
        result, values = answer.result, answer.floats()
        results.termination_condition = _ENDS.get(answer.end, TerminationCondition.interrupted)
        if result.value is not None:
            results.solution_status = (
                SolutionStatus.optimal if answer.is_done else SolutionStatus.feasible
            )
            results.incumbent_objective = float(result.value)
        results.objective_bound = float(result.bound)
        results.solver_name, results.solver_version, results.solver_config = (
            self.name,
            self.version(),
            config,
        )
        results.solution_loader = _Loader(model, program, variables, constraints, values)
        results.extra_info.result = result
        results.timing_info.start_timestamp, results.timing_info.timer = (
            started,
            config.timer or HierarchicalTimer(),
        )
        results.timing_info.wall_time = (
            datetime.datetime.now(datetime.timezone.utc) - started
        ).total_seconds()
        if config.raise_exception_on_nonoptimal_result and not answer.is_done:
            raise util.NoOptimalSolutionError()
        if config.load_solutions and values is not None:
            results.solution_loader.load_solution()
        elif config.load_solutions and not isinstance(self, LegacySolverWrapper):
            raise util.NoFeasibleSolutionError()
        return results


class _LegacySolver(LegacySolverWrapper, Solver):  # type: ignore[misc]
    """The solver of ``pyomo.environ``. As with CBC or GLPK, having no solution is no exception."""

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self, model: Any, *, warmstart: bool = False, logfile: str | None = None, **options: Any
    ) -> Any:
        # Pyomo's wrapper keeps what a call sets, so each gets a solver of its own.
        solver = _LegacySolver(**self.config.value() | {"warmstart": warmstart})
        with ExitStack() as stack:
            if logfile is not None:
                log = stack.enter_context(open(logfile, "w", encoding="utf-8"))
                options["tee"] = [log, *[True] * bool(options.get("tee"))]
            options["options"] = self.options.value() | dict(options.get("options") or {})
            return LegacySolverWrapper.solve(solver, model, **options)


SolverFactory.register("maxfront", doc="Exact integer programs")(Solver, _LegacySolver)


def _renamed(options: dict[str, Any]) -> dict[str, Any]:
    names = {other: name for name, others in _OPTIONS.items() for other in [name, *others]}
    for key in options:
        if key.lower() not in names:
            raise InputError(f"maxfront has no option {shown(key)}; it has {listed(_OPTIONS)}")
    return {names[key.lower()]: own for key, own in options.items()}


def _program(model: Any) -> tuple[IntegerProgram, list[Any], list[Any]]:
    for own in model.component_objects(active=True, descend_into=True):
        kind = own.ctype.__name__
        if isinstance(own, ActiveComponent) and kind not in _LINEAR and len(own):
            raise InputError(
                f"{shown(own.name)} is a {kind}, and no linear constraint; transform it first"
            )
    builder = _shared.Builder()
    constraints = list(model.component_data_objects(Constraint, active=True, descend_into=True))
    for row in constraints:
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        terms, constant = _linear(body, row)
        builder.add_row(
            row.name, terms, *(None if end is None else end - constant for end in (lower, upper))
        )
    objectives = list(model.component_data_objects(Objective, active=True, descend_into=True))
    if len(objectives) > 1:
        raise InputError(
            f"the objectives {listed(own.name for own in objectives)} are all active; "
            "deactivate all but one"
        )
    terms, constant = _linear(objectives[0].expr, objectives[0]) if objectives else ([], 0)
    is_gain = bool(objectives) and objectives[0].sense == maximize
    return builder.program(terms, constant, is_gain, _described), builder.variables, constraints


def _linear(expression: Any, owner: Any) -> tuple[Iterable[tuple[Any, Any]], Any]:
    form = generate_standard_repn(expression, quadratic=False)
    if not form.is_linear():
        raise InputError(f"{shown(owner.name)} is not linear; use a general solver")
    return zip(form.linear_vars, form.linear_coefs, strict=True), value(form.constant)


def _described(variable: Var) -> tuple[str, Any, Any, bool]:
    if not (variable.is_integer() or variable.is_continuous()):
        raise InputError(
            f"the domain of {shown(variable.name)} is no interval of reals or integers"
        )
    lower, upper = variable.bounds
    return variable.name, lower, upper, variable.is_integer()


class _Loader(SolutionLoader):  # type: ignore[misc]
    def __init__(
        self,
        model: Any,
        program: IntegerProgram,
        variables: list[Any],
        constraints: list[Any],
        values: list[float] | None,
    ) -> None:
        self._pyomo_model, self._program = model, program
        self._variables, self._constraints, self._values = variables, constraints, values

    def get_number_of_solutions(self) -> int:
        return int(self._values is not None)

    def get_vars(self, vars_to_load: Any = None) -> Any:
        if self._values is None:
            raise util.NoSolutionError()
        return _chosen(self._variables, self._values, vars_to_load)

    def get_duals(self, cons_to_load: Any = None) -> Any:
        return dict(_chosen(self._constraints, self._relaxation.duals, cons_to_load))

    def get_reduced_costs(self, vars_to_load: Any = None) -> Any:
        return _chosen(self._variables, self._relaxation.reduced_costs, vars_to_load)

    def load_import_suffixes(self) -> None:
        if self._has_duals:
            super().load_import_suffixes()

    @property
    def _has_duals(self) -> bool:
        return self._values is not None and not any(own.is_integer() for own in self._variables)

    @cached_property
    def _relaxation(self) -> Relaxation:
        if not self._has_duals or (relaxation := self._program.relax()).duals is None:
            raise util.NoDualsError()
        return relaxation


def _chosen(components: list[Any], numbers: Any, wanted: Any) -> Any:
    every = ComponentMap(zip(components, map(float, numbers), strict=True))
    return (
        every
        if wanted is None
        else ComponentMap((own, every[own]) for own in wanted if own in every)
    )
