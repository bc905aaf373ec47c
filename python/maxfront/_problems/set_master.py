"""The linear relaxation of a set problem, on a simplex that takes further sets.

A row that must not be missed may be, at a price far above the costs. So there are duals even while
the sets cannot meet the rows, and they favour the sets that would.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.arrays import Ids
from .._data.sets import SetData
from .._results.relaxation import UNBOUNDED, UNKNOWN, Relaxation
from .._solving.run import Limits

#: At first, missing a row costs so many times the dearest set. More is seldom too little, and
#: leaves the duals fewer digits.
_FIRST_FACTOR = 1e3
#: If the rows are still missed, that price rises by this factor, up to so many times.
_RISE, _RISES = 1e2, 5
#: The share of a row's scale by which rounding errors may miss it.
_NOISE = 1e-7
#: The share of its terms by which a reduced cost must improve.
_MARGIN = 1e-9


class NewSet(NamedTuple):
    cost: float
    #: Its elements and then its side rows, by their numbers among all rows, and its coefficients.
    rows: tuple[int, ...]
    coefficients: tuple[float, ...]


class Master:
    def __init__(self, data: SetData) -> None:
        demands, self._count = data.stated_demands, len(data.family.elements)
        self._data, self._sense, self._rises = data, -1 if data.maximize else 1, 0
        sides = np.array([limit.bounds for limit in data.limits], np.float64).reshape(-1, 2)
        bounds = np.vstack([np.repeat(demands.counts, 2).reshape(-1, 2), sides])
        prices = np.full(bounds.shape, np.nan)
        prices[: self._count] = np.array([demands.shortfall, demands.surplus], np.float64).T
        bounds = np.where(np.isnan(bounds) | (prices == 0), [-np.inf, np.inf], bounds)
        #: Whether some side row's bounds are crossed, so that no set can help.
        self.is_void = bool((bounds[:, 0] > bounds[:, 1]).any())
        self._bounds, self._prices, self._is_hard = bounds, prices.ravel(), np.isnan(prices.ravel())
        #: What each row is multiplied by.
        self._scales = np.ones(len(bounds))
        for at, (_, _, group, row) in enumerate(data.limits, self._count):
            sizes = np.abs(group.floats[slice(*group.starts[row : row + 2])])
            ends = np.abs(bounds[at][np.isfinite(bounds[at])])
            self._scales[at] = 1 / (sizes.max(initial=0) or ends.max(initial=0) or 1)
        scaled: NDArray[Any] = np.sort(bounds) * self._scales[:, None]
        #: The bounds that are missed without a set, or may be anyway.
        self._gives_way = ((scaled * [1, -1] > 0) | (prices > 0)).ravel()
        self._costs = data.weights.floats()
        self._dearest = float(np.nanmax([0, *self._prices, np.abs(self._costs).max(initial=0)]))
        #: The sets that have a bound, and so may seem to improve although they are known.
        self._bounded: set[NewSet] = set()
        self._duals: list[float] = []
        self._tolerance = 0.0
        self._simplex = _core.Master(scaled.ravel(), self._paid())
        self._add_first()

    def solve(self, limits: Limits = (None, None)) -> Relaxation:
        """It has all its fields even if it is infeasible, with the price of what is missed."""
        status, optimum = self._simplex.solve(limits)
        if optimum is None:
            return UNBOUNDED if status == "unbounded" else UNKNOWN
        values, duals, reduced, self._tolerance = optimum
        misses, x = values[: len(self._prices)], values[len(self._prices) :]
        misses[misses < _NOISE * self._is_hard] = 0
        duals = duals * self._scales
        self._duals = duals.tolist()
        reduced[self._data.weights.infinite] = np.inf
        is_met = not (self.is_void or misses[self._is_hard].any())
        return Relaxation(
            status="optimal" if is_met else "infeasible",
            reason=None if is_met else f"no shares of the {self._data.nouns[0]}s meet all rows",
            value=float(self._costs @ x + self._sense * (misses @ self._paid(0))),
            x=x,
            duals=self._sense * duals[: self._count] + 0.0,
            constraint_duals=self._sense * duals[self._count :] + 0.0,
            reduced_costs=self._sense * reduced + 0.0,
        )

    def settled(self, reason: str | None) -> Relaxation:
        """As ``relax`` gives it. ``reason`` says why it is infeasible, if that is known."""
        while (relaxed := self.solve()).status == "infeasible":
            if reason or not self.raise_price():
                return Relaxation(status="infeasible", reason=reason or relaxed.reason)
        return relaxed

    def raise_price(self) -> bool:
        """Of the rows that must not be missed, unless it is as high as it can be."""
        self._rises += 1
        self._simplex.set_prices(self._paid())
        return self._rises <= _RISES and not self.is_void

    def take(self, proposed: Sequence[NewSet], copies: float) -> list[int]:
        """Adds the sets that improve the last optimum, each once, and returns their positions."""
        taken: dict[NewSet, int] = {}
        for at, own in enumerate(proposed):
            if own not in self._bounded and self._improves(own):
                taken.setdefault(own, at)
        if (dearest := max((abs(own.cost) for own in proposed), default=0)) > self._dearest:
            self._dearest, self._rises = dearest, self._rises if self._dearest else 0
            self._simplex.set_prices(self._paid())
        if taken:
            costs, rows, coefficients = zip(*taken, strict=True)
            self._costs = np.append(self._costs, costs)
            self._add(
                np.repeat(np.arange(len(taken)), list(map(len, rows))),
                np.fromiter(chain.from_iterable(rows), np.uint32),
                np.fromiter(chain.from_iterable(coefficients), np.float64),
                np.full(len(taken), copies),
            )
        return list(taken.values())

    def _improves(self, new: NewSet) -> bool:
        charges = list(map(mul, map(self._duals.__getitem__, new.rows), new.coefficients))
        noise = max(_MARGIN * (abs(new.cost) + sum(map(abs, charges))), 2 * self._tolerance)
        return sum(charges) - self._sense * new.cost > noise

    def _paid(self, otherwise: float = np.inf) -> NDArray[np.float64]:
        """For each unit by which a bound gives way."""
        forbidding = (self._dearest or 1) * _FIRST_FACTOR * _RISE**self._rises
        return np.where(
            self._gives_way, np.where(self._is_hard, forbidding, self._prices), otherwise
        )

    def _add_first(self) -> None:
        data, family = self._data, self._data.family
        parts: list[tuple[NDArray[Any], ...]] = [
            (family.holders(), family.members, 1.0 * data.holdings)
        ]
        first = self._count
        for group in data.groups:
            own = np.arange(first, first := first + len(group), dtype=np.uint32)
            parts.append((group.items, np.repeat(own, np.diff(group.starts)), group.floats))
        sets, rows, coefficients = map(np.concatenate, zip(*parts, strict=True))
        order = sets.argsort(kind="stable")
        copies = np.broadcast_to(data.stated_demands.copies, len(data.labels)).copy()
        copies[data.weights.infinite] = 0
        self._add(sets[order], rows[order], coefficients[order], copies)

    def _add(
        self,
        sets: NDArray[Any],
        rows: Ids,
        coefficients: NDArray[np.float64],
        copies: NDArray[np.float64],
    ) -> None:
        """The last sets, by the set, the row and the coefficient of each term.

        A bound that no optimum needs is left out, or it would take a part of the duals.
        """
        costs = self._costs[len(self._costs) - len(copies) :]
        (lower, upper), most, is_element = self._bounds[rows].T, copies[sets], rows < self._count
        is_capping = is_element & (upper <= most) & self._is_hard[2 * rows + 1]
        is_helping = np.isfinite(np.where(coefficients > 0, lower, upper))
        is_wanting = np.where(is_element, lower > most, is_helping)
        is_capped, is_wanted = (
            np.bincount(sets, own, len(costs)) for own in (is_capping, is_wanting)
        )
        is_free = (is_capped > 0) | ((is_wanted == 0) & (self._sense * costs >= 0))
        bounds = np.where(is_free & (copies > 0), np.inf, copies)
        starts = np.searchsorted(sets, np.arange(len(costs) + 1)).tolist()
        for at in np.flatnonzero((bounds > 0) & (bounds < np.inf)).tolist():
            terms = (
                tuple(own[starts[at] : starts[at + 1]].tolist()) for own in (rows, coefficients)
            )
            self._bounded.add(NewSet(float(costs[at]), *terms))
        scaled = coefficients * self._scales[rows]
        self._simplex.add(starts, rows, scaled, (self._sense * costs).tolist(), bounds.tolist())
