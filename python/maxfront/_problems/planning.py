"""What the problems with limits share: the questions of a planner, and the search of a plan whose
rules go beyond its class's own search."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import frozen
from .._data.limits import RowData
from .._data.linear import LinearModel
from .._data.rows import Pair, joined
from .._errors import InputError, Stopped, shown
from .._intake.arguments import check_number
from .._intake.rows import take_row_bounds
from .._results.answers import SIDES, Explanation, Sweep
from .._results.interface import levels_of
from .._results.interrupted import Interrupted
from .._results.result import Result
from .conditions import Condition, conditions_of
from .search import Call, SearchProblem, Yields

if TYPE_CHECKING:
    from .program import IntegerProgram

_R = TypeVar("_R", bound=Result)


class PlanningProblem(SearchProblem):
    """A search with limits on linear rows."""

    _data: RowData

    def sweep(
        self: Yields[_R], resource: Any, *, lower: Any = None, upper: Any = None, **options: Any
    ) -> Sweep[_R]:
        """Solves the problem for each of several values of one limit.

        Args:
            resource: The name of the limit.
            lower: A sequence of values for its lower bound; or one, while the upper bound moves.
                Left out, it stays as it is.
            upper: The same for the upper bound.
            options: For each ``solve``.
        """
        assert isinstance(self, PlanningProblem)
        if options.get("proof") is not None:
            raise InputError("a proof is of one solve; ask a result's problem for it")
        data = self._data.with_limit(resource)
        stated = data.limits[at := data.limit_at(resource, "sweep")]
        side, pairs = _swept(stated.bounds, (lower, upper), resource)
        limits, results = [pair[side] for pair in pairs], dict[int, Any]()
        # From the tightest limit on, each plan is a start for the next.
        widths = [np.inf if own is None else own if side else -own for own in limits]
        for step in sorted(range(len(pairs)), key=widths.__getitem__):
            changed = self._of(data.with_bounds(at, pairs[step]))
            results[step] = changed.solve(**options)
            if results[step].status in ("optimal", "feasible"):
                options["start"] = results[step]
        in_order = [results[step] for step in range(len(pairs))]
        return Sweep(stated.name, SIDES[side], limits, in_order, stated, at)

    def explain(self, time_limit: float | None = None) -> Explanation:
        """Why there is no solution: an irreducible ``conflict``, and the ``repairs`` that one limit
        could make alone. After ``time_limit`` seconds, it returns what it knows."""
        from .explanation import explained  # which builds on this class

        if time_limit is not None:
            check_number("time_limit", time_limit, "of seconds from 0")
        return explained(self, time_limit)

    def _own_conditions(self) -> Sequence[Condition | None]:
        """One for each row of its linear model that comes before those of its limits."""
        return []

    def _conditions(self, model: LinearModel) -> list[Condition]:
        return conditions_of(self._own_conditions(), self._data.limits, model)

    def _model_for(self, keep: int) -> LinearModel:
        """One that has the best so many solutions."""
        return self._linear_model()

    def _program(self, model: LinearModel) -> IntegerProgram:
        from .linear_program import program_of  # which builds on this class

        return program_of(model, self._data)

    def _check_plain(self, what: str) -> None:
        """For what only the class's own search does."""
        if not self._data.is_plain:
            raise InputError(f"{what} takes no {self._data.extras}; the method 'auto' does")

    def _best(self, call: Call) -> list[Result]:
        if self._data.is_plain:
            return super()._best(call)
        began = time.perf_counter()
        self._check_method(call)
        if call.method != "auto":
            self._check_plain(f"the method {call.method!r}")
        if call.time_limit is not None:
            check_number("time_limit", call.time_limit, "of seconds from 0")
        model = self._model_for(call.keep)
        program, levels = self._program(model), self._start_levels(call.start)
        start = None if levels is None else dict(zip(program.labels, levels.tolist(), strict=False))

        def left() -> float | None:
            spent = time.perf_counter() - began
            return None if call.time_limit is None else max(0.0, call.time_limit - spent)

        def own(result: Result) -> Result:
            found = self._from_program(result, time.perf_counter() - began)
            if found.status != "infeasible":
                return found
            return replace(found, reason=self._blame(program, model, left()))

        # Solutions that differ only in a helper column are one plan, so more may be needed.
        keep, plans = call.keep, dict[Any, Result]()
        while True:
            try:
                found = program._best(call._replace(keep=keep, start=start, time_limit=left()))
            except Interrupted as stop:
                raise Interrupted(
                    self._from_program(stop.result, stop.result.stats.seconds)
                ) from None
            plans.clear()
            for result in map(own, found):
                levels = levels_of(result)
                plans.setdefault(None if levels is None else levels.tobytes(), result)
            if len(plans) >= call.keep or len(found) < keep or found[0].stop_reason != "done":
                return list(plans.values())[: call.keep]
            keep *= 2

    def _start_levels(self, start: Any) -> NDArray[Any] | None:
        mask = None if start is None else self._take_start(start)
        return None if mask is None else np.asarray(mask, np.int64)

    def _fields_at(self, levels: NDArray[Any]) -> dict[str, Any]:
        own = frozen(levels[: len(self.labels)].astype(np.int64))
        return self._fields_for(own) | {"value": self._data.net_value(own)}

    def _fields_for(self, levels: NDArray[np.int64]) -> dict[str, Any]:
        return {"x": levels != 0}

    def _blame(self, program: IntegerProgram, model: LinearModel, seconds: float | None) -> str:
        """Why there is no plan, as far as the relaxation shows it."""
        try:
            rows = program._conflicting_rows((seconds, None))
        except Stopped:
            rows = set()
        texts = [own.text() for own in self._conditions(model) if own.is_among(rows)]
        if not texts:
            return "no plan meets all limits and rules together; explain() names a conflict"
        return f"{'these cannot all hold' if texts[1:] else 'this cannot hold'}: {joined(texts)}"


def _swept(stated: Pair, given: tuple[Any, Any], name: Any) -> tuple[int, list[Pair]]:
    """The side that moves, and the bounds of each step."""
    moves = [
        isinstance(own, Iterable) and not isinstance(own, str | Mapping) and getattr(own, "ndim", 1)
        for own in given
    ]
    if sum(map(bool, moves)) != 1:
        raise InputError(
            "one of lower and upper must be a sequence of limits, as in upper=[400, 500]; they are "
            f"{shown(given[0])} and {shown(given[1])}"
        )
    side = int(bool(moves[1]))
    if not (values := list(given[side])):
        raise InputError(f"{SIDES[side]} has no limit to sweep over")
    other = [stated[1 - side] if given[1 - side] is None else given[1 - side]] * len(values)
    lower, upper = (other, values) if side else (values, other)
    return side, take_row_bounds(lower, upper, [name] * len(values))
