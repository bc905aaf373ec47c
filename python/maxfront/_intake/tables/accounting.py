"""Accounts for the columns that no role has taken. One that could change the answer is an error."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from ..._errors import in_a_row, shown
from .content import Content, Names
from .labels import LabelColumn
from .table import Table

_NOUNS = {
    "capacity": "capacities",
    "lower": "lower bounds",
    "upper": "upper bounds",
    **{role: f"{role}s" for role in ("weight", "cost", "value", "demand")},
    **{role: f"prices of a {role}" for role in ("shortfall", "surplus")},
}


@dataclass(frozen=True)
class Doubt:
    """A kind of column that stops the run."""

    #: The first row that shows it to be one, if any does.
    row_of: Callable[[Content], int | None]
    #: What such a column has.
    has: str
    #: The roles that it could play, or else how to state what it says.
    roles: Sequence[str] = ()
    advice: str = ""
    #: What its cells must mean, for it to play one of the roles.
    proviso: str = ""


def first_if(holds: Callable[[Content], bool]) -> Callable[[Content], int | None]:
    return lambda content: next(iter(content.cells)) if holds(content) else None


def numbers_for(*roles: str) -> list[Doubt]:
    """Any numbers, while these numeric roles are empty."""
    has = f"numbers that could be {in_a_row([_NOUNS.get(role, role) for role in roles], 'or')}"
    return [Doubt(first_if(lambda content: content.has_amounts), has, roles)] * bool(roles)


def flags(*roles: str) -> Doubt:
    advice = "delete the rows that do not count"
    proviso = ", if a yes marks a block as that"
    return Doubt(first_if(lambda own: own.has_flags), "yes/no flags", roles, advice, proviso)


def more_of(labels: LabelColumn, noun: str, advice: str) -> Doubt:
    return Doubt(first_if(lambda own: own.resembles(labels)), f"further {noun}", (), advice)


def naming(names: Names, noun: str, *roles: str, advice: str = "") -> Doubt:
    return Doubt(lambda content: content.naming(names), f"the names of {noun}", roles, advice)


def key_columns(table: Table) -> list[LabelColumn]:
    """The unread columns by which cells may refer to rows: the first one, and those called ID."""
    contents = (Content(table, at) for at in table.unread())
    keys = (own for own in contents if not own.has_gaps and len(own.distinct) == len(own.cells))
    return [
        LabelColumn.of(table, own.place)
        for own in keys
        if table.headings[own.place] and (own.is_key or own.place == table.span.start)
    ]


def lookup_names(table: Table) -> Names:
    """The unread texts, such as types or keys, for which another sheet may have numbers."""
    places = [at for at in table.unread() if at in table.span and table[at].filled.all()]
    return Names([LabelColumn.of(table, at) for at in places])


def account(table: Table, doubts: Sequence[Doubt]) -> None:
    """Notes what was read as what and what was not, unless a column raises one of ``doubts``."""
    _refuse_lost_cells(table)
    contents = [own for at in table.unread() if (own := Content(table, at)).cells]
    for doubt in doubts:
        rows = {own.place: row for own in contents if (row := doubt.row_of(own)) is not None}
        if rows:
            _refuse(table, doubt, rows)
    read = (f"{shown(table.handle(at))} as {role}" for at, role in sorted(table.roles.items()))
    table.reading.read[table.sheet][:0] = read
    unread = sorted({*table.unread(), *table.ignored} - table.roles.keys())
    table.reading.unread += [
        shown(table.headings[at]) if table.headings[at] else table.name(at)
        for at in unread
        if at >= table.span.start or table.headings[at]
    ]


def _refuse(table: Table, doubt: Doubt, rows: dict[int, int]) -> NoReturn:
    options, handles = table.options, list(map(table.handle, rows))
    (place, row), *_ = rows.items()
    hints = [options.column_hint(role, handles[0]) for role in doubt.roles if table.headings[place]]
    leave = options.ignore_hint(handles)
    if options.caller == "constructor" and doubt.roles:
        heading = json.dumps(handles[0], ensure_ascii=False)
        hints = [f"{role}={heading}" for role in doubt.roles]
        leave = f"{' and '.join(f'{role}=None' for role in doubt.roles)}, or use {leave}"
    read = doubt.advice or "give it a heading"
    if hints:
        read = f"pass {' or '.join(hints)}{doubt.proviso}"
    others = [table.name(at) for at in rows if at != place]
    also = f" (so {'have' if others[1:] else 'has'} {in_a_row(others[:8])})" * bool(others)
    name = shown(table.headings[place]) if table.headings[place] else table.name(place)
    table.refuse(
        row,
        f"{name} is not read, but has {doubt.has}, such as {shown(table.cell(row, place))}{also}; "
        f"to read it, {read}; to leave it unread, pass {leave}",
    )


def _refuse_lost_cells(table: Table) -> None:
    """Those that would otherwise go unseen because of where they stand."""
    grid, last = table.grid, len(table.header.headings) - 1
    # An unread last column can hide the end of a number that a comma has split.
    if grid.widths is not None and last not in table.roles and last:
        is_long = grid.widths > table.header.cells
        rows: list[int] = np.flatnonzero(is_long & ~is_long.all()).tolist()
        ends = zip(rows, table[last - 1].texts(rows), table[last].texts(rows), strict=True)
        for row in (row for row, *both in ends if all(map(str.isdigit, both))):
            table.refuse_long_row(row, "more")
    whole = table.whole
    beyond = [at for at in table.roles if at not in table.span]
    is_blank = ~np.logical_or.reduce([whole.columns[at].filled for at in table.span if beyond])
    for at in beyond:
        for line in whole.lines[whole.columns[at].filled & is_blank][:1].tolist():
            cause = f"{table.sheet.line_name(line)} has nothing but {table.name(at)}"
            table.refuse(None, f"{cause}; fill that row, or delete it")
