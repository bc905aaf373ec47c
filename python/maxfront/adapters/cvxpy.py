"""A solver for CVXPY: ``problem.solve(solver=Solver(), time_limit=10)``."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.constraints import NonNeg, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from .._errors import InputError
from .._problems.program import IntegerProgram
from . import _shared

__all__ = ["Solver"]

_FAILURES = {"infeasible": settings.INFEASIBLE, "unbounded": settings.UNBOUNDED}


class RefusalError(SolverError, InputError):  # type: ignore[misc]
    """A model that maxfront does not take, or a search that has ended without a solution."""


class Solver(ConicSolver):  # type: ignore[misc]
    """It takes the options of a search, such as ``time_limit``, ``gap`` and ``threads``, here or in
    ``problem.solve``.

    After a limit, the status is ``"user_limit"``. ``problem.solver_stats.extra_stats`` is
    maxfront's own result, with the bound and any reason.
    """

    MIP_CAPABLE = BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    def name(self) -> str:
        return "MAXFRONT"

    def import_solver(self) -> None:
        """It is there."""

    def cite(self, data: Any) -> str:
        return "@misc{maxfront, title = {maxfront}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The rows are ``matrix @ x + sides``: zero in the first, not negative in the others."""
        costs, offset, matrix, sides = problem.apply_parameters()
        count, rows = len(costs), problem.constr_map
        lower, upper = (
            np.full(count, absent) if own is None else np.array(own, np.float64)
            for own, absent in [(problem.lower_bounds, -np.inf), (problem.upper_bounds, np.inf)]
        )
        binary, whole = (
            [int(at[0]) for at in own] for own in (problem.x.boolean_idx, problem.x.integer_idx)
        )
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        least = -sides.ravel()
        most = np.where(np.arange(len(least)) < problem.cone_dims.zero, least, np.inf)
        arguments = {
            "objective": costs,
            "constraints": [(matrix, least, most)],
            "lower": lower,
            "upper": upper,
            "integer": np.isin(np.arange(count), binary + whole),
            "constant": float(offset),
            "names": _names(problem, count),
        }
        data = {settings.PARAM_PROB: problem, self.DIMS: problem.cone_dims, "arguments": arguments}
        return data, {
            self.VAR_ID: problem.x.id,
            self.DIMS: problem.cone_dims,
            self.EQ_CONSTR: rows[Zero],
            self.NEQ_CONSTR: rows[NonNeg],
        }

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Any:
        options, cache = (
            self._options | dict(solver_opts or {}),
            {} if solver_cache is None else solver_cache,
        )
        options.pop("use_quad_obj", None)
        try:
            program = IntegerProgram(**data["arguments"])
            if warm_start and (
                start := _start(data[settings.PARAM_PROB], program, cache.get(self.name()))
            ):
                options.setdefault("start", start)
            with warnings.catch_warnings():
                # Values from before a parameter changed are often no solution.
                warnings.filterwarnings("ignore", "start is not a feasible")
                answer = _shared.solve(program, print if verbose else None, **options)
        except InputError as error:
            raise RefusalError(str(error)) from None
        if answer.result.status == "unknown":
            raise RefusalError(
                f"maxfront has found no solution before its {answer.result.stop_reason}"
            )
        cache[self.name()] = answer.result.values
        has_duals = answer.is_done and not data["arguments"]["integer"].any()
        return answer, program.relax().duals if has_duals else None

    def invert(self, solution: Any, inverse_data: Any) -> Any:
        answer, duals = solution
        result, by_row = answer.result, {}
        facts = {
            settings.SOLVE_TIME: result.stats.seconds,
            settings.NUM_ITERS: result.stats.nodes,
            settings.EXTRA_STATS: result,
        }
        if result.status in _FAILURES:
            return failure_solution(_FAILURES[result.status], facts)
        if duals is not None:
            rows = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            by_row = utilities.get_dual_values(duals, utilities.extract_dual_value, rows)
        status = settings.OPTIMAL if answer.is_done else settings.USER_LIMIT
        values = {inverse_data[self.VAR_ID]: np.array(answer.floats())}
        return Solution(status, float(result.value), values, by_row, facts)


def _names(problem: Any, count: int) -> list[Any]:
    """Each variable's name, with the position of the entry."""
    names: list[Any] = list(range(count))
    for variable in problem.variables:
        first = problem.var_id_to_col[variable.id]
        entries = (
            [""]
            if variable.size == 1
            else [str(list(at[::-1])) for at in np.ndindex(variable.shape[::-1])]
        )
        names[first : first + variable.size] = [variable.name() + entry for entry in entries]
    return names if len(set(names)) == count else list(range(count))


def _start(problem: Any, program: IntegerProgram, last: Any) -> dict[Any, Any]:
    """The values that the variables have, or else those of the last solve."""
    values: dict[Any, Any] = {}
    for variable in problem.variables:
        if variable.value is not None:
            values.update(
                enumerate(
                    np.ravel(variable.value, order="F").tolist(), problem.var_id_to_col[variable.id]
                )
            )
    if not values and last is not None and len(last) == len(program.labels):
        values = dict(enumerate(last.tolist()))
    return {program.labels[at]: own for at, own in values.items()}
