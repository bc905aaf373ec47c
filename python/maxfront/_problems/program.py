"""The integer program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from .. import _core
from .._data.arrays import Ids, frozen
from .._data.labels import Labels
from .._data.linear import Coefficients, Columns, LinearModel, Objective, row_groups
from .._data.programs import ProgramData
from .._data.rows import weighted_sum
from .._errors import counts
from .._intake import programs
from .._intake.rows import take_constraints
from .._results.relaxation import UNBOUNDED, Relaxation, without_optimum
from .._results.result import ProgramResult, Result
from .._solving.request import Outcome, Request, Solution
from .._solving.run import Limits, only_ctrl_c
from .planning import PlanningProblem

#: A value of a start stands for the multiple of its column's step that is this near, as other
#: solvers leave them.
_START_TOLERANCE = Fraction(1, 10**6)


class IntegerProgram(PlanningProblem):
    """The best values of columns, with ``lower <= matrix @ values <= upper`` in each constraint.

    ``docs/programs.md`` says which continuous columns it takes. Any other is an error.

    Args:
        objective: A number for each column. A dict or a Series also names the columns.
        constraints: ``(matrix, lower, upper)`` triples or SciPy's ``LinearConstraint``s, in a list
            or in a dict by name. A matrix may be one row, also as a dict by column.
        maximize: Whether the objective is a gain, not a cost.
        lower: The least value of each column, or one for all. ``None`` is no bound.
        upper: The same for the greatest.
        integer: Whether each column takes whole values only, or one flag for all.
        constant: What is added to the objective.
        names: A label for each column.

    >>> wood = {"wood": ([3, 7], None, 100)}
    >>> IntegerProgram({"chairs": 4, "tables": 10}, wood, maximize=True).solve().values.tolist()
    [3, 13]
    """

    _name = "program"
    _methods = ("auto",)
    _result_type: ClassVar[type[ProgramResult]] = ProgramResult
    _data: ProgramData

    def __init__(
        self,
        objective: Any,
        constraints: Any = (),
        *,
        maximize: bool = False,
        lower: Any = 0,
        upper: Any = None,
        integer: Any = True,
        constant: Any = 0,
        names: Any = None,
    ) -> None:
        items = programs.take_columns(objective, names)
        with only_ctrl_c():
            self._data = programs.program_data(
                items,
                programs.take_coefficients(objective, items),
                maximize,
                take_constraints(constraints, items),
                lower=programs.take_column_bounds(lower, "lower", items),
                upper=programs.take_column_bounds(upper, "upper", items),
                is_integer=programs.take_integer(integer, items),
                constant=programs.take_constant(constant),
            )

    @property
    def labels(self) -> Labels:
        return self._data.names

    @property
    def rows(self) -> Labels:
        """The rows' names or numbers, in the order of their duals."""
        return self._data.rows

    def relax(self) -> Relaxation:
        """The linear relaxation, with its duals and reduced costs."""
        data = self._data
        if crossed := data.crossed_bounds():
            return Relaxation(status="infeasible", reason=crossed)
        with only_ctrl_c():
            answer = self._relaxed((None, None))
        if isinstance(answer, str):
            return UNBOUNDED
        if not isinstance(answer, tuple):
            return without_optimum(answer, data.reason)
        x, duals, costs = answer[0] + 0.0, data.duals(answer[1]), data.weights.floats()
        return Relaxation(
            status="optimal",
            value=float(costs @ x + data.constant.floats()[0]),
            x=x,
            duals=duals,
            constraint_duals=duals,
            reduced_costs=costs - weighted_sum(data.constraints, duals, len(x)),
        )

    def to_program(self, constraints: Any = ()) -> IntegerProgram:
        data = self._data
        more = take_constraints(constraints, programs.column_items(self.labels))
        rows = programs.row_labels(more, data.rows)
        return self._with(constraints=data.constraints + more, rows=rows) if more else self

    def _relaxed(self, limits: Limits) -> Any:
        data = self._data
        return _core.relax_program(data.core(data.weights.gains(data.maximize)), limits)

    def _conflicting_rows(self, limits: Limits) -> set[int]:
        """Some that the relaxation cannot meet together, if it has no solution."""
        answer = None if self._data.crossed_bounds() else self._relaxed(limits)
        return set(self._data.rows_behind(answer) if isinstance(answer, list) else ())

    def _reversed(self) -> IntegerProgram:
        return self._with(maximize=not self._data.maximize)

    def _distinct_items(self) -> int | None:
        return _core.DIGITS * len(self._data.objective) if self._data.steps else None

    def _take_start(self, start: Any) -> list[int | None] | None:
        """The level of each column, where the start has a value on its grid."""
        data = self._data
        if isinstance(start, Result):
            if start.x is None:
                return None
            values = start.values if isinstance(start, ProgramResult) else start.x
            assert values is not None
            start = dict(zip(start.problem.labels, values.tolist(), strict=True))
        steps, levels = iter(data.steps), []
        for value, is_integer in zip(
            programs.take_start(start, self.labels), data.is_integer, strict=True
        ):
            step = 1 if is_integer else next(steps)
            level = None if value is None else round(value / step)
            is_near = (
                level is not None
                and value is not None
                and abs(level * step - value) <= _START_TOLERANCE
            )
            levels.append(
                level
                if is_near and abs(level or 0) <= _core.MAX_TOTAL
                else None
                if not is_integer or value is None
                else _core.MAX_TOTAL + 2
            )
        return levels + [1] * (len(data.objective) - len(levels))

    def _search(self, method: str, request: Request) -> Outcome:
        data, count = self._data, len(self.labels)
        program, steps = (
            data.core(data.objective.gains(data.maximize)),
            [step.as_integer_ratio() for step in data.steps],
        )
        piece = request.piece.forbidden(data.weights), request.piece.bounds
        with data.faults_named():
            fields, is_unbounded = _core.solve_program(
                program, steps, request.start, piece, replace(request, start=None)
            )
        outcome = Outcome(**fields, is_unbounded=is_unbounded)
        if is_unbounded:
            outcome.stop_reason = "done"
        if outcome.pieces:
            outcome.pieces = [
                (bound, ids[ids < count], required, bounds)
                for bound, ids, required, bounds in outcome.pieces
            ]
        return outcome

    def _solution(self, units: int, items: Ids) -> dict[str, Any]:
        values = self._data.values_of(items)
        x = frozen(np.asarray(values != 0, bool))
        return {"x": x, "values": values, "value": self._data.value_at(values, units)}

    def _solutions(self, solutions: Sequence[Solution]) -> Iterator[dict[str, Any]]:
        return (self._solution(*solution) for solution in solutions)

    def _from_program(self, result: Result, seconds: float) -> Result:
        return result

    def _why_infeasible(self, limits: Limits) -> str:
        if crossed := self._data.crossed_bounds():
            return crossed
        answer = self._relaxed(limits)
        return self._data.reason(answer if isinstance(answer, list) else [])

    def _linear_model(self) -> LinearModel:
        data = self._data
        constant = Coefficients.of(data.constant).scaled_values()[0]
        objective = Objective(
            data.maximize, np.arange(len(data.names)), Coefficients.of(data.weights), constant
        )
        columns = Columns(data.names, data.lower, data.upper, data.is_integer)
        return LinearModel(
            columns, objective, row_groups("row", data.constraints, data.rows), self._name
        )

    def __repr__(self) -> str:
        sizes = counts({"column": len(self.labels), "row": len(self.rows)})
        continuous = f", {len(self._data.steps):,} continuous" * bool(self._data.steps)
        return f"{type(self).__name__}({sizes}{continuous})"
