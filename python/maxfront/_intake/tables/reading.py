"""One call's account of what it has read as what, and what it has not."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..._errors import InputError, shown, wrapped
from ..headings import plain
from ..options import Options
from .grid import Book, Sheet

#: What a summary lists at most, of each kind.
_MOST_LISTED = 12


@dataclass(eq=False)
class Reading:
    options: Options
    #: Those that are open. The first holds the main table.
    books: list[Book]
    #: Opens the file of a second table.
    open_file: Callable[[Any], Book] | None = None
    #: For each sheet that a table was taken from, what was read as what.
    read: dict[Sheet, list[str]] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    #: The names in ``ignore`` that stand for something.
    heeded: set[str] = field(default_factory=set)

    def ignores(self, name: str) -> bool:
        """For a sheet or a row."""
        given = {own for own in map(str, self.options.ignore or ()) if plain(own) == plain(name)}
        self.heeded |= given
        return bool(given)

    def summary(self) -> dict[str, str]:
        """Lines for that of a result, once all is read."""
        for name in map(str, self.options.ignore or ()):
            if name not in self.heeded:
                raise InputError(
                    f"{self.books[0].place}: {self.options.hint('ignore')} names {shown(name)}, "
                    "which is no column, sheet or total"
                )
        lines = [
            wrapped(parts, _MOST_LISTED, f"{sheet.place}:" if at else "")
            for at, (sheet, parts) in enumerate(self.read.items())
        ]
        unread = {"not read": wrapped(self.unread, _MOST_LISTED)} if self.unread else {}
        return {"read": "\n".join(lines)} | unread
