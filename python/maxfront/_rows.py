"""Linear rows over a problem's items, and the integers that stand for them in the core."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._arrays import Ids, Mask, Units
from ._errors import InputError, in_a_row, shown
from ._numbers import Number, Numbers, as_units

#: A float is a side that was computed; a typed one is an ``int`` or a ``Fraction``.
Side: TypeAlias = Number | None
CoreRows: TypeAlias = tuple[list[int], Ids, Units, list[tuple[int | None, int | None]]]

#: A row with a computed float may miss a side by this share of that side or of a small coefficient,
#: or else by this share of its largest. Rounding adds half as much again at most.
_LEEWAY, _NOISE = 0.5e-12, 1e-15
#: Rows that a message names.
_NAMED = 8
#: The r-algorithm keeps a square matrix over the rows.
_MOST_ROWS = 10_000


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows whose coefficients share one scale. If that had to round them, there is one row."""

    #: What a message calls a row, with a place for each part of its name.
    title: str
    names: Sequence[tuple[Any, ...]]
    #: Where each row's terms start, and where the last one's end.
    starts: list[int]
    items: Ids
    numbers: Numbers
    sides: list[tuple[Side, Side]]
    #: The rows for the core, and the number that one of its units stands for.
    core: CoreRows = field(init=False)
    unit: int | Fraction = field(init=False)

    def __post_init__(self) -> None:
        units, unit = self.numbers.units, self.numbers.unit
        if self.numbers.unrounded is not None:
            units, unit = self._rounded(self.numbers.unrounded.astype(np.float64))
        sides = [
            (self._in_units(row, lower, -1, unit), self._in_units(row, upper, 1, unit))
            for row, (lower, upper) in enumerate(self.sides)
        ]
        vars(self).update(core=(self.starts, self.items, units, sides), unit=unit)

    def __len__(self) -> int:
        return len(self.sides)

    @property
    def exact(self) -> bool:
        return self.numbers.exact and not any(float in map(type, pair) for pair in self.sides)

    def name(self, row: int) -> str:
        return self.title.format(*map(shown, self.names[row]))

    def spans(self) -> Iterator[slice]:
        """The terms of each row."""
        return (slice(start, end) for start, end in pairwise(self.starts))

    @cached_property
    def floats(self) -> NDArray[np.float64]:
        """The coefficient of each term."""
        return self.numbers.floats()

    def totals(self, x: Mask) -> list[Number]:
        """What the items of ``x`` come to in each row."""
        taken, numbers = x[self.items], self.numbers
        if not numbers.exact:
            return [numbers.total(taken, 0)]
        return [numbers.number(sum(numbers.units[s][taken[s]].tolist())) for s in self.spans()]

    def restricted(self, kept: Mask) -> Rows:
        """The same rows over the items of ``kept``."""
        stays = kept[self.items]
        starts = np.concatenate([[0], np.cumsum(stays)])[self.starts].tolist()
        items = (np.cumsum(kept) - 1)[self.items[stays]].astype(np.uint32)
        return replace(self, starts=starts, items=items, numbers=self.numbers.where(stays))

    def _leeway(self, row: int, side: Number) -> Fraction:
        sizes = np.abs(self.floats[self.starts[row] : self.starts[row + 1]])
        sizes = sizes if len(sizes) else np.zeros(1)
        typical = max(abs(Fraction(side)), Fraction(np.sort(sizes)[len(sizes) // 10]))
        return max(typical * Fraction(_LEEWAY), Fraction(sizes.max()) * Fraction(_NOISE))

    def _rounded(self, floats: NDArray[np.float64]) -> tuple[Units, Fraction]:
        """So finely that the errors of all terms together are within half the leeway."""
        finest = self._leeway(0, 0) / max(len(floats), 1)
        exponent = finest.numerator.bit_length() - finest.denominator.bit_length() - 1
        units = np.rint(np.ldexp(floats, -exponent))
        is_narrow = np.abs(units).max(initial=0) < 2**63
        whole = units.astype(np.int64) if is_narrow else as_units(list(map(int, units)))
        return whole, Fraction(2) ** exponent

    def _in_units(self, row: int, side: Side, outward: int, unit: int | Fraction) -> int | None:
        if side is None:
            return None
        if isinstance(side, float) or not self.numbers.exact:
            side = Fraction(side) + outward * self._leeway(row, side)
        return outward * int(max(-_FAR, min(outward * side // unit, _FAR)))


#: Beyond every total, and within the core's integers.
_FAR = 2**126


def row_names(groups: Sequence[Rows], rows: Sequence[int]) -> list[str]:
    """What messages call some rows, which are numbered through all groups."""
    places = [(group, row) for group in groups for row in range(len(group))]
    return [group.name(row) for group, row in map(places.__getitem__, rows)]


def joined(names: list[str]) -> str:
    if len(names) > _NAMED:
        names = [*names[: _NAMED - 1], f"{len(names) - _NAMED + 1} more rows"]
    return in_a_row(names)


def check_row_count(count: int, what: str) -> None:
    """For ``what`` runs the r-algorithm."""
    if count > _MOST_ROWS:
        raise InputError(
            f"the problem has {count:,} rows, and {what} takes {_MOST_ROWS:,} at most; "
            "the method 'auto' has no such limit"
        )


def duals_of(groups: Sequence[Rows], prices: Any, unit: int | Fraction) -> NDArray[np.float64]:
    """The core's price for each row in the user's units, given what a unit of its value is."""
    factors = [float(Fraction(unit) / group.unit) for group in groups]
    lengths = np.array(list(map(len, groups)), np.intp)
    duals: NDArray[np.float64] = prices * np.repeat(factors, lengths) + 0.0
    return duals


def weighted_sum(groups: Sequence[Rows], weights: NDArray[np.float64], items: int) -> NDArray[Any]:
    """For each item, the sum of its coefficients times the weights of their rows."""
    total, first = np.zeros(items), 0
    for group in groups:
        each = np.repeat(weights[first : first + len(group)], np.diff(group.starts))
        np.add.at(total, group.items, each * group.floats)
        first += len(group)
    return total
