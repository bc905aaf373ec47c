"""The header of a table, and the columns that could play each role."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ..._errors import in_a_row
from ..headings import called, plain, stem
from ..options import Options

#: The header must start within this many lines.
HEADER_LINES = 50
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
    headings: list[str]
    #: In a text, what stands between its cells, and their number with any empty ones at the end.
    delimiter: str | None = None
    cells: int = 0

    @classmethod
    def of(cls, line: int, end: int, cells: list[str], sign: str | None = None) -> Header | None:
        """None for a row without text."""
        width = max((at + 1 for at, cell in enumerate(cells) if cell), default=0)
        return cls(line, end, cells[:width], sign, len(cells)) if width else None

    @cached_property
    def _plain(self) -> list[str]:
        return list(map(plain, self.headings))

    @cached_property
    def _stems(self) -> list[str]:
        return list(map(stem, self.headings))

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for at, heading in enumerate(self.headings):
            positions.setdefault(heading, []).append(at)
        return positions

    def called(self, name: str) -> list[int]:
        """The columns that have this heading, or else the closest."""
        return (name and self._positions.get(name)) or called(self.headings, name)

    def ignored(self, options: Options) -> set[int]:
        return {at for name in options.ignore or () for at in self.called(str(name))}

    def candidates(self, layout: Layout, role: str, options: Options) -> list[int]:
        """The columns that could play ``role``, but for those that are named or ignored."""
        named = options.columns or {}
        if role in named:
            return self.called(named[role])
        taken = {at for other in named.keys() & layout.roles for at in self.called(named[other])}
        names, taken = {role, *layout.roles[role]}, taken | self.ignored(options)
        forms = enumerate(zip(self._plain, self._stems, strict=True))
        found = [at for at, both in forms if not names.isdisjoint(both) and at not in taken]
        return found or [0] * (layout.needs == ((role,),) and self._has_only_an_index(layout))

    def _has_only_an_index(self, layout: Layout) -> bool:
        """Whether the first column has no heading, and each other one plays a role."""
        names = {name for role, others in layout.roles.items() for name in (role, *others)}
        return self._stems[:1] == [""] and bool(self._stems[1:]) and {*self._stems[1:]} <= names

    def roles_in(self, layout: Layout, options: Options) -> int:
        """How many roles it has, or 0 if it lacks one that is needed."""

        def has(role: str) -> bool:
            return bool(self.candidates(layout, role, options))

        fits = all(any(map(has, group)) for group in layout.needs)
        return sum(map(has, layout.roles)) if fits else 0

    def containing(self, word: str) -> list[int]:
        return [at for at, heading in enumerate(self._plain) if word in heading]

    def is_index(self, column: int) -> bool:
        return column >= len(self.headings) or bool(_INDEX.fullmatch(self._plain[column]))
