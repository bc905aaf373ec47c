"""Exact sums, and the claims about value and bound that every result makes."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Mask
from .._data.numbers import Numbers
from .._errors import VerificationError
from .._results.result import Result


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise VerificationError(otherwise)


def summable(*vectors: NDArray[Any]) -> list[NDArray[Any]]:
    """Integer vectors in a type in which a few sums over all of them cannot overflow."""
    size = sum(float(np.abs(vector.astype(np.float64)).sum()) for vector in vectors)
    return [vector.astype(np.int64 if size < 2**60 else object) for vector in vectors]


def sums_by(groups: NDArray[Any], amounts: NDArray[Any], count: int) -> NDArray[Any]:
    sums = np.zeros(count, amounts.dtype)
    np.add.at(sums, groups, amounts)
    return sums


def reported(numbers: Numbers, units: int) -> Any:
    """A count of units as a result states it."""
    exact = Fraction(numbers.unit) * units
    return float(exact) if numbers.kind is float else exact


def check_value(result: Result, numbers: Numbers) -> int:
    """Checks that the value is the sum over ``x``, and returns that sum in units."""
    assert result.x is not None
    require(not result.x[numbers.infinite].any(), "a forbidden item is selected")
    (chosen,) = summable(numbers.units[result.x])
    units = int(chosen.sum())
    if numbers.unrounded is None:
        expected, tolerance = reported(numbers, units), 0.0
    else:
        given = numbers.unrounded[result.x]
        expected = given.sum()
        tolerance = 1e-13 * np.abs(given).sum() if numbers.kind is float else 0.0
    require(
        result.value is not None and abs(result.value - expected) <= tolerance,
        f"the value is {result.value}, but the selected items add up to {expected}",
    )
    return units


def check_maximum(result: Result, numbers: Numbers, proved: int) -> None:
    """Checks value and bound, given that the certificate allows no more than ``proved`` units."""
    units = check_value(result, numbers)
    proof = f"the certificate only shows that no solution exceeds {reported(numbers, proved)}"
    if result.status == "optimal":
        require(units == proved, f"the value {result.value} is not proved optimal: {proof}")
        require(result.bound == result.value, "an optimal result's bound is not its value")
    else:
        require(
            result.bound >= reported(numbers, proved), f"the bound is {result.bound}, but {proof}"
        )


def solution_of(result: Result) -> Mask:
    if result.x is None:
        raise VerificationError(f"the problem has a solution, and is not {result.status}")
    return result.x
