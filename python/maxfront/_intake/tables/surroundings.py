"""Accounts for what stands round a table: titles, the cells beside it, and other sheets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from ..._errors import InputError, shown
from ..headings import plain, stem
from .content import Names, is_amount, is_flag, is_nothing, is_number, names_a_limit
from .finding import header_in
from .grid import Sheet
from .layouts import LIMITS, NODES
from .table import Table

#: So many rows of another sheet are looked at, and as many cells as this many rows of ten have.
_JUDGED = 2000

_Rows = Sequence[tuple[int, list[str]]]


@dataclass(frozen=True)
class Subject:
    """What a problem is about, and what more about that could change its answer."""

    names: Names
    #: What the names are of.
    noun: str
    #: Whether the keys in one row are of several items, so that it may state an arc or a rule.
    are_several: Callable[[set[str]], bool] = lambda keys: len(keys) > 1
    #: Whether numbers and flags for its items could count.
    takes_numbers: bool = True
    #: Whether further items could.
    takes_items: bool = False
    #: The headings of the columns that could have a limit, if the problem takes limits.
    resources: Sequence[str] | None = None
    #: Whether it has such columns and no limit, so that any number could be one.
    lacks_limits: bool = False
    #: The option that reads a second table, and what else to pass with it.
    option: str | None = None
    also: str = ""


def survey(tables: Sequence[Table], subject: Subject) -> None:
    """For the main table and any second one."""
    main = tables[0]
    reading, options = main.reading, main.options
    for table in tables:
        _survey_titles(table, subject)
        _survey_margin(table, subject)
    for book in reading.books:
        for sheet in (own for own in book.sheets if own not in reading.read):
            name = sheet.name or ""
            reading.unread.append(f"sheet {shown(name)}")
            if reading.ignores(name) or _is_alternative(sheet, main):
                continue
            grid = sheet.grid()
            rows = grid.rows(min(_JUDGED, 10 * _JUDGED // max(len(grid.columns), 1) + 10))
            for line, finding in _findings(rows, subject):
                read = _advice(main, subject, name if book is reading.books[0] else None)
                raise InputError(
                    f"{sheet.where(line)}: this sheet is not read, but {finding}; to read it, "
                    f"{read}; to leave it unread, pass {options.ignore_hint([name])}"
                )


def _is_alternative(sheet: Sheet, main: Table) -> bool:
    """Another table like the main one, which the user has hidden or has not chosen."""
    header = header_in(sheet, main.layout, main.options)
    return header is not None and (main.options.sheet is not None or not sheet.is_visible)


def _advice(main: Table, subject: Subject, sheet: str | None) -> str:
    if subject.option is None:
        return f"move what it says into the table of {main.layout.noun}"
    layout = LIMITS if subject.option == "limits" else NODES
    if len(main.reading.read) > 1:
        return f"move what it says into the table of {main.layout.noun} or of {layout.noun}"
    option = main.options.hint(subject.option, sheet) + subject.also
    return f"pass {option}" if sheet else f"make it a table of {layout.noun} for {option}"


def _survey_titles(table: Table, subject: Subject) -> None:
    titles = [(own.line, own.headings) for own in table.sheet.titles(table.header)]
    names = {line: next(filter(None, cells), "") for line, cells in titles}
    titles = [(line, cells) for line, cells in titles if not table.reading.ignores(names[line])]
    findings = list(_findings(titles, subject))
    resources = set(subject.resources or ())
    for line, cells in titles:
        above = zip(cells, table.headings, strict=False)
        amounts = [h for cell, h in above if h in resources and is_amount(cell)]
        findings += [(line, f"has a number above {shown(heading)}") for heading in amounts]
    for line, finding in findings:
        hint = table.options.ignore_hint(list(dict.fromkeys(names[own] for own, _ in findings)))
        read = _advice(table, subject, None)
        raise InputError(
            f"{table.sheet.where(line)}: this row above the header is not read, but {finding}; "
            f"to read it, {read}; to leave it unread, pass {hint}"
        )


def _survey_margin(table: Table, subject: Subject) -> None:
    """The cells that a column without a heading parts from the table."""
    whole, taken = table.whole, {*table.roles, *table.ignored, *table.span}
    places = [at for at, own in enumerate(whole.columns) if at not in taken and own.filled.any()]
    # The index that pandas saves stands beside every row.
    places = [at for at in places if at > table.span.start or not table[at].filled.all()]
    if not places:
        return
    filled = sum(whole.columns[at].filled for at in places).nonzero()[0][:_JUDGED]  # type: ignore[union-attr]
    cells = zip(*(whole.columns[at].texts(filled) for at in places), strict=True)
    rows = [(table.header.line, [table.headings[at] for at in places])]
    rows += zip(whole.lines[filled].tolist(), map(list, cells), strict=True)
    is_column = all(table.headings[at] and table[at].filled.all() for at in places)
    for line, finding in _findings(
        rows, replace(subject, lacks_limits=False) if is_column else subject
    ):
        hint = table.options.ignore_hint(list(map(table.handle, places)))
        raise InputError(
            f"{table.sheet.where(line)}: what stands beside the table is not read, but {finding}; "
            f"to read it, {_advice(table, subject, None)}; to leave it unread, pass {hint}"
        )


def _findings(rows: _Rows, subject: Subject) -> Iterator[tuple[int, str]]:
    """Why some rows could change the answer, with the line that shows it."""
    columns = [list(own) for own in zip_longest(*(cells for _, cells in rows), fillvalue="")]
    named = subject.names.in_cells({cell for column in columns for cell in column if cell})
    resources = {form(own) for own in subject.resources or () for form in (plain, stem)}
    # Numbers are labels only in a column that has no others.
    has_labels = [_has_labels(column, named) for column in columns]
    last_amount = [
        max((r for r, c in enumerate(own) if is_amount(c)), default=-1) for own in columns
    ]
    for row, (line, cells) in enumerate(rows):
        labels = {
            at for at, c in enumerate(cells) if c in named and (has_labels[at] or not is_number(c))
        }
        others = [cell for at, cell in enumerate(cells) if cell and at not in labels]
        has_amount = any(map(is_amount, others))
        for at, cell in ((at, cell) for at, cell in enumerate(cells) if cell):
            is_limit = subject.resources is not None and names_a_limit(cell)
            is_resource = bool(resources) and not resources.isdisjoint([plain(cell), stem(cell)])
            heads_amounts = last_amount[at] > row and not has_labels[at]
            is_item = at in labels and subject.takes_numbers
            if (is_limit or is_resource or is_item) and (has_amount or heads_amounts):
                yield line, f"has numbers for {shown(cell)}"
            if is_item and any(map(is_flag, others)):
                yield line, f"has a yes/no flag for {shown(cell)}"
        if subject.are_several({key for at in labels for key in named[cells[at]]}):
            yield line, f"names several {subject.noun} in one row"
    for column in columns if subject.takes_items else ():
        known = [row for row, cell in enumerate(column) if cell in named]
        more = [row for row, cell in enumerate(column) if cell and cell not in named and row]
        if len(known) > max(len(more), 1) and more and more[-1] > 0:
            first = next((row for row in more if row > known[0]), None)
            if first is not None and is_number(column[first]) == is_number(column[known[0]]):
                yield rows[first][0], f"lists {shown(column[first])} among the {subject.noun}"
    for line, cells in rows if subject.lacks_limits else ():
        for cell in filter(is_number, cells):
            yield line, f"has the number {shown(cell)}, while no column has a limit"


def _has_labels(column: list[str], named: dict[str, list[str]]) -> bool:
    cells = [cell for cell in column if not is_nothing(cell)]
    numbers = [cell for cell in cells if is_number(cell)]
    return len(set(numbers)) > 1 and all(cell in named for cell in numbers)
