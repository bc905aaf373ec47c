"""A program's rows in whole numbers, for columns of any range.

An exact row is only multiplied. A row of computed floats first gets the chance to be one of simple
fractions, such as thirds. Otherwise each bound gets a row of its own, in which every number is
rounded so that the row is a little easier to meet. Its noise then grows with its terms, as that of
floats does.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arrays import Ids, Mask
from .numbers import Number, as_units
from .rows import FAR, CoreRows, RowBound, Rows

_Exact: TypeAlias = int | Fraction
#: Coefficients and bounds, and what the user's row was multiplied by to get them.
ExactRow: TypeAlias = tuple[list[_Exact], tuple[_Exact | None, _Exact | None], float]

#: The bits that a computed number keeps. It is off by two of the last at most: 1e-13 of it.
_BITS = 45
#: A fraction is simple if its numerator times its denominator is at most this, and a float stands
#: for it if it is this near. Few floats are that by chance.
_SIMPLE = 2**32
_NEAR = 2.0**-48
#: A row of simple fractions has a common denominator up to this.
_COMMON = 2**40


@dataclass(frozen=True, eq=False)
class WholeRows:
    core: CoreRows
    #: For each of those, the row that it stands for, and what that was multiplied by.
    origins: NDArray[Any]
    factors: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Kinds:
    """What rounding needs to know of the columns."""

    is_binary: Mask
    is_continuous: Mask
    #: 1 for a column that is never negative, -1 for one that is never positive, and otherwise 0.
    signs: NDArray[Any]


@lru_cache(4096)
def simplest(number: Number) -> Fraction | None:
    """The fraction that a number stands for, unless it is a float that is near no simple one."""
    if not isinstance(number, float) or number.is_integer():
        return Fraction(number)
    near = Fraction(number).limit_denominator(
        max(1, int(math.sqrt(_SIMPLE / max(abs(number), 1 / _SIMPLE))))
    )
    return near if abs(near - Fraction(number)) <= _NEAR * abs(number) else None


def all_simplest(numbers: Sequence[Number]) -> list[Fraction] | None:
    """Those of all numbers, if each has one and they share a small denominator."""
    fractions, common = [], 1
    for number in numbers:
        if (fraction := simplest(number)) is None:
            return None
        common = math.lcm(common, fraction.denominator) if isinstance(number, float) else common
        fractions.append(fraction)
    return fractions if common <= _COMMON else None


def rounded(number: Number, way: int) -> _Exact:
    """A float with fewer bits, moved up (1) or down (-1) beyond its noise, or not at all."""
    if not isinstance(number, float) or number.is_integer():
        return Fraction(number)
    mantissa, exponent = math.frexp(number)
    scaled = math.ldexp(mantissa, _BITS)
    whole = round(scaled) if way == 0 else way * (math.ceil(way * scaled) + 1)
    return whole * Fraction(2) ** (exponent - _BITS)


def whole_rows(group: Rows, kinds: Kinds) -> WholeRows:
    if group.exact:
        return _multiplied(group)
    if kinds.is_binary[group.items].all():
        copies = len(group.core[3]) // len(group)
        origins = np.repeat(np.arange(len(group)), copies)
        return WholeRows(
            group.core, origins, np.full(len(origins), float(1 / Fraction(group.unit)))
        )
    given = group.numbers.unscaled()
    return joined_rows(
        (row, group.items[span], own)
        for row, span in enumerate(group.spans())
        for own in _exact_rows(given[span], group.bounds[row], group.items[span], kinds)
    )


def _multiplied(group: Rows) -> WholeRows:
    """So that the bounds are whole too, which continuous columns and the relaxation need."""
    core, unit = group.core, Fraction(group.unit)
    ends = {end for pair in group.distinct_bounds for end in pair if end is not None}
    factor = math.lcm(*((Fraction(end) / unit).denominator for end in ends))
    if factor > 1:
        whole = {end: int(Fraction(end) / unit * factor) for end in ends}
        if max(map(abs, whole.values())) + factor * int(np.abs(core[2]).max(initial=1)) > 2**62:
            given = [own * unit for own in core[2].tolist()]
            rows: Any = zip(group.spans(), group.bounds, strict=True)
            return joined_rows(
                (at, group.items[span], (given[span], pair, 1.0))
                for at, (span, pair) in enumerate(rows)
            )
        bounds = [(whole.get(lower), whole.get(upper)) for lower, upper in group.bounds]  # type: ignore[arg-type]
        core = core[0], core[1], core[2] * factor, bounds
    return WholeRows(core, np.arange(len(group)), np.full(len(group), _as_float(factor / unit)))


def _exact_rows(
    given: list[Number], bounds: tuple[RowBound, RowBound], items: Ids, kinds: Kinds
) -> Iterator[ExactRow]:
    ends = [end for end in bounds if end is not None]
    if (simple := all_simplest([*given, *ends])) is not None:
        least, most = (None if end is None else simplest(end) for end in bounds)
        yield list(simple[: len(given)]), (least, most), 1.0
        return
    is_continuous, factor = kinds.is_continuous[items].tolist(), 1.0
    sizes = [
        abs(float(own)) for own, is_own in zip(given, is_continuous, strict=True) if is_own and own
    ]
    # Otherwise a column in many such rows would need a step that all its coefficients divide.
    if sizes and (size := min(sizes)) != 1 and all_simplest([own / size for own in sizes]):
        factor, given = 1 / size, [float(own) / size for own in given]
        bounds = bounds[0] and float(bounds[0]) / size, bounds[1] and float(bounds[1]) / size
    terms = list(zip(given, is_continuous, kinds.signs[items].tolist(), strict=True))
    # An equation that sums up a cost must stay one row, for its total to be known as such.
    is_total = len(ends) == 2 and len(set(sizes)) > 1
    for_lower, for_upper = (
        [_coefficient(*term, 0 if is_total else outward) for term in terms] for outward in (-1, 1)
    )
    lower, upper = (
        None if end is None else rounded(end, outward)
        for end, outward in zip(bounds, (-1, 1), strict=True)
    )
    if for_lower == for_upper or len(ends) < 2:
        yield for_upper if lower is None else for_lower, (lower, upper), factor
    else:
        yield from [(for_lower, (lower, None), factor), (for_upper, (None, upper), factor)]


def _coefficient(number: Number, is_continuous: bool, sign: int, outward: int) -> _Exact:
    """A continuous column's must be the same wherever it stands, for its rows to be a network."""
    if is_continuous:
        return simplest(number) or rounded(number, 0)
    return rounded(number, -outward * sign) if sign else Fraction(number)


def joined_rows(rows: Iterator[tuple[int, Ids, ExactRow]]) -> WholeRows:
    """From each row's origin, columns and exact numbers."""
    starts, items, units, bounds, origins, factors = [0], [np.empty(0, np.uint32)], [], [], [], []
    for origin, columns, (coefficients, ends, factor) in rows:
        numbers = [*coefficients, *filter(None, ends)]
        scale = Fraction(
            math.lcm(*(own.denominator for own in numbers)),
            math.gcd(*(own.numerator for own in numbers)) or 1,
        )
        units += [int(own * scale) for own in coefficients]
        lower, upper = (
            None if end is None else max(-FAR, min(int(end * scale), FAR)) for end in ends
        )
        starts.append(len(units))
        items.append(columns)
        bounds.append((lower, upper))
        origins.append(origin)
        factors.append(factor * _as_float(scale))
    core = starts, np.concatenate(items), as_units(units), bounds
    return WholeRows(core, np.array(origins, np.intp), np.array(factors, np.float64))


def _as_float(number: Fraction) -> float:
    return float(min(number, Fraction(10**300)))
