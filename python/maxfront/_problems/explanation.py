"""Finds an irreducible infeasible subsystem, and the least move of each limit that ends it.

The relaxation's Farkas proof narrows the conditions, if there is one. A deletion filter (Chinneck
and Dravnieks, 1991) then drops them in ever smaller groups, each if the integer engine proves that
the rest still conflict. So what is left is a conflict at any time.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._data.linear import Coefficients, Column, LinearModel, Objective, Row
from .._data.numbers import Number
from .._errors import ColumnError, Stopped, StopReason
from .._results.answers import Clause, Explanation, Repair
from .._results.result import ProgramResult
from .conditions import Condition
from .linear_program import program_of

if TYPE_CHECKING:
    from .planning import PlanningProblem

#: The share of the time left that one test may take, so that a hard one does not end the others.
_SHARE = 0.25


def explained(problem: PlanningProblem, time_limit: float | None) -> Explanation:
    model = problem._model_for(1)
    return _Explainer(model, problem._conditions(model), time_limit).run()


class _Explainer:
    def __init__(
        self, model: LinearModel, conditions: list[Condition], time_limit: float | None
    ) -> None:
        nothing = np.empty(0, np.int64)
        self._model = replace(model, objective=Objective(False, nothing, Coefficients([], nothing)))
        self._conditions = conditions
        self._end = time.perf_counter() + (math.inf if time_limit is None else time_limit)
        self._stop: StopReason = "done"

    def run(self) -> Explanation:
        whole = self._solved(self._model, 1)
        if whole is None or whole.status != "infeasible":
            return Explanation("feasible" if whole else "unknown", self._stop)
        conflict = self._one_sided(self._filtered(self._suspects()))
        repairs = [own for each in conflict if each.kind == "limit" and (own := self._repair(each))]
        clauses = [Clause(each.name, each.kind, each.text()) for each in conflict]
        return Explanation("infeasible", self._stop, clauses, repairs)

    def _left(self) -> float:
        return max(0.0, self._end - time.perf_counter())

    def _solved(self, model: LinearModel, share: float = _SHARE) -> ProgramResult | None:
        """``None`` if it stays open whether there is a solution."""
        try:
            result = program_of(model).solve(
                time_limit=share * self._left(), threads=1, progress=False
            )
        except ColumnError:
            # Without some rows, a column may have no bound or no grid.
            self._stop = "gap"
            return None
        if result.stop_reason != "done":
            self._stop = result.stop_reason
        return None if result.status == "unknown" else result

    def _conflicts(self, kept: list[Condition]) -> bool:
        """Whether it is proved that these cannot all hold."""
        if not self._left():
            self._stop = "time_limit"
            return False
        # A bound that several conditions add up to is as free as any of them.
        held = {(each.name, side) for each in kept for side in (0, 1) if each.ends[side]}
        dropped = (
            end
            for each in self._conditions
            for side in (0, 1)
            if (each.name, side) not in held
            for end in each.ends[side]
        )
        result = self._solved(self._model.without(dropped))
        return result is not None and result.status == "infeasible"

    def _suspects(self) -> list[Condition]:
        try:
            rows = program_of(self._model)._conflicting_rows(
                (min(_SHARE * self._left(), 1e9), None)
            )
        except Stopped as stopped:
            if stopped.reason == "interrupt":
                raise KeyboardInterrupt from None
            return self._conditions
        suspects = [each for each in self._conditions if each.is_among(rows)]
        return suspects if rows and self._conflicts(suspects) else self._conditions

    def _filtered(self, kept: list[Condition]) -> list[Condition]:
        size = len(kept)
        while size:
            first = 0
            while first < len(kept):
                rest = kept[:first] + kept[first + size :]
                kept, first = (rest, first) if self._conflicts(rest) else (kept, first + size)
            size = size > 1 and (min(size, len(kept)) + 1) // 2
        return kept

    def _one_sided(self, conflict: list[Condition]) -> list[Condition]:
        """Without the bounds of limits that have no part in it."""
        conflict = list(conflict)
        for at, side in ((at, side) for at in range(len(conflict)) for side in (0, 1)):
            if conflict[at].kind == "limit" and all(conflict[at].ends):
                rest = [*conflict[:at], conflict[at].without(side), *conflict[at + 1 :]]
                conflict = rest if self._conflicts(rest) else conflict
        return conflict

    def _repair(self, condition: Condition) -> Repair | None:
        """Only a bound that is in the conflict can mend it."""
        moves = {
            side: move
            for side in (0, 1)
            if condition.ends[side] and (move := self._least_move(condition, side)) is not None
        }
        if not moves:
            return None
        side, limit = min(moves, key=moves.__getitem__), condition.limit
        bound = condition.bounds[side]
        assert limit is not None
        assert bound is not None
        value = limit.reported(bound + moves[side] if side else bound - moves[side])
        return Repair(condition.name, limit, side, value)

    def _least_move(self, condition: Condition, side: int) -> Number | None:
        """The least value of a further column, by which the bound gives way."""
        matrix, move = self._model.matrix, len(self._model.columns)
        rows = []
        for row, end in condition.ends[side]:
            own = matrix.entries_at(matrix.rows == row)
            terms = dict(zip(own.columns.tolist(), own.coefficients.array().tolist(), strict=True))
            bounds = (None, matrix.bounds[row][1]) if end else (matrix.bounds[row][0], None)
            rows.append(Row(row, terms | {move: -1 if side else 1}, bounds))
        model = self._model.without(condition.ends[side]).with_columns([Column(("move",), 1)])
        result = self._solved(model.with_rows("moved", rows), 2 * _SHARE)
        if result is None or result.values is None:
            return None
        least: Number = result.values[-1:].tolist()[0]
        return least if result.exact else float(least)
