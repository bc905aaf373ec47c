"""Settles whether ``1,250`` is above a thousand, and refuses to guess where nothing says."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from .columns import NumberColumn

if TYPE_CHECKING:
    from .table import Table

_MARKS, _NAMES = ".,", ("point", "comma")
_DECIMAL_COMMA = re.compile(rb'"-?\d+,\d\d?"')


def decimal_marks(table: Table, columns: list[NumberColumn], assumed: str) -> list[str]:
    """For each column, its decimal mark, or the one ``assumed`` if that makes no difference."""
    shown_marks = [_shown_mark(table, column) for column in columns]
    everywhere = set(filter(None, shown_marks))
    common = table.options.decimal or (everywhere.pop() if len(everywhere) == 1 else None)
    return [
        assumed if column.unsure == [None, None] else own or common or _usual_mark(table, column)
        for column, own in zip(columns, shown_marks, strict=True)
    ]


def _shown_mark(table: Table, column: NumberColumn) -> str | None:
    """The one that some cell of the column needs."""
    needs = sorted((row, at) for at, row in enumerate(column.sure) if row is not None)
    for row, at in needs:
        said = f"{table.said(row, column.place)}, as with a decimal {_NAMES[at]}"
        if (given := table.options.decimal) not in (None, _MARKS[at]):
            table.refuse(row, f"{said}, against {table.options.hint('decimal', given)}")
        if row != needs[0][0]:
            line = table.line(needs[0][0])
            table.refuse(row, f"{said}, but line {line} is as with a {_NAMES[1 - at]}; use one")
    return _MARKS[needs[0][1]] if needs else None


def _usual_mark(table: Table, column: NumberColumn) -> str:
    """Spreadsheets put commas between cells only where numbers have a point."""
    point, comma = column.unsure
    row, hint = min(row for row in column.unsure if row is not None), table.options.hint
    if table.header.delimiter != ",":
        table.refuse(
            row,
            f"{table.said(row, column.place)}, which may have decimals or thousands; "
            f"name the decimal mark with {hint('decimal', '.')} or {hint('decimal', ',')}",
        )
    advice = f"confirm that with {hint('decimal', '.')}, or pass {hint('decimal', ',')}"
    if comma is not None:
        reading = "its comma is read as one between thousands"
        table.warn(comma, f"{table.said(comma, column.place)}, and {reading}; {advice}")
    elif point is not None and _DECIMAL_COMMA.search(table.source.text):
        reading = "its point is read as a decimal one, although other cells seem to have a comma"
        table.warn(point, f"{table.said(point, column.place)}, and {reading}; {advice}")
    return "."
