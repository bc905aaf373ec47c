"""A closure over several periods, under limits on each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.closures import ScheduleData
from .._data.linear import Coefficients, LinearModel, Row
from .._data.problem import data_of
from .._errors import InputError, counts, shown
from .._intake.graphs import Nodes
from .._intake.rows import take_vector
from .._intake.schedules import take_schedule
from .._results.closures import ScheduleResult
from .._results.result import Result
from .._solving.request import Outcome, Request, Solution
from .._solving.run import Limits
from .binary_model import BinaryModel, distinct_arcs
from .closure import MaxClosure, best_closure
from .networks import NodeProblem
from .search import SearchProblem


class ClosureSchedule(SearchProblem, NodeProblem):
    """Gives each node a period or none, no earlier than its prerequisites', for the most value.

    Args:
        graph: Any digraph, with its arcs from a prerequisite to what needs it; or a ``MaxClosure``.
        weight: As for ``MaxClosure``. With one of those, ``None`` is its own.
        usage: What each node takes of each resource in its period: a matrix of nodes by resources,
            a data frame, or ``{resource: numbers}``. A vector is one resource.
        periods: How many there are.
        upper: The limit of each resource, as a list or a dict. Each is a number, or one for each
            period. ``None`` is no limit.
        lower: The same for what must be used.
        discount: Period ``t``, from 0, counts with ``(1 + discount) ** -t``.
        nodes: A count, or the labels in order.

    >>> plan = ClosureSchedule([(0, 1), (0, 2)], [-2, 5, 4], 1, periods=2, upper=2, discount=0.1)
    >>> plan.solve().period.tolist()
    [0, 0, 1]
    """

    _name = "schedule"
    _methods = ("auto",)
    _result_type: ClassVar[type[ScheduleResult]] = ScheduleResult
    _data: ScheduleData

    def __init__(
        self,
        graph: Any,
        weight: Any,
        usage: Any,
        *,
        periods: int,
        upper: Any,
        lower: Any = None,
        discount: Any = 0,
        nodes: Nodes = None,
    ) -> None:
        graph = data_of(graph) if isinstance(graph, MaxClosure) else graph
        self._data = take_schedule(
            graph, weight, usage, nodes, periods=periods, limits=(lower, upper), discount=discount
        )

    def _take_start(self, start: Any) -> Any:
        """With the number of periods for never."""
        data = self._data
        if isinstance(start, ScheduleResult):
            if start.period is None:
                return None
            start = start.period
        given = take_vector(start, "start", self.labels)
        period = np.array(
            [-1 if own is None else own for own in given] if isinstance(start, Mapping) else given
        )
        if period.size and (
            period.dtype.kind not in "iu" or not -1 <= period.min() <= period.max() < data.periods
        ):
            raise InputError(
                f"start must be a result, or each node's period from -1 to {data.periods - 1}"
            )
        return np.where(period < 0, data.periods, period).astype(np.uint32)

    def _candidates(self, request: Request) -> NDArray[np.bool_]:
        """Where doing less is always allowed, some optimum lies within the best closure."""
        data, rows = self._data, [row for own in self._data.limits for row in own]
        is_free = all(
            (row.bounds[0][0] or 0) <= 0 <= row.numbers.with_signs.min(initial=0) for row in rows
        )
        if is_free and request.keep == 1 and request.start is None:
            return best_closure(data.graph, data.weights, request.limits())
        if not len(data.weights.infinite):
            return np.ones(len(self.labels), bool)
        return best_closure(
            data.graph, replace(data.weights, units=np.ones(len(self.labels), np.int64))
        )

    def _search(self, method: str, request: Request) -> Outcome:
        """The items of a solution are the periods of all nodes."""
        if request.pieces:
            return Outcome("gap")
        data, is_kept = self._data, self._candidates(request)
        nodes, rows = np.flatnonzero(is_kept).astype(np.uint32), []
        for period, row in (own for rows in data.limits for own in enumerate(rows)):
            starts, users, units, bounds = row.restricted(is_kept).core
            spans = map(slice, starts, starts[1:])
            rows += [
                (period, users[at], units[at], own) for at, own in zip(spans, bounds, strict=True)
            ]
        is_allowed = request.start is None or (request.start[~is_kept] == data.periods).all()
        fields = _core.solve_schedule(
            (len(nodes), data.graph.arcs_among(nodes)),
            data.weights.units[nodes],
            [round(own * data.scale) for own in data.factors],
            rows,
            request.start[nodes] if is_allowed and request.start is not None else None,
            replace(request, start=None),
        )
        outcome, solutions = Outcome(**fields), list[Solution]()
        for value, items in outcome.solutions:
            periods = np.full(len(self.labels), data.periods, np.uint32)
            periods[nodes] = data.periods - np.bincount(items // data.periods, minlength=len(nodes))
            solutions.append((value, periods))
        return replace(
            outcome,
            solutions=solutions,
            start_is_feasible=bool(is_allowed and outcome.start_is_feasible),
        )

    def _solution(self, units: int, items: Any) -> dict[str, Any]:
        x = items < self._data.periods
        period = np.where(x, items, -1).astype(np.int32)
        return {"x": x, "period": period, "value": self._data.value(period)}

    def _solutions(self, solutions: Sequence[Solution]) -> Iterator[dict[str, Any]]:
        return (self._solution(*own) for own in solutions)

    def _levels_in(self, result: Result) -> NDArray[Any]:
        assert isinstance(result, ScheduleResult)
        period = np.asarray(result.period)
        ends = np.roll(np.arange(self._data.periods), 1)
        return np.ravel((period >= 0) & (period <= ends[:, None]))

    def _fields_at(self, levels: NDArray[Any]) -> dict[str, Any]:
        periods = self._data.periods
        return self._solution(0, periods - levels.reshape(periods, -1).sum(axis=0))

    def _why_infeasible(self, limits: Limits) -> str:
        """Names a row that cannot be met on its own, if there is one."""
        for row in (row for own in self._data.limits for row in own):
            (lower, upper), amounts = row.bounds[0], row.numbers
            least, most = (amounts.times(amounts.with_signs * sign > 0) for sign in (-1, 1))
            if max(least, least if lower is None else lower) > min(
                most, most if upper is None else upper
            ):
                reach = f"from {shown(least)} to {shown(most)}"
                return f"{row.name(0)} cannot be within its limits: its use is {reach}"
        return "no schedule meets the limits of all periods"

    def _linear_model(self) -> LinearModel:
        """Further columns say whether each node is done by each period but the last."""
        data, model = self._data, BinaryModel(self._name, self._data)
        nodes, arcs = np.arange(len(self.labels)), distinct_arcs(data.graph.arcs).astype(np.int64)
        firsts = [
            *(model.add_columns(f"by {at}", self.labels) for at in range(data.periods - 1)),
            0,
        ]
        model.add_pairs("arc", np.vstack([first + arcs for first in firsts]), (-1, 1), (None, 0))
        done = np.add.outer(firsts, nodes)
        model.add_pairs(
            "done", np.column_stack([done[1:].ravel(), done[:-1].ravel()]), (-1, 1), (None, 0)
        )
        rows = []
        for period, row in (own for rows in data.limits for own in enumerate(rows)):
            terms, signs = row.terms(0), list(zip(firsts[period::-1], (1, -1), strict=False))
            each = {
                first + node: sign * own for first, sign in signs for node, own in terms.items()
            }
            rows.append(Row(row.names[0], each, row.bounds[0]))
        plain, weights = model.finished().with_rows("limit", rows), data.weights.unscaled()
        steps = (
            now - later
            for now, later in zip(data.factors, [*data.factors[1:], Fraction(0)], strict=True)
        )
        values = [step * own for step in steps for own in weights]
        values = values if data.scale == data.factors[-1].denominator else list(map(float, values))
        coefficients = Coefficients(values, np.arange(len(values)))
        return replace(
            plain,
            objective=replace(plain.objective, columns=done.ravel(), coefficients=coefficients),
        )

    def __repr__(self) -> str:
        sizes = counts({"period": self._data.periods, "resource": len(self._data.resources)})
        return f"{type(self).__name__}({self._data.graph}, {sizes})"
