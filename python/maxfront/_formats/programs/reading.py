"""The contents of a file as a linear model, with its exact numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._data.arrays import Ids, Mask
from ..._data.columns import INFINITY, Bounds, as_bounds
from ..._data.linear import Coefficient, Coefficients, Columns, LinearModel, Objective, RowGroup
from ..._data.numbers import Number
from ..._data.rows import RowBound
from ..._errors import ColumnError, ParseError, shown
from ..._intake.rows import take_bounds
from ..._problems.linear_program import with_semicontinuous

_Pair: TypeAlias = tuple[RowBound, RowBound]

#: The column of a term that is a constant.
_CONSTANT = 2**32 - 1


def read_model(text: bytes, format: str) -> Contents:
    return Contents(**_core.read_program(text, format))


@dataclass(frozen=True, eq=False)
class Contents:
    """What the core has read. A number is a position among the ``texts``, or -1 for none."""

    maximize: bool
    #: Its row, if there is one.
    objective: int | None
    row_names: list[str]
    #: A letter for each row as in MPS, or ``R`` if its ``sides`` are its two bounds.
    kinds: str
    #: The right-hand side and the range.
    sides: NDArray[Any]
    column_names: list[str]
    #: For each column, the line of its bounds, or else its first.
    lines: Ids
    is_integer: Mask
    is_semi: Mask
    bounds: NDArray[Any]
    #: The row, the column and the number of each term.
    entries: NDArray[Any]
    texts: list[str]
    #: The line and the name of a vector that was not read.
    skipped: tuple[int, str] | None

    @cached_property
    def numbers(self) -> list[Coefficient]:
        return list(map(_number, self.texts))

    def model(self) -> LinearModel:
        rows, columns, coefficients, constants = self._terms()
        names = [
            name or at - (self.objective is not None and at > self.objective)
            for at, name in enumerate(self.row_names)
        ]
        matrix = RowGroup(
            "row", names, self._row_bounds(names, constants), rows, columns, coefficients
        )
        costs = matrix.entries_at(np.flatnonzero(rows == self.objective))
        name: str | None = None
        constant: Coefficient = 0
        if (row := self.objective) is not None:
            # In MPS, the constant is on the right-hand side.
            side = self.sides[row, 0]
            constant = constants.get(row, 0) if side < 0 else _negated(self.numbers[side])
            name, matrix = self.row_names[row] or None, matrix.without_row(row)
        objective = Objective(self.maximize, costs.columns, costs.coefficients, constant, name)
        lower, upper = self._column_bounds(0, 0), self._column_bounds(1, math.inf)
        for column in np.flatnonzero((lower == math.inf) | (upper == -math.inf)).tolist():
            raise ColumnError(
                column,
                f"column {shown(self.column_names[column])} must be infinite to meet its bound",
            )
        model = LinearModel(
            Columns(self.column_names, lower, upper, self.is_integer), objective, [matrix]
        )
        return with_semicontinuous(model, self.is_semi)

    def _terms(self) -> tuple[NDArray[Any], NDArray[Any], Coefficients, dict[int, Number]]:
        """With those of one row and column added up, and each row's constant apart."""
        rows, columns, codes = self.entries.T
        keys = columns.astype(np.uint64) << np.uint64(32) | rows
        numbers: list[Coefficient] = list(self.numbers)
        if not (keys[:-1] < keys[1:]).all():
            order = keys.argsort(kind="stable")
            keys, codes = keys[order], codes[order]
            firsts = np.flatnonzero(np.append(True, keys[:-1] < keys[1:]))
            sizes, summed = np.diff(firsts, append=len(keys)), codes[firsts]
            for at in np.flatnonzero(sizes > 1).tolist():
                summed[at] = len(numbers)
                own = codes[firsts[at] : firsts[at] + sizes[at]].tolist()
                numbers.append(_sum([_exact(self.numbers[code]) for code in own]))
            kept = np.array([number != 0 for number in numbers], bool)[summed]
            rows, columns, codes = (
                rows[order[firsts[kept]]],
                columns[order[firsts[kept]]],
                summed[kept],
            )
        is_term = columns != _CONSTANT
        pairs = zip(rows[~is_term].tolist(), codes[~is_term].tolist(), strict=True)
        constants = {row: _exact(numbers[code]) for row, code in pairs}
        return rows[is_term], columns[is_term], Coefficients(numbers, codes[is_term]), constants

    def _row_bounds(self, names: list[Any], constants: dict[int, Number]) -> list[_Pair]:
        @cache
        def bounds_of(kind: str, *codes: int) -> _Pair | None:
            return _bounds(kind, *(None if code < 0 else self.numbers[code] for code in codes))

        bounds = []
        for name, pair in zip(
            names, map(bounds_of, self.kinds, *self.sides.T.tolist()), strict=True
        ):
            if pair is None:
                raise ParseError(None, f"row {shown(name)} has an infinite right-hand side")
            bounds.append(pair)
        for row, constant in constants.items():
            lower, upper = (None if end is None else _sum([end, -constant]) for end in bounds[row])
            bounds[row] = lower, upper
        return bounds

    def _column_bounds(self, end: int, default: Number) -> Bounds:
        codes, places = np.unique(self.bounds[:, end], return_inverse=True)
        given = (default if code < 0 else self.numbers[code] for code in codes.tolist())
        return as_bounds([float(own) if _is_infinite(own) else _exact(own) for own in given])[
            places
        ]


def _bounds(kind: str, rhs: Coefficient | None, span: Coefficient | None) -> _Pair | None:
    """From a row's kind and its sides. There are none if no total can meet them."""
    rhs = rhs or 0
    if kind == "R":
        lower, upper = _bounds("G", rhs, None), _bounds("L", span, None)
        return lower and upper and (lower[0], upper[1])
    if kind == "N" or (_is_infinite(rhs) and kind == "GL"[rhs > 0]):
        return None, None
    if _is_infinite(rhs):
        return None
    near, far = _exact(rhs), None
    if kind == "E" and not span:
        return near, near
    sign = 1 if kind == "G" or (kind == "E" and span and span > 0) else -1
    if span is not None and not _is_infinite(span):
        far = _sum([near, sign * max(width := _exact(span), -width)])
    return (near, far) if sign > 0 else (far, near)


def _number(text: str) -> int | float | Decimal:
    """Solvers print their floats with many digits, so what could be such a print is that float."""
    exact, nearest = Decimal(text), float(text)
    if math.isinf(nearest):
        return nearest
    if exact == int(exact):
        return int(exact)
    digits = len(exact.as_tuple().digits)
    return nearest if Decimal(f"{nearest:.{digits - 1}e}") == exact else exact


def _negated(number: Coefficient) -> Coefficient:
    """A minus sign would round a decimal."""
    return number.copy_negate() if isinstance(number, Decimal) else -number


def _is_infinite(number: Coefficient) -> bool:
    return not -INFINITY < number < INFINITY


def _exact(number: Coefficient) -> Number:
    """A fraction, unless it is a float that was computed."""
    if type(number) is int:
        return number
    (bound,) = take_bounds([number], "a number", [None], math.inf)
    return bound or 0


def _sum(numbers: list[Number]) -> Number:
    total = sum(numbers)
    return total.numerator if isinstance(total, Fraction) and total.denominator == 1 else total
