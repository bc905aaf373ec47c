"""Finds the table in a file, among the sheets of a workbook, and beside another table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NoReturn

from ..._errors import ParseError, listed, shown
from ..._intake.headings import plain
from ..source import Source, faults_in, take_path
from .headers import HEADER_LINES, Header, Layout, possible_headers
from .table import Table


def tables_in(source: Source, layout: Layout, sheet: str | None) -> Iterator[Table]:
    """One at most in a text, or in each sheet that may be meant.

    The header is the first row with the most roles, since a title may have some too.
    """
    named = source.options.columns or {}
    for each in _sheets(source, sheet):
        counted = [(header.roles_in(layout, named), header) for header in _headers(source, each)]
        roles, header = max(counted, key=lambda pair: pair[0], default=(0, None))
        if roles and header:
            yield Table(source, each, header, layout)


def open_table(source: Source, layout: Layout, sheet: str | None, advice: str) -> Table:
    """The ``advice`` is for a workbook that has several."""
    with faults_in(source.path):
        found = list(tables_in(source, layout, sheet))
        if not found:
            refuse_headless(source, [layout], sheet)
        if len(found) > 1:
            names = listed(table.sheet for table in found)
            raise ParseError(None, f"the sheets {names} have {layout.noun}; {advice}")
    return found[0]


def second_table(first: Table, option: str, layout: Layout) -> Table | None:
    """The sheet or file that ``option`` names, or else the sheet that is called like it."""
    given, source = getattr(first.options, option), first.source
    sheet = _sheet_called(source, option if given is None else str(given))
    if given is None and sheet in (None, first.sheet):
        return None
    if sheet is None and given is not None:
        source = Source.open(take_path(given), first.options)
        sheet = _sheet_called(source, option)
    return open_table(source, layout, sheet, f"call one of them {option!r}")


def _sheet_called(source: Source, name: str) -> str | None:
    names = source.workbook.names if source.workbook else []
    return (
        name if name in names else next((own for own in names if plain(own) == plain(name)), None)
    )


def _sheets(source: Source, sheet: str | None) -> Sequence[str | None]:
    if (book := source.workbook) is None:
        if sheet is not None:
            raise ParseError(None, f"{source.options.hint('sheet')} applies only to a workbook")
        return [None]
    if sheet is None:
        return book.visible
    if (found := _sheet_called(source, sheet)) is None:
        known = listed(book.names, most=20)
        raise ParseError(None, f"no sheet is called {shown(sheet)}; the sheets are {known}")
    return [found]


def _headers(source: Source, sheet: str | None) -> Iterator[Header]:
    if source.workbook and sheet is not None:
        return possible_headers(source.workbook.text(sheet, rows=HEADER_LINES), "\t")
    return possible_headers(source.text, source.options.delimiter)


def refuse_headless(source: Source, layouts: list[Layout], sheet: str | None) -> NoReturn:
    """Says which headings are needed, and shows the row that is most like a header."""
    options = source.options
    wanted = "; or ".join(f"{layout.needed()}, for {layout.noun}" for layout in layouts)
    headers = (own for each in _sheets(source, sheet) for own in _headers(source, each))
    widest = max(headers, key=lambda own: len(list(filter(None, own.headings))), default=None)
    cause = f"no header has the columns {wanted}"
    if widest is None:
        raise ParseError(None, cause)
    found = listed(filter(None, widest.headings), most=20)
    cause += f". The likeliest one has {found}"
    for heading in (options.columns or {}).values():
        if not widest.called(heading):
            raise ParseError(widest.line, f"{cause}, and no {shown(heading)}")
    hint = options.column_hint(layouts[0].needs[0][0])
    if len(widest.headings) == 1 and not source.workbook:
        hint = options.hint("delimiter")
    raise ParseError(None if source.workbook else widest.line, f"{cause}; add one, or pass {hint}")
