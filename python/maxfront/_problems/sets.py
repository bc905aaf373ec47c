"""Set covering and packing, and what they share with partitioning."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from .. import _core
from .._data.labels import Labels
from .._data.linear import LinearModel
from .._data.rows import check_row_count, duals_of, joined, row_names, weighted_sum
from .._data.sets import Family, SetData
from .._errors import counts, listed
from .._intake.attributes import NO_ATTRIBUTES
from .._intake.rows import take_constraints
from .._intake.sets import take_sets
from .._intake.weights import Items, take_objective
from .._results.relaxation import Relaxation, without_optimum
from .._results.result import SetResult
from .._solving.request import Outcome, Piece, Request
from .._solving.run import Limits, only_ctrl_c
from .binary_model import BinaryModel
from .search import SearchProblem

_TIMES = {(1, 1): "exactly once", (1, None): "at least once", (None, 1): "at most once"}


def set_items(family: Family, noun: str) -> Items:
    return Items(noun, family.labels, NO_ATTRIBUTES, whole="problem")


class SetProblem(SearchProblem):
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
    ) -> None:
        self._data = self._take(SetData.nouns, sets, cost, elements, constraints, maximize)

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
        holders = np.repeat(np.arange(len(x)), family.sizes())
        reduced = costs - np.bincount(holders, duals[family.members], len(x))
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
        """The reason, if some elements that must be held are in no set that may be chosen."""
        family, is_held = self._data.family, np.zeros(len(self.elements), bool)
        allowed = np.ones(len(self.labels), bool)
        allowed[self._data.weights.infinite] = False
        is_held[family.members[np.repeat(allowed, family.sizes())]] = True
        if is_held.all() or self._element_bounds[0] is None:
            return None
        (noun, part), unheld = self._data.nouns, self.elements.where(~is_held)
        which = " that may be chosen" * (not allowed.all())
        return f"no {noun}{which} has the {part}{'s' * (len(unheld) > 1)} {listed(unheld, 'or')}"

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
        data, family = self._data, self._data.family
        model = BinaryModel(self._name, data)
        holders = np.repeat(np.arange(len(family.labels)), family.sizes())
        model.add_sums(
            data.nouns[1], family.elements, data.element_bounds, (family.members, holders, 1)
        )
        model.add_rows("row", data.groups)
        return model.finished()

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
    ``SetPartitioning``, but ``cost`` is maximised unless told otherwise.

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
