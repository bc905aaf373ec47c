"""The typed table that a text, a sheet and a data frame all become."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._data.arrays import Ids, Mask
from ..._data.numbers import Numbers
from .headers import HEADER_LINES, Header

#: The code of an empty cell among numbered labels.
EMPTY = np.uint32(2**32 - 1)


class Kind(IntEnum):
    """What a cell holds when it is read as a number, in the core's order."""

    NUMBER = 0
    EMPTY = 1
    INFINITY = 2
    MINUS_INFINITY = 3
    TIME = 4
    OTHER_CURRENCY = 5
    TEXT = 6


class Amounts(NamedTuple):
    #: With seconds for a time, and 0 for all that is no finite number.
    numbers: Numbers
    kinds: NDArray[np.uint8]
    #: For the point and the comma: the first row that needs it as the decimal mark, and the first
    #: that may also have it between thousands.
    sure: list[int | None]
    unsure: list[int | None]


class Column:
    """Cells as text. Those of a workbook may hold other texts than they show."""

    #: A data frame's own objects.
    values: NDArray[Any] | None = None

    def __init__(
        self, shown: _core.Cells, held: _core.Cells | None = None, is_formatted: bool = False
    ) -> None:
        self._shown, self._held, self.is_formatted = shown, held, is_formatted

    @property
    def shown(self) -> _core.Cells:
        """What labels and messages are made of."""
        return self._shown

    @property
    def held(self) -> _core.Cells:
        """What numbers are read from."""
        return self.shown if self._held is None else self._held

    @cached_property
    def filled(self) -> Mask:
        return self.shown.filled()

    def take(self, rows: NDArray[np.intp]) -> Column:
        held = None if self._held is None else self._held.take(rows)
        return Column(self.shown.take(rows), held, self.is_formatted)

    def texts(self, rows: Any) -> list[str]:
        return self.shown.take(np.array(rows, np.intp)).to_list()

    def rows_with(self, text: str) -> Ids:
        return self.shown.among([text])

    def telling_rows(self, most: int) -> NDArray[np.intp]:
        """The first filled ones, and the first of each of the first distinct texts."""
        firsts = first_rows(_core.number_labels([self.shown])[1])
        return np.union1d(np.flatnonzero(self.filled)[:most], firsts[:most])

    def amounts(self, mark: str) -> Amounts:
        """With this decimal mark where a cell leaves it open. Raises ``OverflowError``."""
        if mark not in self._amounts:
            scaled, *rest = self.held.amounts(mark == ",")
            self._amounts[mark] = Amounts(Numbers.from_text(scaled), *rest)  # type: ignore[arg-type]
        return self._amounts[mark]

    @cached_property
    def _amounts(self) -> dict[str, Amounts]:
        return {}


def first_rows(codes: Ids) -> NDArray[np.intp]:
    """Where each label first stands, given codes in order of first appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes.view(np.int32)), prepend=-1))


@dataclass(frozen=True, eq=False)
class Grid:
    """Columns of one length."""

    columns: list[Column]
    #: The line of each row, or its number in a sheet, or its position in a frame.
    lines: NDArray[Any]
    #: In a text, the number of cells of each row.
    widths: NDArray[Any] | None = None

    def take(self, rows: NDArray[np.intp]) -> Grid:
        widths = None if self.widths is None else self.widths[rows]
        return Grid([column.take(rows) for column in self.columns], self.lines[rows], widths)

    def widened(self, width: int) -> Grid:
        if width <= len(self.columns):
            return self
        empty = Column(_core.Cells([""]).take(np.zeros(len(self.lines), np.intp)))
        return replace(self, columns=self.columns + [empty] * (width - len(self.columns)))

    def rows(self, most: int) -> list[tuple[int, list[str]]]:
        """The first ones, each with its line."""
        first = np.arange(min(most, len(self.lines)))
        cells = zip(*(column.texts(first) for column in self.columns), strict=True)
        return list(zip(self.lines[first].tolist(), map(list, cells), strict=False))


class Sheet(ABC):
    """Where a table may stand."""

    #: Only a workbook's sheet has one.
    name: str | None = None
    is_visible = True
    #: What a message calls it.
    place: str

    @abstractmethod
    def grid(self, header: Header | None = None) -> Grid:
        """The rows below ``header``, or all."""

    def headers(self) -> Iterator[Header]:
        """Each row that may be the header."""
        for line, cells in self.grid().rows(HEADER_LINES):
            if header := Header.of(line, line + 1, cells):
                yield header

    def titles(self, header: Header) -> list[Header]:
        """The rows above ``header``."""
        above = (own for own in self.headers() if own.line < header.line)
        return [own for own in above if own.delimiter == header.delimiter]

    def line_name(self, line: int) -> str:
        return f"row {line}"

    def where(self, line: int | None) -> str:
        return self.place if line is None else f"{self.place}, {self.line_name(line)}"


@dataclass(frozen=True, eq=False)
class Book:
    """A workbook, or a text or a frame as its only sheet."""

    place: str
    sheets: list[Sheet] = field(default_factory=list)
    is_workbook: bool = False
