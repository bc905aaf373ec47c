"""Writes a program as OPB, which has only 0-1 variables, whole numbers and a minimum."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from ..._data.columns import is_infinite, listed_bounds
from ..._data.problem import data_of
from ..._errors import InputError, shown
from ..._problems.program import IntegerProgram


def program_text(program: IntegerProgram) -> str:
    """Comments lead back from its variables and its value to the program's."""
    data = data_of(program)
    lower, upper = map(listed_bounds, data.whole_bounds)
    #: The weight and the variable of each binary digit of each column's distance from ``lower``.
    digits: list[list[tuple[int, str]]] = []
    comments, rows, count = [], [], 0
    for label, least, most, is_integer in zip(
        data.names, lower, upper, data.is_integer, strict=True
    ):
        if not is_integer or is_infinite(least) or is_infinite(most):
            raise InputError(
                f"OPB takes only integer columns with both bounds, and {shown(label)} is none; "
                "save it as MPS or LP"
            )
        size = max(1, int(most - least).bit_length())
        digits.append([(1 << bit, f"x{count + bit + 1}") for bit in range(size)])
        count += size
        spelled = [str(least)] * bool(least) + [
            f"{weight} {name}".removeprefix("1 ") for weight, name in digits[-1]
        ]
        comments.append(f"* {label!a} = {' + '.join(spelled)}")
        if most - least != 2**size - 1:
            rows.append(
                f"{_sum((-weight, name) for weight, name in digits[-1])} >= {least - most} ;"
            )

    def spread(
        columns: Iterable[int], coefficients: Iterable[int]
    ) -> tuple[list[tuple[int, str]], int]:
        """The terms over the variables, and what the lower bounds add."""
        terms = list(zip(columns, coefficients, strict=False))
        spelled = [(own * weight, name) for at, own in terms if own for weight, name in digits[at]]
        return spelled, sum(own * int(lower[at]) for at, own in terms)

    for starts, items, units, bounds in (group.core for group in data.whole_rows):
        for (start, end), ends in zip(pairwise(starts), bounds, strict=True):
            rows += _rows(*spread(items[start:end].tolist(), units[start:end].tolist()), *ends)
    costs = data.objective.gains(not data.maximize).tolist()
    terms, base = spread(range(len(digits)), costs)
    base += sum(costs[len(digits) :])
    best, sign = ("greatest", -1) if data.maximize else ("least", 1)
    factor = sign * Fraction(data.objective.unit)
    used = {name for _, name in terms} | {word for row in rows for word in row.split()}
    terms += [(0, name) for own in digits for _, name in own if name not in used]
    return "\n".join(
        [
            f"* #variable= {count} #constraint= {len(rows)}",
            f"* The {best} value is {factor} * (objective + {base})",
            *comments,
            *[f"min: {_sum(terms)} ;"] * bool(terms),
            *rows,
            "",
        ]
    )


def _rows(
    terms: list[tuple[int, str]], base: int, lower: int | None, upper: int | None
) -> Iterator[str]:
    if lower is not None:
        yield f"{_sum(terms)} {'=' if lower == upper else '>='} {lower - base} ;"
    if upper is not None and lower != upper:
        yield f"{_sum((-weight, name) for weight, name in terms)} >= {base - upper} ;"


def _sum(terms: Iterable[tuple[int, str]]) -> str:
    return " ".join(f"{weight:+} {name}" for weight, name in terms) or "+0 x1"
