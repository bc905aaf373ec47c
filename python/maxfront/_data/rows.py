"""Linear rows over a problem's items, and the integers that stand for them in the core."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from operator import mul
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError, in_a_row, shown
from .arrays import Ids, Mask, Units
from .numbers import Number, Numbers, as_units

#: A float is a bound that was computed; a typed one is an ``int`` or a ``Fraction``.
RowBound: TypeAlias = Number | None
Pair: TypeAlias = tuple[RowBound, RowBound]
CoreRows: TypeAlias = tuple[list[int], Ids, Units, list[tuple[int | None, int | None]]]

#: How the title of a row starts if it is a rule, and has no limit that could be moved.
RULE = "the rule that "
#: A row with a computed float may miss a bound by this fraction of what its total is made of.
#: Rounding adds half as much again at most.
_LEEWAY = Fraction(1, 2 * 10**12)
#: Terms that cancel leave noise of about this fraction of the largest.
_NOISE = 1e-15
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
    bounds: list[Pair]
    #: Whether the user has given the names, which then stand for the rows in files too.
    is_named: bool = False
    #: The rows for the core, which may have one for each bound, and what its unit stands for.
    core: CoreRows = field(init=False)
    unit: int | Fraction = field(init=False)

    def __post_init__(self) -> None:
        units, unit = self.numbers.units, self.numbers.unit
        if len(self) == 1 and not self.exact and self._has_noisy_terms():
            unit = self._rounding_unit()
            vars(self).update(core=self._row_per_bound(unit), unit=unit)
            return
        if not self.numbers.exact:
            unit = self._rounding_unit()
            units = _rounded(self.floats, unit)

        def in_units(row: int, pair: Pair) -> tuple[int | None, int | None]:
            return self._in_units(row, pair[0], -1, unit), self._in_units(row, pair[1], 1, unit)

        if self.exact and len(self.distinct_bounds) == 1:
            bounds = [in_units(0, self.bounds[0])] * len(self)
        elif self.exact:
            bounds = list(
                map(
                    {pair: in_units(0, pair) for pair in self.distinct_bounds}.__getitem__,
                    self.bounds,
                )
            )
        else:
            bounds = list(map(in_units, range(len(self)), self.bounds))
        vars(self).update(core=(self.starts, self.items, units, bounds), unit=unit)

    def __len__(self) -> int:
        return len(self.bounds)

    @cached_property
    def distinct_bounds(self) -> set[Pair]:
        return _distinct(self.bounds)

    @cached_property
    def exact(self) -> bool:
        return self.numbers.exact and not any(
            float in map(type, pair) for pair in self.distinct_bounds
        )

    def name(self, row: int) -> str:
        return self.title.format(*map(shown, self.names[row]))

    def label(self, row: int) -> Any:
        """The user's name for it, or else that of messages."""
        name = self.names[row]
        return self.name(row) if not self.is_named else name[0] if len(name) == 1 else name

    @property
    def is_rule(self) -> bool:
        return self.title.startswith(RULE)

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

    def activities(self, levels: NDArray[Any]) -> list[Number]:
        """The same for a level of each item, and exact unless the row was computed."""
        own, numbers = levels[self.items], self.numbers
        if not numbers.exact:
            return [numbers.times(own)]
        taken = np.flatnonzero(own)
        terms = list(map(mul, numbers.units[taken].tolist(), own[taken].tolist()))
        ends = np.searchsorted(taken, self.starts).tolist()
        return [sum(terms[start:end]) * numbers.unit for start, end in pairwise(ends)]

    def terms(self, row: int) -> dict[int, Number]:
        """The coefficient of each item in a row."""
        span = np.arange(self.starts[row], self.starts[row + 1])
        return dict(zip(self.items[span].tolist(), self.numbers.at(span).unscaled(), strict=True))

    def with_bounds(self, row: int, bounds: Pair) -> list[Rows]:
        """The same rows, of which one has other bounds. It stands alone, as it may have to."""
        each = [*self.bounds[:row], bounds, *self.bounds[row + 1 :]]
        return [
            replace(
                self,
                names=self.names[first:end],
                starts=[start - self.starts[first] for start in self.starts[first : end + 1]],
                items=self.items[self.starts[first] : self.starts[end]],
                numbers=self.numbers.at(np.arange(self.starts[first], self.starts[end])),
                bounds=each[first:end],
            )
            for first, end in pairwise([0, row, row + 1, len(self)])
            if first < end
        ]

    def restricted(self, kept: Mask) -> Rows:
        """The same rows over the items of ``kept``."""
        stays = kept[self.items]
        starts = np.concatenate([[0], np.cumsum(stays)])[self.starts].tolist()
        items = (np.cumsum(kept) - 1)[self.items[stays]].astype(np.uint32)
        return replace(self, starts=starts, items=items, numbers=self.numbers.where(stays))

    def relaxed(self) -> Rows:
        """The same rows for shares of items, in a unit to which no bound is noticeably rounded."""
        numbers = self.numbers
        ends = {
            Fraction(end) / numbers.unit for pair in self.distinct_bounds for end in pair if end
        }
        if not numbers.exact or all(end.denominator == 1 for end in ends):
            return self
        units = numbers.units.tolist()
        factor = min(
            math.lcm(*(end.denominator for end in ends)),
            math.ceil(16 / (_LEEWAY * min(map(abs, ends)))),
            max(1, _core.MAX_TOTAL // max(1, sum(map(abs, units)))),
        )
        finer, unit = as_units([own * factor for own in units]), Fraction(numbers.unit) / factor
        return replace(self, numbers=replace(numbers, units=finer, unit=unit))

    def _leeway(self, row: int, bound: Number) -> Fraction:
        """What any choice with a term in the row is allowed."""
        sizes = np.abs(self.floats[self.starts[row] : self.starts[row + 1]])
        least = sizes[sizes > 0].min() if sizes.any() else 0
        return max(abs(Fraction(bound)), Fraction(least)) * _LEEWAY

    @property
    def _least_leeway(self) -> Fraction:
        bounds = [abs(Fraction(bound)) for bound in self.bounds[0] if bound is not None]
        return self._leeway(0, min(bounds, default=Fraction(np.abs(self.floats).max(initial=0))))

    def _has_noisy_terms(self) -> bool:
        """Whether they can cancel, and leave more noise than the leeway or than a bound is."""
        least, most = self.floats.min(initial=0), self.floats.max(initial=0)
        is_noisy = not self.numbers.exact and max(most, -least) * _NOISE > self._least_leeway
        return bool(least < 0 < most and (is_noisy or has_faint_bound(self.numbers, self.bounds)))

    def _rounding_unit(self) -> Fraction:
        """So fine that the errors of all terms together are within half the leeway."""
        sizes = np.abs(self.floats)
        finest = self._least_leeway / max(len(sizes), 1) or Fraction(1)
        unit = Fraction(2) ** (finest.numerator.bit_length() - finest.denominator.bit_length() - 1)
        if len(sizes) and 3 * Fraction(sizes.mean()) * len(sizes) > unit * _core.MAX_TOTAL:
            raise InputError(
                f"{self.name(0)} has computed numbers from {sizes[sizes > 0].min():.0e} to "
                f"{sizes.max():.0e}, which is too far apart to add up; set the least to 0, or "
                "forbid the items that have the largest"
            )
        return unit

    def _row_per_bound(self, unit: Fraction) -> CoreRows:
        """A row for each bound, in which each term has a leeway of its own."""
        both = zip(self.bounds[0], [-1, 1], strict=True)
        ends = [(bound, outward) for bound, outward in both if bound is not None]
        leeways = np.abs(self.floats) * float(_LEEWAY / 4)
        terms = np.concatenate([self.floats - outward * leeways for _, outward in ends])
        limits = [(self._in_units(0, bound, out, unit), out) for bound, out in ends]
        bounds = [(bound if out < 0 else None, bound if out > 0 else None) for bound, out in limits]
        starts = [len(self.items) * row for row in range(len(ends) + 1)]
        return starts, np.tile(self.items, len(ends)), _rounded(terms, unit), bounds

    def _in_units(
        self, row: int, bound: RowBound, outward: int, unit: int | Fraction
    ) -> int | None:
        if bound is None:
            return None
        limit = outward * Fraction(bound) if isinstance(bound, float) else outward * bound
        if isinstance(bound, float) or not self.numbers.exact:
            widened = limit + self._leeway(row, bound)
            # A total of no term has no noise.
            limit = min(widened, -unit) if limit < 0 <= widened else widened
        return outward * int(max(-FAR, min(limit // unit, FAR)))


def are_equal(values: list[Any]) -> bool:
    """Whether it repeats one value, as the bounds of many rows often do. That is quick to see."""
    return bool(values) and values.count(values[0]) == len(values)


def _distinct(bounds: list[Pair]) -> set[Pair]:
    return set(bounds[:1] if are_equal(bounds) else bounds)


def has_faint_bound(numbers: Numbers, bounds: list[Pair]) -> bool:
    """Whether one may be only the noise of terms that cancel. Its row must then stand alone."""
    given = (own for pair in _distinct(bounds) for own in pair if own)
    inexact: list[Any] = [abs(own) for own in given if isinstance(own, float) or not numbers.exact]
    return bool(inexact and min(inexact) < 2 * _LEEWAY * np.abs(numbers.floats()).max(initial=0))


def _rounded(floats: NDArray[np.float64], unit: int | Fraction) -> Units:
    """To a unit that is a power of two."""
    exponent = unit.numerator.bit_length() - unit.denominator.bit_length()
    units = np.rint(np.ldexp(floats, -exponent))
    is_narrow = np.abs(units).max(initial=0) < 2**63
    return units.astype(np.int64) if is_narrow else as_units(list(map(int, units)))


#: Beyond every total, and within the core's integers.
FAR = 2**126


def _origins(groups: Sequence[Rows]) -> NDArray[np.intp]:
    """For each of the core's rows, the number of the row that it stands for."""
    copies = [len(group.core[3]) // max(len(group), 1) for group in groups]
    each = np.repeat(np.array(copies, np.intp), np.array(list(map(len, groups)), np.intp))
    return np.repeat(np.arange(len(each)), each)


def row_names(groups: Sequence[Rows], rows: Sequence[int]) -> list[str]:
    """What messages call some of the core's rows, which are numbered through all groups."""
    return names_at(groups, _origins(groups)[list(rows)].tolist())


def names_at(groups: Sequence[Rows], rows: Sequence[int]) -> list[str]:
    """The same for the user's rows, each once."""
    places = [(group, row) for group in groups for row in range(len(group))]
    return [group.name(row) for group, row in map(places.__getitem__, dict.fromkeys(rows))]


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


def duals_of(groups: Sequence[Rows], core_duals: Any, unit: int | Fraction) -> NDArray[np.float64]:
    """The core's dual for each row in the user's units, given what a unit of its value is."""
    factors = [float(Fraction(unit) / group.unit) for group in groups]
    lengths = np.array(list(map(len, groups)), np.intp)
    summed = np.bincount(_origins(groups), core_duals, lengths.sum())
    duals: NDArray[np.float64] = summed * np.repeat(factors, lengths) + 0.0
    return duals


def weighted_sum(groups: Sequence[Rows], weights: NDArray[np.float64], items: int) -> NDArray[Any]:
    """For each item, the sum of its coefficients times the weights of their rows."""
    total, first = np.zeros(items), 0
    for group in groups:
        each = np.repeat(weights[first : first + len(group)], np.diff(group.starts))
        np.add.at(total, group.items, each * group.floats)
        first += len(group)
    return total
