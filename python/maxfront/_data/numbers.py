"""A vector of exact numbers: integers for the solvers, and the way back to the user's kind."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from operator import mul
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .arrays import NO_IDS, Ids, Mask, Units, frozen

Number: TypeAlias = int | float | Fraction
#: What ``_core`` makes of decimals: units, their power of ten, and the unrounded floats if any.
Scaled: TypeAlias = tuple[Units, int, NDArray[np.float64] | None]

_INT64_MAX = 2**63 - 1
#: More than any count of units has.
_DECIMAL_DIGITS = 80
#: The share of the numbers that it is made of to which an answer is right.
_ACCURACY = 1e-12
#: Numbers added at a time, so that no copy of a large selection is made.
_BLOCK = 1 << 20


@dataclass(frozen=True, eq=False)
class Numbers:
    """The numbers ``units * unit``."""

    units: Units
    unit: int | Fraction = 1
    #: The type in which values are reported.
    kind: type[int] | type[float] | type[Fraction] = int
    #: The numbers as given, if ``units`` had to round them.
    unrounded: NDArray[Any] | None = None
    #: The positions of infinite numbers, whose units are 0.
    infinite: Ids = field(default_factory=lambda: NO_IDS)

    def __post_init__(self) -> None:
        frozen(self.units)

    @classmethod
    def from_scaled(cls, scaled: Scaled) -> Numbers:
        """Decimals, which are reported as floats."""
        units, exponent, unrounded = scaled
        unit = 10**exponent if exponent >= 0 else Fraction(1, 10**-exponent)
        return cls(units, unit, float, unrounded)

    @classmethod
    def from_text(cls, scaled: Scaled) -> Numbers:
        """A file's numbers, which are integers if all of them are whole."""
        numbers = cls.from_scaled(scaled)
        if numbers.exact and isinstance(numbers.unit, int):
            return cls(numbers.units, numbers.unit)
        return numbers

    @property
    def exact(self) -> bool:
        return self.unrounded is None

    @property
    def with_signs(self) -> NDArray[Any]:
        """An array with the signs of the numbers, also of those that are rounded to 0."""
        return self.units if self.unrounded is None else self.unrounded

    def __len__(self) -> int:
        return len(self.units)

    def number(self, units: int) -> Number:
        """A count of units, in the user's kind."""
        return self.kind(units * self.unit)

    def total(self, mask: Mask, units: int) -> Number:
        """The sum of the numbers under ``mask``, which come to ``units``."""
        if self.unrounded is None:
            return self.number(units)
        blocks = (slice(start, start + _BLOCK) for start in range(0, len(mask), _BLOCK))
        return self.kind(sum(self.unrounded[block][mask[block]].sum() for block in blocks))

    def sum(self) -> Number:
        """Of all."""
        if self.unrounded is not None:
            return self.kind(self.unrounded.sum())
        is_narrow = (
            int(max(self.units.max(initial=0), -self.units.min(initial=0))) * len(self) < _INT64_MAX
        )
        return self.number(int(self.units.sum(dtype=None if is_narrow else object)))

    def times(self, levels: NDArray[Any]) -> Number:
        """The sum of each number times its level: exact, unless they were computed."""
        chosen = np.flatnonzero(levels)
        given = self.units if self.unrounded is None else self.unrounded
        total: Number = sum(map(mul, given[chosen].tolist(), levels[chosen].tolist()))
        return total * self.unit if self.exact else total

    def finest(self) -> Numbers:
        """The same with all the digits that can be added. Many computed floats have fewer at first,
        to save memory."""
        if self.unrounded is None:
            return self
        fine = Numbers.from_scaled(_core.round_floats(self.floats()))
        return replace(self, units=fine.units, unit=fine.unit)

    def hidden(self, x: Mask, maximize: bool) -> int | None:
        """A number whose rounding may have hidden a much better choice than ``x``, if one has.

        That takes numbers so far apart that the least have lost their digits.
        """
        if self.unrounded is None:
            return None
        given, unit = self.unrounded.astype(np.float64, copy=False), float(self.unit)
        coarse = np.flatnonzero(np.abs(given) * _ACCURACY < unit)
        lost = given[coarse] - self.units[coarse].astype(np.float64) * unit
        regrets = np.where(x[coarse] == maximize, -lost, lost).clip(0)
        is_much = regrets.sum() > 2 * _ACCURACY * np.abs(given[x]).sum()
        return int(coarse[regrets.argmax()]) if is_much else None

    def take(self, positions: NDArray[Any]) -> NDArray[Any]:
        """The finite numbers at ``positions``, in the user's kind."""
        if self.unrounded is None:
            return self.array(self.units[positions])
        given: NDArray[Any] = self.unrounded[positions]
        return given

    def unscaled(self) -> list[Number]:
        """As integers and fractions, or as the floats that were computed."""
        if self.unrounded is not None:
            return list(self.unrounded.tolist())
        return [units * self.unit for units in self.units.tolist()]

    def gains(self, maximize: bool) -> Units:
        """The units for a solver that maximises."""
        if maximize:
            return self.units
        is_narrow = self.units.min(initial=0) >= -_INT64_MAX
        return -(self.units if is_narrow else self.units.astype(object))

    def floats(self) -> NDArray[np.float64]:
        """The nearest floats, with 0 for an infinite number."""
        if self.unrounded is not None:
            return self.unrounded.astype(np.float64)
        try:
            return replace(self, kind=float).array(self.units)
        except OverflowError:
            raise InputError("this needs floats, and a number is too large for one") from None

    def where(self, mask: Mask) -> Numbers:
        """The numbers under ``mask``, on the same scale."""
        infinite = (np.cumsum(mask) - 1)[self.infinite[mask[self.infinite]]].astype(np.uint32)
        unrounded = None if self.unrounded is None else self.unrounded[mask]
        return replace(self, units=self.units[mask], unrounded=unrounded, infinite=infinite)

    def at(self, positions: NDArray[Any]) -> Numbers:
        """The numbers at ``positions``, which may come more than once."""
        is_infinite = np.isin(positions, self.infinite) if len(self.infinite) else NO_IDS
        infinite = np.flatnonzero(is_infinite).astype(np.uint32)
        unrounded = None if self.unrounded is None else self.unrounded[positions]
        return replace(self, units=self.units[positions], unrounded=unrounded, infinite=infinite)

    def given(self) -> list[Any]:
        """Finite Python numbers from which the same vector can be made again."""
        if self.unrounded is not None:
            return list(self.unrounded)
        exact: list[Any] = self.unscaled()
        if self.kind is not float:
            return list(map(self.kind, exact))
        with localcontext(Context(prec=_DECIMAL_DIGITS)):
            ratios = (Decimal(number.numerator) / number.denominator for number in exact)
            return [d if Fraction(d) == e else e for d, e in zip(ratios, exact, strict=True)]

    def array(self, units: Units) -> NDArray[Any]:
        """Counts of units, in the user's kind."""
        if self.kind is int and self.unit == 1:
            return units
        largest = int(np.abs(units).max(initial=1))
        if self.kind is int and largest * self.unit <= _INT64_MAX:
            return units * int(self.unit)
        if self.kind is float and max(largest * self.unit.numerator, self.unit.denominator) < 2**53:
            # Both operands are exact, so the quotient is the nearest float.
            return (units * self.unit.numerator).astype(np.float64) / float(self.unit.denominator)
        numbers: NDArray[Any] = units.astype(object) * self.unit
        return numbers.astype(np.float64) if self.kind is float else numbers


def reported(number: Number, kind: type) -> Number:
    """A result of arithmetic on numbers of this kind and others. A decimal becomes a float."""
    if isinstance(number, float) or kind is float:
        return float(number)
    if kind is Fraction or 10**_DECIMAL_DIGITS % number.denominator:
        return Fraction(number)
    return number.numerator if number.denominator == 1 else float(number)


def as_units(integers: list[int]) -> Units:
    """Python integers in the narrowest array that holds them."""
    try:
        return np.array(integers, np.int64)
    except OverflowError:
        return np.array(integers, object)


def added(first: Units, second: Units) -> Units:
    """The sum of two vectors that are not negative, widened where it needs to be."""
    if int(first.max(initial=0)) + int(second.max(initial=0)) > _INT64_MAX:
        first = first.astype(object)
    total: Units = first + second
    return total
