"""Finds the table in a file, among the sheets of a workbook, and beside another table."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import NoReturn

from ..._errors import InputError, listed, shown
from ..headings import plain
from ..libraries import is_frame
from ..options import Options
from .frames import book_of
from .grid import Book, Sheet
from .headers import Header, Layout
from .layouts import LIMITS
from .reading import Reading
from .table import Table


def header_in(sheet: Sheet, layout: Layout, options: Options) -> Header | None:
    """The first row with the most roles, since a title may have some too.

    If the row below has as many, headings are merged over both, and the lower has the details.
    """
    best, most = None, 0
    for header in sheet.headers():
        roles = header.roles_in(layout, options)
        is_lower_half = best and sheet.name and header.line == best.end and roles == most
        if roles > most or is_lower_half:
            best, most = header, roles
    return best


def tables_in(
    book: Book, layout: Layout, options: Options, name: str | None
) -> Iterator[tuple[Sheet, Header]]:
    """One at most in each sheet that may be meant."""
    for sheet in _sheets(book, options, name):
        if header := header_in(sheet, layout, options):
            yield sheet, header


def open_table(
    reading: Reading, book: Book, layout: Layout, name: str | None, advice: str
) -> Table:
    """The ``advice`` is for a workbook that has several."""
    found = list(tables_in(book, layout, reading.options, name))
    if not found:
        refuse_headless(book, [layout], reading.options, name)
    if len(found) > 1:
        names = listed(sheet.name for sheet, _ in found)
        raise InputError(f"{book.place}: the sheets {names} have {layout.noun}; {advice}")
    return Table(reading, *found[0], layout)


def second_table(first: Table, option: str, layout: Layout, *others: str) -> Table | None:
    """The sheet, file or frame that ``option`` names, or else the sheet that is called like it.

    One that has one of the ``others`` as its name is taken too, if it has the layout.
    """
    reading, given = first.reading, getattr(first.options, option)
    book, name = reading.books[0], option
    if given is None:
        alike = filter(None, (_sheet_called(book, own) for own in others))
        fitting = (own for own in alike if header_in(own, layout, first.options))
        sheet = _sheet_called(book, option) or next(fitting, None)
        if sheet is None or sheet is first.sheet or reading.ignores(name := sheet.name or option):
            return None
    elif is_frame(given):
        reading.books.append(book := book_of(given, f"the frame of {option}"))
    elif _sheet_called(book, os.fspath(given)):
        name = os.fspath(given)
    elif reading.open_file:
        opened = reading.open_file(given)
        if opened.place != book.place:
            reading.books.append(book := opened)
    called = getattr(_sheet_called(book, name), "name", None)
    return open_table(reading, book, layout, called, f"call one of them {option!r}")


def _sheet_called(book: Book, name: str) -> Sheet | None:
    sheets = book.sheets * book.is_workbook
    same = [sheet for sheet in sheets if sheet.name == name]
    return next(iter(same or [own for own in sheets if plain(own.name) == plain(name)]), None)


def _sheets(book: Book, options: Options, name: str | None) -> list[Sheet]:
    if name is None:
        ignored = set(map(plain, options.ignore or ())) if book.is_workbook else ()
        return [own for own in book.sheets if own.is_visible and plain(own.name) not in ignored]
    if not book.is_workbook:
        raise InputError(f"{book.place}: {options.hint('sheet')} applies only to a workbook")
    if (found := _sheet_called(book, name)) is None:
        known = listed((sheet.name for sheet in book.sheets), most=20)
        raise InputError(f"{book.place}: no sheet is called {shown(name)}; the sheets are {known}")
    return [found]


def refuse_headless(
    book: Book, layouts: list[Layout], options: Options, name: str | None
) -> NoReturn:
    """Says which headings are needed, and shows the row that is most like a header."""
    wanted = "; or ".join(f"{layout.needed()}, for {layout.noun}" for layout in layouts)
    cause = f"no header has the column{'s' * (layouts != [LIMITS])} {wanted}"
    headers = ((own, sheet) for sheet in _sheets(book, options, name) for own in sheet.headers())
    found = max(headers, key=lambda each: sum(map(bool, each[0].headings)), default=None)
    if found is None:
        raise InputError(f"{book.place}: {cause}")
    widest, sheet = found
    cause = f"{sheet.where(widest.line)}: {cause}"
    cause += f". The likeliest one has {listed(filter(None, widest.headings), most=20) or 'none'}"
    for role, heading in (options.columns or {}).items():
        if any(role in layout.roles for layout in layouts) and not widest.called(heading):
            raise InputError(f"{cause}, and no {shown(heading)}")
    roles_by_found: dict[int, list[str]] = {}
    for layout in layouts:
        lacking = _lacking(widest, layout, options)
        role = lacking[0] if lacking else layout.needs[0][0]
        roles_by_found.setdefault(len(layout.needs) - len(lacking), []).append(role)
    roles = dict.fromkeys(roles_by_found[max(roles_by_found)])
    hint = " or ".join(map(options.column_hint, roles))
    if len(widest.headings) == 1 and widest.delimiter:
        hint = options.hint("delimiter")
    raise InputError(f"{cause}; add one, or pass {hint}")


def _lacking(header: Header, layout: Layout, options: Options) -> list[str]:
    has = {role for role in layout.roles if header.candidates(layout, role, options)}
    return [group[0] for group in layout.needs if has.isdisjoint(group)]
