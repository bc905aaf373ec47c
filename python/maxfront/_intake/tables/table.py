"""A grid under a header: which column plays which role, and how a message names a cell."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from typing import NoReturn

import numpy as np

from ..._data.arrays import Mask
from ..._errors import InputError, listed, printable, shown
from ..headings import plain
from ..options import Options
from .grid import Column, Sheet
from .headers import Header, Layout
from .reading import Reading

_COMMON_OPTIONS = "sheet", "delimiter", "decimal", "columns", "ignore", "labels", "separator"


class Table:
    """Its rows are those with text, but for any that repeat the header."""

    def __init__(self, reading: Reading, sheet: Sheet, header: Header, layout: Layout) -> None:
        self.reading, self.sheet, self.header, self.layout = reading, sheet, header, layout
        #: All rows below the header, and those that are this table's.
        self.whole = self.grid = sheet.grid(header).widened(len(header.headings))
        self.headings = header.headings + [""] * (len(self.grid.columns) - len(header.headings))
        #: The role of each column that is read, and the columns among those that are numbers.
        self.roles: dict[int, str] = {}
        self.numeric: set[int] = set()
        self.ignored = self._ignored()
        #: The columns that no column without a heading parts from those with a role.
        self.span = self._span()
        reading.read.setdefault(sheet, [])
        self._keep_rows()

    def __len__(self) -> int:
        return len(self.grid.lines)

    def __getitem__(self, place: int) -> Column:
        return self.grid.columns[place]

    @property
    def options(self) -> Options:
        return self.reading.options

    def part(self, rows: Mask) -> Table:
        """Some rows, with the same roles."""
        part = copy(self)
        part.grid = self.grid if rows.all() else self.grid.take(np.flatnonzero(rows))
        return part

    def _ignored(self) -> set[int]:
        ignored = set()
        letters = {_letters(at): [at] for at, heading in enumerate(self.headings) if not heading}
        for name in map(str, self.options.ignore or ()):
            if found := self.header.called(name) or letters.get(name):
                ignored.update(found)
                self.reading.heeded.add(name)
        return ignored

    def _span(self) -> range:
        each = (self.header.candidates(self.layout, r, self.options) for r in self.layout.roles)
        places = [at for own in each for at in own] or [0]
        start, end = min(places), max(places) + 1
        while start and not self.header.is_index(start - 1):
            start -= 1
        while end < len(self.headings) and self.headings[end]:
            end += 1
        return range(start, end)

    def _keep_rows(self) -> None:
        """A constructor keeps them all, since its other arguments may go by row."""
        is_constructor = self.options.caller == "constructor"
        kept = np.logical_or.reduce([self[at].filled for at in self.span]) | is_constructor
        first, headings = self.span.start, [self.headings[at] for at in self.span]
        rows = self[first].rows_with(self.headings[first])
        cells = zip(*(self[at].texts(rows) for at in self.span), strict=True)
        repeats = rows[np.array([list(own) == headings for own in cells], bool)]
        if len(repeats) and (is_constructor or len(repeats) < len(rows)):
            self.refuse(repeats[0], "this row repeats the header; delete it")
        kept[repeats] = False
        self.reading.unread += [f"the header again in {self.line(row)}" for row in repeats[:1]]
        self.grid = self.part(kept).grid
        width = len(self.header.headings)
        if self.grid.widths is not None and width < len(self.headings):
            for row in np.flatnonzero(self[width].filled & (width not in self.ignored))[:1]:
                self.refuse_long_row(row, str(self.grid.widths[row]))

    def refuse_long_row(self, row: int, cells: str) -> NoReturn:
        self.refuse(
            row,
            f"the row has {cells} cells, and the header {len(self.header.headings)}; "
            "each column needs a heading, and a cell with a delimiter needs quotes",
        )

    def is_named(self, role: str) -> bool:
        return role in (self.options.columns or {})

    def candidates(self, role: str) -> list[int]:
        found = self.header.candidates(self.layout, role, self.options)
        if self.is_named(role) and not found:
            name = (self.options.columns or {})[role]
            self.refuse_header(f"no column is called {shown(name)}; {self.listing()}")
        return [at for at in found if self.is_named(role) or at not in self.numeric]

    def find(self, role: str) -> int | None:
        """The column that plays ``role``, if one does."""
        found, needs = self.candidates(role), self.layout.needs
        own = [at for at in found if plain(self.headings[at]) == role]
        if any(role in group for group in needs):
            # Of source, from and to, the first is hardly one of the ends.
            found = own if own and all(map(self._has_own_name, needs)) else found
        elif found and not self.is_named(role):
            # Beside a total cost, a weight is hardly the cost.
            alike = set(self.header.containing(role)) - self.ignored
            found = own or sorted({*found, *alike})
        if not self.is_named(role):
            # What pandas and polars call the second of two columns with one heading.
            copies = [self.headings[at] + end for at in found for end in (".1", "_duplicated_0")]
            found += [at for at in self.unread() if self.headings[at] in copies]
        if len({plain(self.headings[at]) for at in found}) < len(found):
            self.refuse_header(f"more than one column is called {shown(self.headings[found[0]])}")
        if len(found) > 1:
            both = listed((self.headings[at] for at in found), "or")
            self.refuse_header(f"{role} could be {both}; pass {self.options.column_hint(role)}")
        return found[0] if found else None

    def _has_own_name(self, roles: tuple[str, ...]) -> bool:
        return any(self.is_named(role) or role in map(plain, self.headings) for role in roles)

    def take(self, role: str) -> int | None:
        """The same, for a column that is going to be read."""
        if (found := self.find(role)) is not None:
            self.roles[found] = role
        return found

    def either(self, *roles: str) -> tuple[str, int | None]:
        """Takes the one of some roles that the table has, or else the first."""
        found = {role: self.find(role) for role in [*filter(self.is_named, roles)] or roles}
        present = [(role, at) for role, at in found.items() if at is not None]
        if len(present) > 1:
            hints = (self.options.column_hint(role, self.headings[at]) for role, at in present)
            self.refuse_header(f"only one of {listed(roles)} can count; pass {' or '.join(hints)}")
        role = present[0][0] if present else roles[0]
        return role, self.take(role) if present else None

    def column(self, role: str) -> int:
        """Takes a role that is needed."""
        if (found := self.take(role)) is None:
            hint = self.options.column_hint(role)
            self.refuse_header(f"no column is called {role!r}; pass {hint}; {self.listing()}")
        return found

    def unread(self) -> list[int]:
        """The columns with text that are neither read nor ignored."""
        rest = (at for at in range(len(self.headings)) if at not in self.roles)
        return [at for at in rest if at not in self.ignored and self[at].filled.any()]

    def allow(self, problem: str, options: list[str], roles: Iterable[str]) -> None:
        """Fails if the user gave an option or named a role that ``problem`` would not heed."""
        self.options.allow([*_COMMON_OPTIONS, *options], self.where(), f"the problem {problem!r}")
        roles = list(dict.fromkeys(roles))
        for role in self.options.columns or ():
            if role not in roles:
                known = listed(roles, "or", most=len(roles))
                self.refuse(None, f"a column can be named for {known}, but not for {shown(role)}")

    def check_rows(self) -> None:
        if not (len(self) or self.options.keeps_types):
            self.refuse_header(f"no {self.layout.noun} follow the header")

    def listing(self) -> str:
        return f"the columns are {listed(filter(None, self.headings), most=20)}"

    def handle(self, column: int) -> str:
        """What an option calls a column: its heading, or without one its letters."""
        return self.headings[column] or _letters(column)

    def name(self, column: int) -> str:
        """What a message calls it."""
        heading = printable(" ".join(self.headings[column][:80].split()))
        return heading or f"column {_letters(column)}"

    def line(self, row: int) -> str:
        return self.sheet.line_name(int(self.grid.lines[row]))

    def cell(self, row: int, column: int) -> str:
        return self[column].texts([row])[0]

    def said(self, row: int, column: int) -> str:
        """As in ``cost is '12,5'``."""
        return f"{self.name(column)} is {shown(self.cell(row, column))}"

    def where(self, row: int | None = None) -> str:
        return self.sheet.where(None if row is None else int(self.grid.lines[row]))

    def refuse(self, row: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where(row)}: {cause}")

    def refuse_header(self, cause: str) -> NoReturn:
        raise InputError(f"{self.sheet.where(self.header.line)}: {cause}")


def _letters(column: int) -> str:
    """As a spreadsheet calls it."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
