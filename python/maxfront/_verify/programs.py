"""Solutions of integer programs."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from .._data.columns import is_infinite, listed_bounds
from .._data.problem import data_of
from .._errors import VerificationError, shown
from .._problems.program import IntegerProgram
from .._results.result import ProgramResult
from .claims import require
from .searches import check_bound
from .variants import TOLERANCE, check_rows


def check_program(problem: IntegerProgram, result: ProgramResult) -> None:
    data, values = data_of(problem), result.values
    if result.x is None:
        require(values is None, f"an {result.status} result has values")
        is_endless = any(map(is_infinite, [*data.lower, *data.upper]))
        require(result.status != "unbounded" or is_endless, "every column has both bounds")
        require(
            result.status != "unbounded" or is_infinite(result.bound),
            "an unbounded result has a bound",
        )
        return
    require(
        isinstance(values, np.ndarray)
        and values.shape == result.x.shape
        and set(map(type, values.tolist())) <= {int, Fraction},
        "values is not an exact number for each column",
    )
    assert values is not None
    require(np.array_equal(values != 0, result.x), "x does not mark the values other than zero")
    each = zip(values.tolist(), listed_bounds(data.lower), listed_bounds(data.upper), strict=True)
    for column, (value, lower, upper) in enumerate(each):
        if data.is_integer[column] and value.denominator > 1:
            raise VerificationError(
                f"column {shown(data.names[column])} is {value}, which is not whole"
            )
        if _is_beyond(value, lower, -1) or _is_beyond(value, upper, 1):
            raise VerificationError(
                f"column {shown(data.names[column])} is {value}, which is beyond its bounds"
            )
    for group in data.constraints:
        check_rows(group, values)
    chosen = np.flatnonzero(result.x)
    pairs = zip(data.weights.at(chosen).unscaled(), values[chosen].tolist(), strict=True)
    terms = [Fraction(weight) * value for weight, value in pairs]
    terms.append(Fraction(data.constant.unscaled()[0]))
    total = sum(terms)
    allowed = 0 if data.weights.exact and data.constant.exact else TOLERANCE * sum(map(abs, terms))
    expected = Fraction(float(total)) if isinstance(result.value, float) else total
    require(
        result.value is not None and abs(Fraction(result.value) - expected) <= allowed,
        f"the value is {result.value}, but the columns add up to {total}",
    )
    check_bound(result)


def _is_beyond(value: Fraction, bound: Any, outward: int) -> bool:
    if is_infinite(bound):
        return False
    allowed = TOLERANCE * abs(Fraction(bound)) if isinstance(bound, float) else 0
    return outward * (value - Fraction(bound)) > allowed
