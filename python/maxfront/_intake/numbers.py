"""Makes exact numbers of an array or a list. ``docs/input.md`` has the rules."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.arrays import greatest, private_copy
from .._data.columns import FLOAT_INTEGERS
from .._data.numbers import Numbers, as_units
from .._errors import InputError, shown

Vector: TypeAlias = NDArray[Any] | list[Any]

#: Beyond this power of ten, making a fraction of a decimal would itself exhaust memory or time.
_DECIMAL_EXPONENTS = 5000


@dataclass(frozen=True)
class Rule:
    """Which numbers an argument takes."""

    signed: bool
    #: The infinity that has a meaning, if one does.
    infinity: float | None = None


#: Capacities and lower bounds.
NOT_NEGATIVE = Rule(signed=False)
#: Upper bounds, which may be absent.
LIMIT = Rule(signed=False, infinity=math.inf)
#: Values to be maximised, of which the worst possible forbids its item.
GAIN = Rule(signed=True, infinity=-math.inf)
#: The same for values to be minimised.
COST = Rule(signed=True, infinity=math.inf)
#: Coefficients.
FINITE = Rule(signed=True)


def exact_numbers(values: Vector, rule: Rule, describe: Callable[[int], str]) -> Numbers:
    """Scales ``values``. ``describe(i)`` names one in an error, as "the weight of node 3"."""
    return within_floats(_Scaling(values, rule, describe).run(), describe)


@dataclass
class _Scaling:
    values: Vector
    rule: Rule
    describe: Callable[[int], str]

    def run(self) -> Numbers:
        array = self.values if isinstance(self.values, np.ndarray) else None
        if array is None or array.dtype == object:
            array = _typed_array(list(self.values))
        if array is not None and len(array) == 0:
            return Numbers(np.empty(0, np.int64))
        if array is not None and array.dtype.kind in "biu" and _fits_int64(array):
            self.check_signs(array)
            return Numbers(private_copy(array, np.int64))
        if array is not None and array.dtype.kind == "f" and array.dtype.itemsize in (4, 8):
            return self.floats(array)
        return self.objects()

    def refuse(self, index: int, cause: str) -> NoReturn:
        raise InputError(f"{self.describe(index)} is {shown(self.values[index])}, {cause}")

    def check_signs(self, array: NDArray[Any]) -> None:
        if not self.rule.signed and array[array.argmin()] < 0:
            self.refuse(int(np.argmax(array < 0)), "and must not be negative")

    def check_special(self, index: int, value: float) -> None:
        if math.isnan(value):
            self.refuse(index, "which is not a number")
        if value != self.rule.infinity:
            allowed = "" if self.rule.infinity is None else f" or {self.rule.infinity}"
            self.refuse(index, f"and must be finite{allowed}")

    def floats(self, array: NDArray[Any]) -> Numbers:
        array = np.require(array, array.dtype.newbyteorder("="), ["C", "A"])
        special = np.flatnonzero(~np.isfinite(array))
        if len(special):
            first_wrong = special[np.argmax(array[special] != self.rule.infinity)]
            self.check_special(int(first_wrong), array[first_wrong])
            array = array.copy()
            array[special] = 0
        self.check_signs(array)
        numbers = self.scaled(_core.scale_floats, array)
        return replace(numbers, infinite=special.astype(np.uint32))

    def scaled(self, scale: Callable[[Any], Any], floats: NDArray[Any]) -> Numbers:
        try:
            return Numbers.from_scaled(scale(floats))
        except OverflowError as error:
            index, median = error.args
            cause = f"which is too large to add up beside numbers of about {median:.1g}"
            if self.rule.infinity is not None and floats[index] * self.rule.infinity > 0:
                cause += f"; {self.rule.infinity} would say the same exactly"
            self.refuse(index, cause)

    def objects(self) -> Numbers:
        """Any mix of kinds, one at a time."""
        values = self.values
        if isinstance(values, np.ndarray) and values.dtype.kind in "bu":
            values = values.tolist()
        given = [self.number(index, value) for index, value in enumerate(values)]
        infinite = np.flatnonzero([value is None for value in given]).astype(np.uint32)
        numbers = np.array([value or 0 for value in given], object)
        self.check_signs(numbers)

        kinds = set(map(type, given))
        kind: Any = next((k for k in (float, Fraction, Decimal) if k in kinds), int)
        kind = float if kind is Decimal else kind
        fractions = _fractions(numbers)
        scale = None if fractions is None else _common_scale(fractions)
        if scale is not None:
            return Numbers(as_units(scale[0]), scale[1], kind, infinite=infinite)
        largest = int(np.argmax(np.abs(numbers)))
        if abs(numbers[largest]) > sys.float_info.max:
            self.refuse(largest, "which fits neither a common scale with the others nor a float")
        rounded = self.scaled(_core.round_floats, numbers.astype(np.float64))
        unrounded = rounded.unrounded if kind is float else np.array(fractions, object)
        return replace(rounded, kind=kind, unrounded=unrounded, infinite=infinite)

    def number(self, index: int, value: Any) -> int | float | Fraction | Decimal | None:
        """``value`` as one of Python's own numbers, or ``None`` for the rule's infinity."""
        if value is None and self.rule is LIMIT:
            return None
        if isinstance(value, Integral | np.bool_) and not isinstance(value, np.timedelta64):
            return int(value)
        if isinstance(value, Rational) and not isinstance(value, np.timedelta64):
            return Fraction(int(value.numerator), int(value.denominator))
        if isinstance(value, Decimal) and value.is_finite():
            if abs(value.adjusted()) > _DECIMAL_EXPONENTS:
                self.refuse(index, f"whose exponent is beyond {_DECIMAL_EXPONENTS}")
            return value
        if isinstance(value, Decimal):
            value = math.nan if value.is_nan() else float(value)
        if not isinstance(value, float | np.floating):
            self.refuse(index, "which is not a number")
        if not math.isfinite(value):
            self.check_special(index, float(value))
            return None
        # A float of another width goes by its own shortest form.
        return float(value) if value == int(value) else float(str(value))


def within_floats(numbers: Numbers, describe: Callable[[int], str]) -> Numbers:
    """Checks that any sum of the numbers can be reported."""
    # With a unit below this, even the largest total of units stays far below the limit.
    if numbers.kind is float and numbers.unit > 1e250:
        sizes = np.abs(numbers.units.astype(object))
        if sizes.sum() * numbers.unit > sys.float_info.max:
            raise InputError(
                f"{describe(int(np.argmax(sizes)))} makes the total too large for a float"
            )
    return numbers


def _typed_array(values: list[Any]) -> NDArray[Any] | None:
    """A list as an array of machine numbers, where that changes none of them."""
    kinds = set(map(type, values))
    try:
        if kinds <= {int, bool, np.int64, np.int32}:
            return np.array(values, np.int64)
        if kinds <= {float, np.float64} or kinds == {np.float32}:
            return np.array(values)
        if kinds <= {int, bool, np.int64, float, np.float64}:
            array = np.array(values, np.float64)
            sizes = np.abs(array)
            return None if ((sizes >= FLOAT_INTEGERS) & (sizes < math.inf)).any() else array
    except OverflowError:
        pass
    return None


def _fits_int64(array: NDArray[Any]) -> bool:
    return array.dtype.kind != "u" or greatest(array) < 2**63


def _fractions(numbers: NDArray[Any]) -> list[Fraction] | None:
    """What each number means exactly, or ``None`` if a float among them was computed."""
    floats = np.array([value for value in numbers if isinstance(value, float)], np.float64)
    try:
        typed = Numbers.from_scaled(_core.scale_floats(floats))
    except OverflowError:
        return None
    if not typed.exact:
        return None
    units = iter(typed.units.tolist())
    return [Fraction(next(units) * typed.unit if isinstance(v, float) else v) for v in numbers]


def _common_scale(fractions: list[Fraction]) -> tuple[list[int], int | Fraction] | None:
    """The fractions as multiples of their greatest common unit, if the solvers can add those."""
    denominators = {fraction.denominator for fraction in fractions if fraction}
    limit, denominator = _core.MAX_TOTAL * min(denominators, default=1), 1
    for each in denominators:
        denominator = math.lcm(denominator, each)
        if denominator > limit:
            return None
    numerator = math.gcd(*(fraction.numerator for fraction in fractions)) or 1
    units = [f.numerator // numerator * (denominator // f.denominator) for f in fractions]
    if sum(map(abs, units)) > _core.MAX_TOTAL:
        return None
    return units, numerator if denominator == 1 else Fraction(numerator, denominator)
