"""A solver for PuLP: ``problem.solve(Solver(timeLimit=10))``."""

from __future__ import annotations

from contextlib import ExitStack
from copy import copy
from functools import partial
from operator import attrgetter
from typing import Any

import pulp

from .._errors import InputError
from .._problems.program import IntegerProgram
from . import _shared

__all__ = ["Solver"]

#: PuLP's names for the options of ``solve``.
_OPTIONS = {
    "gapRel": "gap",
    "gapAbs": "absolute_gap",
    "threads": "threads",
    "maxNodes": "node_limit",
    "seed": "seed",
}
#: From PuLP 4 on, a solve returns statistics, whose status says what has stopped it.
_HAS_STATISTICS = hasattr(pulp, "LpSolveStatus")
_ENDS = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "gap": "GapLimit",
    "time_limit": "TimeLimit",
    "node_limit": "NodeLimit",
    "memory_limit": "MemoryLimit",
}


class RefusalError(pulp.PulpSolverError, InputError):  # type: ignore[misc]
    """A model that maxfront does not take."""


class Solver(pulp.LpSolver):  # type: ignore[misc]
    """After a limit, the variables have the best values so far, and the status is never optimal.

    ``problem.solverModel`` is maxfront's own result, with the bound and any reason.

    Args:
        mip: Whether to heed the integers. Otherwise the relaxation is solved.
        msg: Whether to print a log.
        timeLimit: The most seconds.
        gapRel: The relative gap at which a solution counts as optimal.
        gapAbs: The same as a difference.
        threads: The most threads.
        warmStart: Whether to start from the values that the variables have.
        logPath: A file for the log.
        maxNodes: The most nodes of the search.
        seed: For the random numbers of the search.
    """

    name = "maxfront"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        threads: int | None = None,
        warmStart: bool = False,
        logPath: str | None = None,
        maxNodes: int | None = None,
        seed: int | None = None,
    ) -> None:
        options = {
            "gapRel": gapRel,
            "gapAbs": gapAbs,
            "threads": threads,
            "maxNodes": maxNodes,
            "seed": seed,
        }
        super().__init__(mip, msg, None, timeLimit, warmStart=warmStart, logPath=logPath, **options)

    def available(self) -> bool:
        return True

    def copy(self) -> Solver:
        other = copy(self)
        other.optionsDict = dict(self.optionsDict)
        return other

    def actualResolve(self, lp: Any, **_: Any) -> Any:
        return self.actualSolve(lp)

    def actualSolve(self, lp: Any, **_: Any) -> Any:
        started = pulp.apis.core.clocks() if _HAS_STATISTICS else None
        variables, constraints = lp.variables(), lp.constraints()
        try:
            program = _program(lp, variables, constraints)
            if self.mip or not lp.isMIP():
                end, values, bound = self._search(lp, program, variables)
            else:
                lp.solverModel = relaxed = program.relax()
                end, values, bound = (
                    relaxed.status,
                    None if relaxed.x is None else relaxed.x.tolist(),
                    None,
                )
        except InputError as error:
            raise RefusalError(str(error)) from None
        for at, variable in enumerate(variables):
            variable.varValue = values[at] if values else None
        for constraint in constraints if values else ():
            constraint.slack = -constraint.value()
        if end == "optimal" and not (self.mip and lp.isMIP()):
            _add_duals(program, variables, constraints)
        if _HAS_STATISTICS:
            status = pulp.LpSolveStatus[_ENDS.get(end, "Stopped")]
            return self.buildStats(lp, status, values is not None, start=started, best_bound=bound)
        status = getattr(
            pulp, f"LpStatus{_ENDS.get('optimal' if end == 'gap' else end)}", pulp.LpStatusNotSolved
        )
        # Left to itself, PuLP calls a problem that is not solved infeasible.
        stopped = pulp.LpSolutionIntegerFeasible if values else pulp.LpSolutionNoSolutionFound
        lp.assignStatus(status, None if status else stopped)
        return status

    def _search(
        self, lp: Any, program: IntegerProgram, variables: list[Any]
    ) -> tuple[str, list[float] | None, float]:
        """What has ended it, the values, and the bound."""
        given = self.optionsDict
        options = {own: given.get(name) for name, own in _OPTIONS.items()}
        if given.get("warmStart") and any(variable.varValue is not None for variable in variables):
            options["start"] = dict(
                zip(program.labels, (own.varValue for own in variables), strict=True)
            )
        with ExitStack() as stack:
            log = partial(print, flush=True) if self.msg else None
            if "logPath" in given:
                log = partial(
                    print,
                    file=stack.enter_context(open(given["logPath"], "w", encoding="utf-8")),
                    flush=True,
                )
            answer = _shared.solve(program, log, time_limit=self.timeLimit, **options)
        lp.solverModel = answer.result
        return answer.end, answer.floats(), float(answer.result.bound)


def _program(lp: Any, variables: list[Any], constraints: list[Any]) -> IntegerProgram:
    if lp.has_sos() if _HAS_STATISTICS else lp.sos1 or lp.sos2:
        raise InputError("special ordered sets are not linear; state them with 0-1 variables")
    builder = _shared.Builder(attrgetter("id") if _HAS_STATISTICS else id)
    for variable in variables:
        builder.column(variable)
    for at, row in enumerate(constraints):
        builder.add_row(row.name or f"_C{at + 1}", row.items(), row.getLb(), row.getUb())
    objective = lp.objective
    return builder.program(
        objective.items(),
        objective.constant,
        lp.sense == pulp.LpMaximize,
        lambda own: (own.name, own.lowBound, own.upBound, own.cat == pulp.LpInteger),
    )


def _add_duals(program: IntegerProgram, variables: list[Any], constraints: list[Any]) -> None:
    relaxation = program.relax()
    if relaxation.duals is not None and relaxation.reduced_costs is not None:
        for variable, cost in zip(variables, relaxation.reduced_costs.tolist(), strict=True):
            variable.dj = cost
        for constraint, dual in zip(constraints, relaxation.duals.tolist(), strict=True):
            constraint.pi = dual
