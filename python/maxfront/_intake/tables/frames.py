"""A pandas or polars data frame as a sheet."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._data.arrays import NO_IDS, Ids, Mask
from ..._data.numbers import Numbers
from ..._errors import shown
from ..labels import is_missing, label_list
from ..libraries import is_instance, series_values
from .grid import Amounts, Book, Column, Grid, Sheet
from .headers import Header


def spelled(value: Any) -> str:
    """As a cell of a file has it. Equal numbers, and equal times, have one spelling."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | set | frozenset | np.ndarray) or getattr(value, "ndim", 0) == 1:
        members = list(map(spelled, value.ravel() if isinstance(value, np.ndarray) else value))
        members = sorted(members) if isinstance(value, set | frozenset) else members
        return f"[{', '.join(map(_quoted, members))}]" if members else ""
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating):
        return np.format_float_positional(value + 0, trim="-")
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 100:
        whole, _, decimals = f"{value:f}".partition(".")
        return f"{whole}.{decimals}".rstrip("0").rstrip(".")
    if isinstance(value, dt.datetime | np.datetime64):
        return _moment(value)
    if isinstance(value, dt.timedelta | np.timedelta64):
        return _duration(value)
    return str(value)


def _quoted(member: str) -> str:
    return f'"{member}"' if "'" in member else f"'{member}'"


def _moment(value: Any) -> str:
    if getattr(value, "tzinfo", None):
        return str(value.astimezone(dt.timezone.utc))
    text = str(value if isinstance(value, dt.datetime) else value.astype(_finest(value, "M8")))
    seconds, _, decimals = text.replace("T", " ").partition(".")
    return f"{seconds}.{decimals}".rstrip("0").rstrip(".").removesuffix(" 00:00:00")


def _duration(value: Any) -> str:
    span = value if isinstance(value, np.timedelta64) else np.timedelta64(value)
    minutes, rest = divmod(abs(span), np.timedelta64(1, "m"))
    seconds = f"{rest / np.timedelta64(1, 's'):012.9f}".rstrip("0").rstrip(".")
    return f"{'-' * bool(span < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds}"


def _finest(value: np.generic, kind: str) -> np.dtype[Any]:
    return np.promote_types(value.dtype, f"{kind}[s]")


class FrameColumn(Column):
    """Its values are spelled only when a text is needed."""

    values: NDArray[Any]
    is_formatted = False

    def __init__(self, values: NDArray[Any]) -> None:
        is_rows = values.ndim > 1  # polars' arrays and structs
        self.values = np.fromiter(values, object, len(values)) if is_rows else values

    @cached_property
    def _is_numeric(self) -> bool:
        return self.values.dtype.kind == "i" or self.values.dtype in (np.float32, np.float64)

    @cached_property
    def shown(self) -> _core.Cells:
        if not self._is_numeric:
            each = label_list(self.values)
            return _core.Cells(each if set(map(type, each)) <= {str} else list(map(spelled, each)))
        if self.values.dtype.kind == "i":
            return _core.Cells.of_integers(np.require(self.values, np.int64, ["C", "A"]))
        return _core.Cells.of_floats(np.require(self.values, None, ["C", "A"]))

    @cached_property
    def held(self) -> _core.Cells:
        """A number among texts has no decimal mark, since it says nothing about theirs."""
        if self._is_numeric:
            return self.shown
        texts = self.shown.to_list()
        for row in self.shown.containing(["."]).tolist():
            if isinstance(self.values[row], float | np.floating | Decimal):
                whole, _, decimals = texts[row].partition(".")
                texts[row] = f"{whole}{decimals}e-{len(decimals)}"
        return _core.Cells(texts)

    @cached_property
    def filled(self) -> Mask:
        return self.values == self.values if self._is_numeric else self.shown.filled()

    def take(self, rows: NDArray[np.intp]) -> Column:
        return FrameColumn(self.values[rows])

    def texts(self, rows: Any) -> list[str]:
        return self.take(np.array(rows, np.intp)).shown.to_list()

    def rows_with(self, text: str) -> Ids:
        return NO_IDS if self._is_numeric else super().rows_with(text)

    def telling_rows(self, most: int) -> NDArray[np.intp]:
        if self._is_numeric:
            return np.flatnonzero(self.filled)[:most]
        return super().telling_rows(most)

    def amounts(self, mark: str) -> Amounts:
        if not self._is_numeric:
            return super().amounts(mark)
        if self.values.dtype.kind == "i":
            numbers, kinds = Numbers(self.values.astype(np.int64)), np.zeros(len(self.values), "u1")
        else:
            numbers, kinds, *_ = super().amounts(".")
        return Amounts(numbers, kinds, [None, None], [None, None])


class FrameSheet(Sheet):
    """The levels of an index that has names or texts are its first columns, as in a file."""

    def __init__(self, frame: Any, place: str = "the frame") -> None:
        self.place = place
        self.index = frame.index if is_instance(frame, "pandas", "DataFrame") else None
        if self.index is None:
            levels, series = [], [(own.name, own) for own in frame.get_columns()]
        else:
            each = map(self.index.get_level_values, range(self.index.nlevels))
            levels = [(own.name, own) for own in each if own.name or own.dtype.kind not in "iu"]
            levels = [(name, own) for name, own in levels if name not in frame.columns]
            series = list(frame.items())
        #: The frame's own headings, and where those that are no levels of its index start.
        self.keys, self.first = [name for name, _ in levels + series], len(levels)
        columns: list[Column] = [FrameColumn(series_values(own)) for _, own in levels + series]
        self._grid = Grid(columns, np.arange(len(frame)))

    @cached_property
    def header(self) -> Header:
        """pandas makes up a heading for a column that has none."""
        texts = _core.Cells(list(map(spelled, self.keys))).to_list()
        return Header(-1, 0, ["" if own.startswith("Unnamed: ") else own for own in texts])

    def grid(self, header: Header | None = None) -> Grid:
        start = header.end if header else 0
        return self._grid.take(self._grid.lines[start:]) if start else self._grid

    def headers(self) -> Iterator[Header]:
        yield self.header
        yield from super().headers()

    def line_name(self, line: int) -> str:
        if line < 0:
            return "header"
        return f"row {shown(line if self.index is None else self.index[line])}"

    def where(self, line: int | None) -> str:
        return super().where(None if line == -1 else line)


def book_of(frame: Any, place: str = "the frame") -> Book:
    return Book(place, [FrameSheet(frame, place)])
