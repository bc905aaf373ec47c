"""The rows and columns of an MPS file, with its exact numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._data.arrays import Ids, Mask
from ..._data.numbers import Number
from ..._data.rows import RowBound
from ..._errors import ParseError, shown
from ..._intake.rows import Terms, take_bounds

_Number: TypeAlias = int | float | Decimal

#: A side or a bound of this size is none.
_ENDLESS = 10**30


@dataclass(frozen=True, eq=False)
class Contents:
    maximize: bool
    objective: int | None
    rows: list[str]
    kinds: str
    #: The positions in ``numbers`` of each row's right-hand side and range.
    given_sides: list[list[int | None]]
    columns: list[str]
    lines: Ids
    is_integer: Mask
    #: Of each column, with NaN where the file has none.
    bounds: NDArray[np.float64]
    #: The row, the column and the position in ``numbers`` of each coefficient.
    entries: Ids
    texts: list[str]

    @classmethod
    def of(cls, text: bytes) -> Contents:
        return cls(*_core.read_mps(text))

    @cached_property
    def numbers(self) -> list[_Number]:
        return list(map(_number, self.texts))

    @cached_property
    def sides(self) -> list[tuple[RowBound, RowBound]]:
        return list(map(self._sides, range(len(self.rows))))

    @property
    def constant(self) -> _Number:
        """The objective's, which the file has on the other side."""
        code = None if self.objective is None else self.given_sides[self.objective][0]
        number = 0 if code is None else self.numbers[code]
        return number.copy_negate() if isinstance(number, Decimal) else -number

    def values(self, codes: NDArray[Any]) -> NDArray[Any]:
        """Numbers by their positions, in the narrowest array that keeps them as they are."""
        used, places = np.unique(codes, return_inverse=True)
        numbers = [self.numbers[code] for code in used.tolist()]
        kinds = set(map(type, numbers))
        if Decimal in kinds or any(abs(number) >= 2**53 for number in numbers):
            return np.array(numbers, object)[places]
        return np.array(numbers, np.float64 if float in kinds else np.int64)[places]

    def terms(self, chosen: Mask) -> Terms:
        """Those of some rows."""
        rows, columns, codes = self.entries[chosen[self.entries[:, 0]]].T
        places = np.cumsum(chosen) - 1
        return Terms.of_entries(int(chosen.sum()), places[rows], columns, self.values(codes))

    def unit_rows(self, sides: tuple[RowBound, RowBound]) -> Mask:
        """The rows that have these sides, and no coefficient but 1."""
        is_one = np.array([number == 1 for number in self.numbers], bool)
        fits = np.array([own == sides for own in self.sides], bool)
        fits[self.entries[~is_one[self.entries[:, 2]], 0]] = False
        return fits

    def ranges(self, is_capped: Mask) -> NDArray[np.float64]:
        """The least and the greatest value of each column, of which some rows cap some at 1."""
        lower, upper = self.bounds.T
        default = np.where(self.is_integer & np.isnan(lower), 1, np.inf)
        lower, upper = np.nan_to_num(lower, nan=0), np.where(np.isnan(upper), default, upper)
        least = np.where(self.is_integer, np.ceil(lower), lower)
        most = np.where(self.is_integer, np.floor(upper), upper)
        most = np.where(is_capped, np.minimum(most, 1), most)
        is_binary = (
            (self.is_integer | (lower == upper)) & np.isin(least, (0, 1)) & np.isin(most, (0, 1))
        )
        for at in np.flatnonzero(~is_binary)[:1].tolist():
            span = (
                "-" * bool(end < 0) + "inf" if _is_endless(float(end)) else f"{end:g}"
                for end in (lower[at], upper[at])
            )
            kind = "an integer" if self.is_integer[at] else "continuous"
            others = int((~is_binary).sum()) - 1
            raise ParseError(
                int(self.lines[at]),
                f"column {shown(self.columns[at])} is {kind} from {' to '.join(span)}, and only "
                f"0-1 columns can be read{f'; {others:,} more are not 0-1' * bool(others)}",
            )
        return np.column_stack([least, most])

    def _sides(self, row: int) -> tuple[RowBound, RowBound]:
        side, span = (None if at is None else self.numbers[at] for at in self.given_sides[row])
        side, kind = side or 0, self.kinds[row]
        if kind == "N" or (_is_endless(side) and kind == "GL"[side > 0]):
            return None, None
        if _is_endless(side):
            raise ParseError(None, f"row {shown(self.rows[row])} has an infinite right-hand side")
        near, far = _side(side), None
        if kind == "E" and not span:
            return near, near
        sign = 1 if kind == "G" or (kind == "E" and span and span > 0) else -1
        if span is not None and not _is_endless(span):
            far = near + sign * max(width := _side(span), -width)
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


def _is_endless(number: _Number) -> bool:
    return not -_ENDLESS < number < _ENDLESS


def _side(number: _Number) -> Number:
    (side,) = take_bounds([number], "a side", [None], math.inf)
    return side or 0
