"""Writes tables into the sheets of a workbook. Text stays text, whatever it looks like."""

from __future__ import annotations

import io
import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import xlsxwriter

from ..._data.limits import caption_of
from ..._errors import InputError, printable

#: What a sheet holds at most.
MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_575, 16_384, 32_767
#: From this size on, a whole number would lose digits in a cell.
_LARGE = 10**15
#: The narrowest and the widest column, in characters. Longer text wraps.
_NARROW, _WIDE = 8, 60
#: In points, a line of text and the tallest row.
_LINE, _TALL = 15, 409
_HEADING = {"bold": True, "bg_color": "#dde3ea", "bottom": 1, "valign": "top"}
_MARK = {"bg_color": "#fde9d9"}


class Sheets:
    def __init__(self) -> None:
        self._data = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._data, {"in_memory": True})
        self._formats: dict[tuple[Any, ...], Any] = {}

    def add(
        self,
        name: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Any]],
        marked: Collection[int] = (),
        *,
        has_filter: bool = False,
    ) -> Any:
        """The ``marked`` rows are shaded."""
        cells = [list(map(_cell, row)) for row in rows]
        if len(cells) > MOST_ROWS or len(headings) > _MOST_COLUMNS:
            raise InputError(f"the answer is too large for the sheet {name!r}; save it as .csv")
        sheet, heights = self._book.add_worksheet(name), [1] * len(cells)
        for column, heading in enumerate(map(_cell, headings)):
            own = [row[column] for row in cells]
            are_numbers = (
                sum((cell is not None) * (-1 if isinstance(cell, str) else 1) for cell in own) > 0
            )
            lengths = [list(map(len, str(cell or "").split("\n"))) for cell in own]
            width = min(
                _WIDE, max(_NARROW, len(heading or "") + 3 * has_filter, *map(max, lengths))
            )
            sheet.set_column(column, column, width + 4)
            side = {
                "align": "right" if are_numbers else "left",
                "indent": 1 + (are_numbers and has_filter),
            }
            _write(sheet, 0, column, heading, self._format(_HEADING | side))
            style = {"valign": "top", "text_wrap": not are_numbers} | side
            formats = self._format(style), self._format(style | _MARK)
            for row, cell in enumerate(own):
                _write(sheet, row + 1, column, cell, formats[row in marked])
                heights[row] = max(heights[row], sum(-(-each // width) for each in lengths[row]))
        # Not every program fits a row to its text.
        for row in (row for row, lines in enumerate(heights) if lines > 1):
            sheet.set_row(row + 1, min(_LINE * heights[row], _TALL))
        sheet.freeze_panes(1, 0)
        if has_filter:
            sheet.autofilter(0, 0, len(cells), len(headings) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        return sheet

    def add_chart(
        self, sheet: Any, count: int, columns: tuple[int, int], titles: tuple[str, str]
    ) -> None:
        """Under the ``count`` rows of a sheet, one of its columns against another."""
        chart = self._book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
        across, up = ([sheet.name, 1, column, count, column] for column in columns)
        chart.add_series({"categories": across, "values": up, "marker": {"type": "circle"}})
        chart.set_x_axis({"name": printable(titles[0])})
        chart.set_y_axis({"name": titles[1]})
        chart.set_legend({"none": True})
        sheet.insert_chart(count + 2, 0, chart, {"x_scale": 1.3})

    def finished(self) -> bytes:
        self._book.close()
        return self._data.getvalue()

    def _format(self, style: dict[str, Any]) -> Any:
        if (key := tuple(style.items())) not in self._formats:
            self._formats[key] = self._book.add_format(style)
        return self._formats[key]


def _cell(value: Any) -> Any:
    """A number, a text, or ``None``."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, int | float | Fraction) and not isinstance(value, bool):
        if -_LARGE < value < _LARGE or (isinstance(value, float) and math.isfinite(value)):
            return int(value) if value % 1 == 0 else float(value)
    elif isinstance(value, list):
        value = "; ".join(map(caption_of, value))
    text = "" if value is None else "\t".join(map(printable, caption_of(value).split("\t")))
    return (text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…") or None


def _write(sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if cell is None:
        sheet.write_blank(row, column, None, style)
    elif not isinstance(cell, str):
        sheet.write_number(row, column, cell, style)
    elif cell.startswith("<r>"):
        # XlsxWriter would take it for its own markup, unless it comes in parts.
        sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:], style)
    else:
        sheet.write_string(row, column, cell, style)
