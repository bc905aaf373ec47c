"""The one reader of tables: from a file or a sheet to columns of labels and numbers."""

from __future__ import annotations

import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from ... import _core
from ..._errors import InputError, listed, printable, shown, warn
from ..._intake.headings import plain
from ..._labels import JoinedLabels
from ..._numbers import Numbers
from ..options import Options
from ..source import Source, faults_in, place
from .columns import LabelColumn, NumberColumn
from .decimals import decimal_marks
from .headers import Header, Layout

_COMMON_OPTIONS = "encoding", "sheet", "delimiter", "decimal", "columns"
#: More labels than this were not typed by hand, and are not searched for slips.
_MOST_TYPED = 20_000


@dataclass(eq=False)
class Table:
    source: Source
    sheet: str | None
    header: Header
    layout: Layout
    #: The row and line of each row that does not follow the one before, once they are read.
    _lines: list[list[int]] = field(default_factory=list)

    @property
    def options(self) -> Options:
        return self.source.options

    @property
    def headings(self) -> list[str]:
        return self.header.headings

    def is_named(self, role: str) -> bool:
        return role in (self.options.columns or {})

    def candidates(self, role: str) -> list[int]:
        named = self.options.columns or {}
        found = self.header.candidates(self.layout, role, named)
        if role in named and not found:
            self.refuse_header(f"no column is called {shown(named[role])}; {self.listing()}")
        return found

    def find(self, role: str) -> int | None:
        """The column that plays ``role``, if one does."""
        found, needs = self.candidates(role), self.layout.needs
        own = [at for at in found if plain(self.headings[at]) == role]
        if any(role in group for group in needs):
            # Of source, from and to, the first is hardly one of the ends.
            found = own if own and all(map(self._has_own_name, needs)) else found
        elif found and not self.is_named(role):
            # Beside a total cost, a weight is hardly the cost.
            found = own or sorted({*found, *self.header.containing(role)})
        if len({plain(self.headings[at]) for at in found}) < len(found):
            self.refuse_header(f"more than one column is called {shown(self.headings[found[0]])}")
        if len(found) > 1:
            both = listed((self.headings[at] for at in found), "or")
            self.refuse_header(f"{role} could be {both}; pass {self.options.column_hint(role)}")
        return found[0] if found else None

    def _has_own_name(self, roles: tuple[str, ...]) -> bool:
        return any(self.is_named(role) or self.header.called(role) for role in roles)

    def either(self, *roles: str) -> tuple[str, int | None]:
        """The one of some roles that the table has, or else the first, and its column."""
        found = {role: self.find(role) for role in [*filter(self.is_named, roles)] or roles}
        present = [(role, at) for role, at in found.items() if at is not None]
        if len(present) > 1:
            hints = (self.options.column_hint(role, self.headings[at]) for role, at in present)
            self.refuse_header(f"only one of {listed(roles)} can count; pass {' or '.join(hints)}")
        return present[0] if present else (roles[0], None)

    def column(self, role: str) -> int:
        """For a role that the layout needs."""
        if (found := self.find(role)) is None:
            self.refuse_header(
                f"no column is called {role!r}; pass {self.options.column_hint(role)}"
            )
        return found

    def allow(self, problem: str, options: list[str], roles: list[str]) -> None:
        """Fails if the user gave an option or named a role that ``problem`` would not heed."""
        with faults_in(self.source.path):
            self.options.allow([*_COMMON_OPTIONS, *options], f"the problem {problem!r}")
        for role in self.options.columns or ():
            if role not in roles:
                known = listed(roles, "or", most=len(roles))
                self.refuse(None, f"a column can be named for {known}, but not for {shown(role)}")

    def check_rows(self, count: int) -> None:
        if not count:
            self.refuse_header(f"no {self.layout.noun} follow the header")

    def listing(self) -> str:
        return f"the columns are {listed(filter(None, self.headings), most=20)}"

    def others(self, used: Iterable[int | None]) -> list[str]:
        """The headings of the other columns, but for those that only number the rows."""
        rest = sorted(set(range(len(self.headings))) - set(used))
        return [self.headings[at] for at in rest if not self.header.is_index(at)]

    def warn_of_ones(self, role: str, noun: str, used: Iterable[int | None]) -> None:
        """That no column plays ``role``, if another one might."""
        if others := self.others(used):
            self.warn(
                None,
                f"no column is called {role!r}, so every {noun} counts as 1 and {listed(others)} "
                f"{'is' if len(others) == 1 else 'are'} not read; to take one, pass "
                + self.options.column_hint(role, others[0]),
            )

    def warn_of_twins(self, labels: Sequence[str]) -> None:
        """That two of ``labels`` may be one, typed in two ways."""
        seen: dict[str, str] = {}
        for label in labels if len(labels) <= _MOST_TYPED else ():
            key = "".join(unicodedata.normalize("NFKC", label).casefold().split())
            if len(key) > 1 and (first := seen.setdefault(key, label)) != label:
                self.warn(None, f"{first!a:.80} and {label!a:.80} are read as different labels")
                return

    def read(
        self, labels: Sequence[Sequence[int] | int | None], numbers: Sequence[int | None] = ()
    ) -> tuple[list[LabelColumn], list[NumberColumn]]:
        """Columns in a list share their labels. One that is ``None`` is empty throughout."""
        header, groups = self.header, [_as_group(each, self.header) for each in labels]
        places = [len(header.headings) if at is None else at for at in numbers]
        text = self._text(set(places))

        def read_with(marks: list[str]) -> tuple[list[LabelColumn], list[NumberColumn]]:
            wanted = [(at, self.name(at), m == ",") for at, m in zip(places, marks, strict=True)]
            with faults_in(self.source.path, self.sheet):
                found, amounts, self._lines = _core.read_table(
                    text, ord(header.delimiter), header.end, self._shape(), groups, wanted
                )
            return [
                LabelColumn(self, own, JoinedLabels(joined, count), codes)
                for own, (joined, count, codes) in zip(groups, found, strict=True)
            ], [
                NumberColumn(self, at, Numbers.from_text(each[0]), *each[1:])
                for at, each in zip(places, amounts, strict=True)
            ]

        assumed = self.options.decimal or ("," if header.delimiter == ";" else ".")
        read = read_with([assumed] * len(places))
        marks = decimal_marks(self, read[1], assumed)
        return read if set(marks) <= {assumed} else read_with(marks)

    def _shape(self) -> tuple[int, int, int, int]:
        """The header's columns and cells, and the span without row numbers and notes."""
        header, width = self.header, len(self.headings)
        last = max(
            at
            for role in self.layout.roles
            for at in [0, *header.candidates(self.layout, role, self.options.columns or {})]
        )
        start = next((at for at in range(width) if not header.is_index(at)), 0)
        end = next((at for at in range(last, width) if not self.headings[at]), width)
        return width, header.cells, min(start, last), end

    def name(self, column: int) -> str:
        """What a message calls a column."""
        return printable(" ".join("".join(self.headings[column : column + 1])[:80].split()))

    def line(self, row: int) -> int:
        first, line = self._lines[bisect_right(self._lines, row, key=lambda each: each[0]) - 1]
        return line + int(row) - first

    def cells(self, row: int) -> list[str]:
        """One for each heading."""
        cells, _ = _core.table_row(self._text(set()), ord(self.header.delimiter), self.line(row))
        return (cells + [""] * len(self.headings))[: len(self.headings)]

    def said(self, row: int, column: int) -> str:
        """As in ``cost is '12,5'``."""
        return f"{self.name(column)} is {shown(self.cells(row)[column])}"

    def where(self, row: int | None) -> str:
        return place(self.source.path, self.sheet, None if row is None else self.line(row))

    def refuse(self, row: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where(row)}: {cause}")

    def refuse_header(self, cause: str) -> NoReturn:
        raise InputError(f"{place(self.source.path, self.sheet, self.header.line)}: {cause}")

    def warn(self, row: int | None, text: str) -> None:
        warn(f"{self.where(row)}: {text}")

    def _text(self, numeric: set[int]) -> bytes:
        book = self.source.workbook
        return book.text(self.sheet or "", numeric) if book else self.source.text


def _as_group(columns: Sequence[int] | int | None, header: Header) -> list[int]:
    if columns is None:
        return [len(header.headings)]
    return [columns] if isinstance(columns, int) else list(columns)
