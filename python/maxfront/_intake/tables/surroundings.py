"""Accounts for what stands round a table: titles, the cells beside it, and other sheets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, zip_longest

from ..._errors import InputError, shown
from ..headings import stem, words_of
from .content import Names, is_amount, is_flag, is_nothing, is_number, names_a_limit, states_a_limit
from .finding import header_in
from .grid import Sheet
from .layouts import BOUND_OF, LIMITS, NODES
from .table import Table

#: So many rows of another sheet are looked at, and as many cells as this many rows of ten have.
_JUDGED = 2000

#: So many first rows may hold its headings.
_HEAD = 10
_SEVERAL = "names several"
_RULE_WORDS = {"mandatory", "compulsory", "obligatory", "forbidden", "excluded"}
_NODE_HEADINGS = {"node", *NODES.roles["node"]}
#: The headings of numbers that restrict what passes a node.
_BOUNDS = {"capacity", "demand", "supply", *BOUND_OF}

_Rows = Sequence[tuple[int, list[str]]]


@dataclass(frozen=True)
class Subject:
    """What a problem is about, and what more about that could change its answer."""

    names: Names
    #: What the names are of.
    noun: str
    #: Whether the keys in one row are of several items, so that it may state an arc or a rule.
    are_several: Callable[[set[str]], bool] = lambda keys: len(keys) > 1
    #: Whether numbers for its items could count even in a plain list of nodes.
    takes_numbers: bool = True
    #: Whether further items could.
    takes_items: bool = False
    #: While the problem has no numbers, what else they could be stated for.
    lookups: Names | None = None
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
            for line, finding in chain(_findings(rows, subject), _listed(rows, subject, name)):
                own = replace(subject, option=None) if finding.startswith(_SEVERAL) else subject
                is_near = book is reading.books[0] and len(rows) > 1
                read = _advice(main, own, name if is_near else None)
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
    cells = _Cells(rows, subject)
    for row, (line, _) in enumerate(rows):
        yield from ((line, finding) for finding in cells.findings(row))
    for column in cells.columns if subject.takes_items else ():
        if (found := _further_item(column, cells.named, subject)) is not None:
            yield rows[found][0], f"lists {shown(column[found])} among the {subject.noun}"
    for line, own in rows if subject.lacks_limits else ():
        for cell in filter(is_number, own):
            yield line, f"has the number {shown(cell)}, while no column has a limit"


def _listed(rows: _Rows, subject: Subject, sheet: str) -> Iterator[tuple[int, str]]:
    """A bare list of items counts if its sheet or its heading says that it is a rule."""
    title = " ".join([sheet, *(cell for _, cells in rows[:1] for cell in cells)])
    for word in sorted(_RULE_WORDS.intersection(words_of(title))):
        for line, cells in rows:
            for cell in subject.names.in_cells(filter(None, cells)):
                yield line, f"{_SEVERAL} {subject.noun} as {word}, such as {shown(cell)}"


class _Cells:
    """Those of some rows that are not read."""

    def __init__(self, rows: _Rows, subject: Subject) -> None:
        self.rows, self.subject = [cells for _, cells in rows], subject
        self.columns = [list(own) for own in zip_longest(*self.rows, fillvalue="")]
        distinct = {cell for column in self.columns for cell in column if cell}
        self.named = subject.names.in_cells(distinct)
        self.looked_up = subject.lookups.in_cells(distinct) if subject.lookups else {}
        self.resources = [set(words_of(own.partition("(")[0])) for own in subject.resources or ()]
        #: Numbers are labels only in a column that has no others.
        self.has_labels = [_has_labels(column, self.named) for column in self.columns]
        #: The last row with an amount, in each column that has no labels.
        self.last_amount = [
            max((row for row, cell in enumerate(own) if is_amount(cell) and not has), default=-1)
            for own, has in zip(self.columns, self.has_labels, strict=True)
        ]
        first = {stem(cell) for cells in self.rows[:_HEAD] for cell in cells}
        lists_nodes = first.isdisjoint(_BOUNDS) and not first.isdisjoint(_NODE_HEADINGS)
        self.takes_numbers = subject.takes_numbers or not lists_nodes

    def findings(self, row: int) -> Iterator[str]:
        cells, subject = {at: cell for at, cell in enumerate(self.rows[row]) if cell}, self.subject
        are_all = all(cell in self.named for cell in cells.values()) and len(self.rows) == 2
        labels = {
            at
            for at, cell in cells.items()
            if cell in self.named and (are_all or self.has_labels[at] or not is_number(cell))
        }
        others = [cell for at, cell in cells.items() if at not in labels]
        for at, cell in cells.items():
            is_item = at in labels and self.takes_numbers
            is_key = cell in self.looked_up and (at == 0 or not is_number(cell))
            beside = (own for own in others if own is not cell)
            has_amounts = self.last_amount[at] > row or any(map(is_amount, beside))
            if has_amounts and (is_item or is_key or self._is_about_limits(cell)):
                yield f"has numbers for {shown(cell)}"
            if subject.resources is not None and states_a_limit(cell):
                yield f"has {shown(cell)}, which may be a limit"
            if at in labels and any(is_flag(own) and not is_number(own) for own in others):
                yield f"has a yes/no flag for {shown(cell)}"
        if subject.are_several({key for at in labels for key in self.named[cells[at]]}):
            yield f"{_SEVERAL} {subject.noun} in one row"

    def _is_about_limits(self, cell: str) -> bool:
        if self.subject.resources is None:
            return False
        words = set(words_of(cell)) if len(cell) < 40 else set()
        has_words = any(own and own <= words for own in self.resources)
        is_resource = has_words or cell in self.subject.resources
        return is_resource or names_a_limit(cell)


def _further_item(column: list[str], named: dict[str, list[str]], subject: Subject) -> int | None:
    """Its row, in a list that has most of the items, or is mostly of them."""
    known = [row for row, cell in enumerate(column) if cell in named]
    if len(known) < 2:
        return None
    # Titles may stand above its heading.
    above = [row for row in range(known[0]) if column[row]]
    headings = [row for row in above if stem(column[row]) in _NODE_HEADINGS]
    start = max(headings or above[:1], default=-1) + 1
    more = [
        row
        for row, cell in enumerate(column[start:], start)
        if cell and cell not in named and is_number(cell) == is_number(column[known[0]])
    ]
    fewest = min(len(own.texts) for own in subject.names.columns)
    return more[0] if more and (len(known) > len(more) or len(known) >= fewest) else None


def _has_labels(column: list[str], named: dict[str, list[str]]) -> bool:
    cells = [cell for cell in column if not is_nothing(cell)]
    numbers = [cell for cell in cells if is_number(cell)]
    return len(set(numbers)) > 1 and all(cell in named for cell in numbers)
