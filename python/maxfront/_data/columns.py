"""The bounds of a program's columns, and the levels that they take."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .arrays import Ids, Units
from .numbers import Number, as_units

#: One end of each column, which is infinite where there is none. It holds floats if all are whole,
#: and otherwise Python's numbers, among which a finite float is a bound that was computed.
Bounds: TypeAlias = NDArray[Any]

#: A bound of this size is none, as in the files of other solvers.
INFINITY = 10**30
#: Integers from this size on are not all floats.
FLOAT_INTEGERS = 2**53
#: The share by which a computed bound may miss the whole number that it stands for.
_NOISE = 1e-13


def as_bounds(given: Sequence[Number]) -> Bounds:
    ends = [
        end if -INFINITY < end < INFINITY else math.inf if end > 0 else -math.inf for end in given
    ]
    are_floats = all(
        is_infinite(end) or (type(end) is int and abs(end) < FLOAT_INTEGERS) for end in ends
    )
    return np.array(ends, np.float64 if are_floats else object)


def is_infinite(end: Number) -> bool:
    return end in (math.inf, -math.inf)


def listed_bounds(bounds: Bounds) -> list[Number]:
    """The inverse of ``as_bounds``."""
    if bounds.dtype == object:
        return list(bounds)
    return [end if is_infinite(end) else int(end) for end in bounds.tolist()]


def whole_within(end: Number, outward: int) -> Number:
    """The last whole number that a lower (-1) or an upper (1) bound allows."""
    if isinstance(end, float) and not is_infinite(end):
        end = Fraction(end) + outward * Fraction(min(abs(end) * _NOISE, 0.25))
    return end if is_infinite(end) else outward * math.floor(outward * end)


def levels_of(items: Ids, count: int) -> Units:
    """The levels of ``count`` columns that a solution of the core spells in binary digits."""
    digits, columns = np.divmod(items.astype(np.int64), max(count, 1))
    digits %= _core.DIGITS
    is_sign = digits == _core.DIGITS - 1
    is_narrow = digits[~is_sign].max(initial=0) < 62
    levels = np.zeros(count, np.int64 if is_narrow else object)
    np.add.at(levels, columns[~is_sign], 1 << digits[~is_sign].astype(levels.dtype))
    levels[columns[is_sign]] *= -1
    return levels


def exact_array(numbers: Sequence[int | Fraction]) -> NDArray[Any]:
    """Of integers if all are whole."""
    plain = [own.numerator if own.denominator == 1 else own for own in numbers]
    return (
        np.array(plain, object) if Fraction in map(type, plain) else as_units(list(map(int, plain)))
    )
