"""Settles whether ``1,250`` is above a thousand, and refuses to guess where nothing says."""

from __future__ import annotations

from contextlib import suppress

from ..._errors import InputError
from .grid import Amounts, Column, Kind
from .table import Table

_MARKS, _NAMES = ".,", ("point", "comma")


def usual_mark(table: Table) -> str:
    """The one to read with first."""
    return table.options.decimal or ("," if table.header.delimiter == ";" else ".")


def amounts_in(table: Table, place: int) -> Amounts:
    try:
        amounts = table[place].amounts(usual_mark(table))
        own = _shown_mark(table, place, amounts)
        if amounts.unsure == [None, None]:
            return amounts
        mark = own or table.options.decimal or _mark_of_others(table, place, amounts)
        return table[place].amounts(mark)
    except OverflowError as error:
        row, median = error.args
        cause = f"which is too large to add up beside numbers of about {median:.1g}"
        table.refuse(row, f"{table.said(row, place)}, {cause}")


def _shown_mark(table: Table, place: int, amounts: Amounts) -> str | None:
    """The one that some cell of the column needs."""
    needs = sorted((row, at) for at, row in enumerate(amounts.sure) if row is not None)
    for row, at in needs:
        said = f"{table.said(row, place)}, as with a decimal {_NAMES[at]}"
        if (given := table.options.decimal) not in (None, _MARKS[at]):
            table.refuse(row, f"{said}, against {table.options.hint('decimal', given)}")
        if row != needs[0][0]:
            line = table.line(needs[0][0])
            table.refuse(row, f"{said}, but {line} is as with a {_NAMES[1 - at]}; use one")
    return _MARKS[needs[0][1]] if needs else None


def _mark_of_others(table: Table, place: int, amounts: Amounts) -> str:
    """That of the other numbers that are read. Failing that, commas between cells mostly go with a
    decimal point; but some programs put a decimal comma in quotes."""
    columns = table.whole.columns
    read = set().union(*(_marks_in(table, columns[at], True) for at in table.numeric))
    if len(read) == 1:
        return read.pop()
    point, comma = amounts.unsure
    if table.header.delimiter == "," and not read:
        others = set().union(*(_marks_in(table, column, False) for column in columns))
        is_english = comma is None or others == {"."} or table.cell(comma, place)[0] in "$£"
        if is_english and "," not in others:
            return "."
    row, hint = min(row for row in (point, comma) if row is not None), table.options.hint
    raise InputError(
        f"{table.where(row)}: {table.said(row, place)}, which may have decimals or thousands; "
        f"name the decimal mark with {hint('decimal', '.')} or {hint('decimal', ',')}"
    )


def _marks_in(table: Table, column: Column, is_read: bool) -> set[str]:
    """One that is not read counts only if it has nothing but numbers."""
    with suppress(OverflowError):
        _, kinds, sure, _ = column.amounts(usual_mark(table))
        if is_read or Kind.TEXT not in kinds:
            return {mark for mark, row in zip(_MARKS, sure, strict=True) if row is not None}
    return set()
