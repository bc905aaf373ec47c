"""An MPS file as a linear model, with its exact numbers."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._data.arrays import Ids, Mask
from ..._data.linear import Coefficients, Columns, LinearModel, Objective, RowGroup
from ..._data.numbers import Number
from ..._data.rows import RowBound
from ..._errors import ParseError, shown
from ..._intake.rows import take_bounds

_Number: TypeAlias = int | float | Decimal

#: A right-hand side or a bound of this size is none.
_INFINITY = 10**30


def read_model(text: bytes) -> tuple[LinearModel, Ids]:
    """The model, and for each column the line of its bounds, or else of its entries."""
    # Coefficients, right-hand sides and ranges come as positions in the list of distinct texts.
    (
        maximize,
        objective_row,
        row_names,
        kinds,
        rhs_and_ranges,
        column_names,
        lines,
        is_integer,
        column_bounds,
        entries,
        texts,
    ) = _core.read_mps(text)
    numbers = list(map(_number, texts))
    row_bounds = [
        _row_bounds(
            name,
            kind,
            None if rhs is None else numbers[rhs],
            None if span is None else numbers[span],
        )
        for name, kind, (rhs, span) in zip(row_names, kinds, rhs_and_ranges, strict=True)
    ]
    rows, columns, codes = entries.T
    matrix = RowGroup("row", row_names, row_bounds, rows, columns, Coefficients(numbers, codes))
    costs = matrix.entries_at(np.flatnonzero(rows == objective_row))
    name: str | None = None
    constant: _Number = 0
    if objective_row is not None:
        # The objective is one of the file's rows, and its constant is on the right-hand side.
        if (rhs := rhs_and_ranges[objective_row][0]) is not None:
            constant = _negated(numbers[rhs])
        name, matrix = row_names[objective_row], matrix.without_row(objective_row)
    objective = Objective(maximize, costs.columns, costs.coefficients, constant, name)
    return LinearModel(
        _columns(column_names, column_bounds, is_integer), objective, [matrix]
    ), lines


def _columns(names: list[str], stated: NDArray[np.float64], is_integer: Mask) -> Columns:
    """``stated`` has NaN where the file has no bound. An integer column with none is 0-1."""
    defaults = np.zeros_like(stated)
    defaults[:, 1] = np.where(is_integer & np.isnan(stated[:, 0]), 1, np.inf)
    bounds = np.where(np.isnan(stated), defaults, stated)
    lower, upper = np.where(abs(bounds) < float(_INFINITY), bounds, np.copysign(np.inf, bounds)).T
    return Columns(names, lower, upper, is_integer)


def _row_bounds(
    name: str, kind: str, rhs: _Number | None, span: _Number | None
) -> tuple[RowBound, RowBound]:
    """From a row's kind, its right-hand side and its entry in ``RANGES``."""
    rhs = rhs or 0
    if kind == "N" or (_is_infinite(rhs) and kind == "GL"[rhs > 0]):
        return None, None
    if _is_infinite(rhs):
        raise ParseError(None, f"row {shown(name)} has an infinite right-hand side")
    near, far = _bound(rhs), None
    if kind == "E" and not span:
        return near, near
    sign = 1 if kind == "G" or (kind == "E" and span and span > 0) else -1
    if span is not None and not _is_infinite(span):
        far = near + sign * max(width := _bound(span), -width)
    return (near, far) if sign > 0 else (far, near)


def _number(text: str) -> _Number:
    """Solvers print their floats with many digits, so what could be such a print is that float."""
    exact, nearest = Decimal(text), float(text)
    if math.isinf(nearest):
        return nearest
    if exact == int(exact):
        return int(exact)
    digits = len(exact.as_tuple().digits)
    return nearest if Decimal(f"{nearest:.{digits - 1}e}") == exact else exact


def _negated(number: _Number) -> _Number:
    """A minus sign would round a decimal."""
    return number.copy_negate() if isinstance(number, Decimal) else -number


def _is_infinite(number: _Number) -> bool:
    return not -_INFINITY < number < _INFINITY


def _bound(number: _Number) -> Number:
    if type(number) is int:
        return number
    (bound,) = take_bounds([number], "a side", [None], math.inf)
    return bound or 0
