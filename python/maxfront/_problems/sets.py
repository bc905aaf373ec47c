"""Set covering and packing, and what they share with partitioning."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.labels import Labels
from .._data.linear import LinearModel
from .._data.rows import Pair, check_row_count, duals_of, joined, row_names, weighted_sum
from .._data.sets import Family, SetData
from .._errors import InputError, counts, listed, shown
from .._intake.arguments import check_count, check_number
from .._intake.attributes import NO_ATTRIBUTES
from .._intake.demands import refuse_dicts, with_demands
from .._intake.rows import take_constraints
from .._intake.sets import take_sets
from .._intake.weights import Items, take_objective
from .._results.relaxation import Relaxation, without_optimum
from .._results.result import Result, SetResult
from .._results.wording import bounds_text
from .._solving.request import Outcome, Piece, Request
from .._solving.run import Limits, only_ctrl_c
from .conditions import Condition
from .planning import PlanningProblem
from .set_growth import Propose, grown
from .set_master import Master
from .set_program import set_model

if TYPE_CHECKING:
    from typing_extensions import Self

_TIMES = {(1, 1): "exactly once", (1, None): "at least once", (None, 1): "at most once"}


def set_items(family: Family, noun: str) -> Items:
    return Items(noun, family.labels, NO_ATTRIBUTES, whole="problem")


class SetProblem(PlanningProblem):
    """The best family of sets that holds each element as often as it must."""

    _methods: ClassVar[tuple[str, ...]] = ("auto",)
    _result_type: ClassVar[type[SetResult]] = SetResult
    #: The fewest and the most sets that may hold an element.
    _element_bounds: ClassVar[tuple[int | None, int | None]]
    _data: SetData

    def __init__(
        self,
        sets: Any,
        cost: Any = None,
        *,
        elements: Any = None,
        constraints: Any = (),
        maximize: bool = False,
        demand: Any = 1,
        shortfall: Any = None,
        surplus: Any = None,
        copies: Any = 1,
        max_sets: int | None = None,
    ) -> None:
        data = self._take(SetData.nouns, sets, cost, elements, constraints, maximize)
        self._data = with_demands(data, demand, shortfall, surplus, copies, max_sets)
        refuse_dicts(sets, self._data)

    @classmethod
    def _take(
        cls,
        nouns: tuple[str, str],
        sets: Any,
        cost: Any,
        elements: Any,
        constraints: Any,
        maximize: bool,
    ) -> SetData:
        """Checks the arguments. ``nouns`` say what a message calls a set and an element."""
        family = take_sets(sets, elements, nouns)
        items = set_items(family, nouns[0])
        return SetData(
            family=family,
            weights=take_objective(cost, "cost", items, maximize),
            maximize=bool(maximize),
            element_bounds=cls._element_bounds,
            constraints=take_constraints(constraints, items),
        )

    @property
    def labels(self) -> Labels:
        return self._data.family.labels

    @property
    def elements(self) -> Labels:
        """The elements, in the order of their duals."""
        return self._data.family.elements

    def relax(self) -> Relaxation:
        """The linear relaxation, with the duals and reduced costs that column generation needs."""
        data, count = self._data, len(self.elements)
        if not data.is_plain:
            with only_ctrl_c():
                return Master(data).settled(self._unheld())
        groups = [group.relaxed() for group in data.groups]
        with only_ctrl_c():
            sets = *self._for_core[:4], [group.core for group in groups]
            answer = _core.relax_sets(sets, (None, None))
        if not isinstance(answer, tuple):
            return without_optimum(answer, lambda rows: self._unheld() or self._reason(rows))
        (x, core_duals), family, costs = answer, data.family, data.weights.floats()
        unit = data.weights.unit * (1 if data.maximize else -1)
        duals = core_duals[:count] * float(unit) + 0.0
        others = duals_of(groups, core_duals[count:], unit)
        reduced = costs - np.bincount(family.holders(), duals[family.members], len(x))
        reduced -= weighted_sum(data.groups, others, len(x))
        reduced[data.weights.infinite] = -np.inf if data.maximize else np.inf
        return Relaxation(
            status="optimal",
            value=float(costs @ x),
            x=x,
            duals=duals,
            constraint_duals=others,
            reduced_costs=reduced,
        )

    def grow(
        self, propose: Propose, *, rounds: int | None = None, time_limit: float | None = None
    ) -> Self:
        """Column generation: the same problem with those of the proposed sets that improve it.

        Args:
            propose: Gets the current ``Relaxation``, and returns a list of sets, each as
                ``(members, cost)`` or ``(members, cost, label)``. A crew with bases or hours takes
                those as a fourth and a fifth item. Growth ends once none of them improves.
            rounds: The most calls of ``propose``.
            time_limit: The seconds after which it is not called again.
        """
        check_count("rounds", rounds, 0)
        if time_limit is not None:
            check_number("time_limit", time_limit, "of seconds from 0")
        if not callable(propose):
            raise InputError(f"propose must be a function, not {shown(propose)}")
        with only_ctrl_c():
            return self._of(grown(self._data, propose, rounds, time_limit))

    def _reversed(self) -> SetProblem | None:
        return self._with(maximize=not self._data.maximize)

    @property
    def _for_core(self) -> _core._Sets:
        data = self._data
        gains, rows = data.weights.gains(data.maximize), [group.core for group in data.groups]
        return data.element_bounds, data.family.core, gains, data.weights.infinite, rows

    def _narrowed(self, piece: Piece) -> _core._Sets:
        bounds, family, gains, _, rows = self._for_core
        # A partition must take a required set anyway, since the piece allows no set that meets it.
        if (count := len(piece.required)) and None in bounds:
            rows.append(([0, count], piece.required, np.ones(count, np.int64), [(count, None)]))
        return bounds, family, gains, piece.forbidden(self._data.weights), rows

    def _search(self, method: str, request: Request) -> Outcome:
        if method == "front":
            check_row_count(
                len(self.elements) + sum(map(len, self._data.groups)), "the method 'front'"
            )
        depth = min(request.options.get("max_depth") or _core.MAX_ARCS, _core.MAX_ARCS)
        fields, steps = _core.solve_sets(self._narrowed(request.piece), method, depth, request)
        return Outcome(**fields, sequence=steps if method == "integral_simplex" else None)

    def _unheld(self) -> str | None:
        """The reason, if some element is in too few of the sets that may be chosen."""
        data, demands = self._data, self._data.stated_demands
        copies = np.broadcast_to(demands.copies, len(self.labels)).copy()
        copies[data.weights.infinite] = 0
        supplies = np.repeat(copies, data.family.sizes()) * data.holdings
        supply = np.bincount(data.family.members, supplies, len(self.elements))
        is_short = (supply < demands.counts) & np.equal(np.array(demands.shortfall, object), None)  # type: ignore[call-overload]
        (noun, part), unheld = data.nouns, self.elements.where(is_short & (supply == 0))
        if unheld:
            which = " that may be chosen" * (not copies.all())
            return (
                f"no {noun}{which} has the {part}{'s' * (len(unheld) > 1)} {listed(unheld, 'or')}"
            )
        for at in np.flatnonzero(is_short).tolist():
            return (
                f"the {part} {shown(self.elements[at])} needs {demands.counts[at]} {noun}s, "
                f"and can get {supply[at]:.0f}; allow more copies of a {noun}, or a shortfall"
            )
        return None

    def _reason(self, rows: list[int]) -> str:
        (noun, part), count = self._data.nouns, len(self.elements)
        times = _TIMES[self._data.element_bounds]
        elements = [self.elements[row] for row in rows if row < count]
        which = f"each of the {part}s" if len(elements) > 1 else f"the {part}"
        demands = [f"has {which} {listed(elements)} {times}"] if elements else []
        if others := [row - count for row in rows if row >= count]:
            demands.append(f"meets {joined(row_names(self._data.groups, others))}")
        if not demands:
            demands = [
                f"has every {part} {times}",
                *["meets the other rows"] * bool(self._data.groups),
            ]
        return f"no choice of {noun}s {' and '.join(demands)}"

    def _why_infeasible(self, limits: Limits) -> str:
        if unheld := self._unheld():
            return unheld
        answer = _core.relax_sets(self._for_core, limits)
        return self._reason(answer if isinstance(answer, list) else [])

    def _linear_model(self) -> LinearModel:
        return set_model(self._name, self._data)

    def _model_for(self, keep: int) -> LinearModel:
        return set_model(self._name, self._data, only_best=keep == 1)

    def _own_conditions(self) -> list[Condition | None]:
        data, demands = self._data, self._data.stated_demands
        noun, part = data.nouns

        def wording(element: Any, bounds: Pair) -> str:
            count = bounds_text(bounds)
            return f"{part} {shown(element)} is in {count} {noun}{'s' * (not count.endswith(' 1'))}"

        each = zip(demands.counts.tolist(), demands.shortfall, demands.surplus, strict=True)
        bounds = [
            (count if below is None else None, count if above is None else None)
            for count, below, above in each
        ]
        return [
            Condition("element", element, pair, partial(wording, element))
            for element, pair in zip(self.elements, bounds, strict=True)
        ]

    def _start_levels(self, start: Any) -> NDArray[Any] | None:
        """A label stands once for each time that its set is taken."""
        if isinstance(start, SetResult) and start.counts is not None:
            each = zip(start.selected or (), start.counts[start.counts > 0].tolist(), strict=True)
            times, start = Counter(dict(each)), start.selected
        else:
            start = list(start) if isinstance(start, Iterator) else start
            times = None
        if (levels := super()._start_levels(start)) is not None and not isinstance(start, Result):
            times = times or Counter(start)
            chosen = np.flatnonzero(levels)
            are_flags = all(isinstance(own, bool | np.bool_) for own in times)
            levels[chosen] = 1 if are_flags else [times[own] for own in self.labels.take(chosen)]
        return levels

    def _fields_for(self, levels: NDArray[np.int64]) -> dict[str, Any]:
        return {"x": levels != 0, "_counts": levels}

    def _blame(self, program: Any, model: LinearModel, seconds: float | None) -> str:
        return self._unheld() or super()._blame(program, model, seconds)

    def __repr__(self) -> str:
        sizes = zip(self._data.nouns, [len(self.labels), len(self.elements)], strict=True)
        return f"{type(self).__name__}({counts(dict(sizes))})"


class SetCovering(SetProblem):
    """The cheapest sets that hold each element at least once. The arguments are those of
    ``SetPartitioning``.

    >>> SetCovering([{"a", "b"}, {"b", "c"}, {"a"}, {"c"}], [2, 2, 3, 4]).solve().value
    4
    """

    _name = "cover"
    _element_bounds = 1, None


class SetPacking(SetProblem):
    """The most valuable sets that hold each element at most once. The arguments are those of
    ``SetPartitioning``, up to ``maximize``, but ``cost`` is maximised unless told otherwise.

    >>> SetPacking([{"a", "b"}, {"b", "c"}, {"a"}], [4, 3, 2]).solve().selected
    [1, 2]
    """

    _name = "set-packing"
    _element_bounds = None, 1

    def __init__(
        self,
        sets: Any,
        cost: Any = None,
        *,
        elements: Any = None,
        constraints: Any = (),
        maximize: bool = True,
    ) -> None:
        super().__init__(sets, cost, elements=elements, constraints=constraints, maximize=maximize)
