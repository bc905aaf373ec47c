"""Finds the header of a table, and the columns that play each role."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ... import _core
from ..._errors import ParseError, in_a_row
from ..._intake.headings import plain, stem
from ..options import is_delimiter

#: The header must start within this many lines, and end within this many bytes.
HEADER_LINES, HEADER_BYTES = 50, 1 << 20
_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(rb'"?sep=(.)', re.IGNORECASE)
#: The columns in which pandas, R and polars number their rows.
_INDEX = re.compile(r"|unnamed:\d+|index|level0")


@dataclass(frozen=True)
class Layout:
    """A kind of table."""

    #: What its rows are.
    noun: str
    #: For each role, the other headings that stand for it.
    roles: Mapping[str, tuple[str, ...]]
    #: A header has one role of each of these groups.
    needs: tuple[tuple[str, ...], ...]

    def needed(self) -> str:
        return in_a_row([in_a_row(list(map(repr, group)), "or") for group in self.needs])


@dataclass(frozen=True)
class Header:
    #: Its first line, and the one after its last.
    line: int
    end: int
    delimiter: str
    headings: list[str]
    #: The number of its cells, with any empty ones at the end.
    cells: int

    @cached_property
    def _plain(self) -> list[str]:
        return list(map(plain, self.headings))

    @cached_property
    def _stems(self) -> list[str]:
        return list(map(stem, self.headings))

    def called(self, name: str) -> list[int]:
        """The columns that have this heading: as written, or else without case and spacing."""
        same = [at for at, heading in enumerate(self.headings) if heading == name]
        wanted = plain(name)
        return same or [at for at, heading in enumerate(self._plain) if heading == wanted != ""]

    def candidates(self, layout: Layout, role: str, named: Mapping[str, str]) -> list[int]:
        """The columns that could play ``role``, given those that the user has ``named``."""
        if role in named:
            return self.called(named[role])
        taken = {at for other in named.keys() & layout.roles for at in self.called(named[other])}
        names = {role, *layout.roles[role]}
        forms = enumerate(zip(self._plain, self._stems, strict=True))
        return [at for at, both in forms if not names.isdisjoint(both) and at not in taken]

    def roles_in(self, layout: Layout, named: Mapping[str, str]) -> int:
        """How many roles it has, or 0 if it lacks one that is needed."""

        def has(role: str) -> bool:
            return bool(self.candidates(layout, role, named))

        fits = all(any(map(has, group)) for group in layout.needs)
        return sum(map(has, layout.roles)) if fits else 0

    def containing(self, *words: str) -> list[int]:
        return [at for at, heading in enumerate(self._plain) if any(w in heading for w in words)]

    def is_index(self, column: int) -> bool:
        return bool(_INDEX.fullmatch(self._plain[column]))


def possible_headers(text: bytes, delimiter: str | None) -> Iterator[Header]:
    """Each of the first rows, as each delimiter would split it."""
    head = text[:HEADER_BYTES]
    if (stated := _SEP_LINE.match(head)) and is_delimiter(stated[1].decode(errors="replace")):
        delimiter = delimiter or stated[1].decode()
    for line in range(1, len(head.split(b"\n", HEADER_LINES - 1)) + 1):
        for each in delimiter or _DELIMITERS:
            with suppress(ParseError):
                cells, end = _core.table_row(head, ord(each), line)
                count = len(cells)
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield Header(line, end, each, cells, count)
