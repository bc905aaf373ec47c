"""The exceptions, and the wording that their messages share."""

from __future__ import annotations

import re
import reprlib
import sys
import warnings
from collections.abc import Iterable
from itertools import islice
from typing import Any, Literal, TypeAlias

import numpy as np

StopReason: TypeAlias = Literal[
    "done", "time_limit", "node_limit", "memory_limit", "gap", "callback", "interrupt"
]


class InputError(ValueError):
    """The input breaks a rule. The message names the place and the cause."""


class TooCoarse(InputError):
    """An answer turns on numbers that have lost their digits beside much larger ones."""


class VerificationError(Exception):
    """A result's answer or proof does not hold."""


class ColumnError(InputError):
    """A fault of the column at a position, which a reader can turn into a line."""

    def __init__(self, column: int, cause: str) -> None:
        super().__init__(cause)
        self.column = column

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.column, *self.args)


class ColumnFault(Exception):
    """The position of a column and a word for its fault, from code that does not know its name."""


class ParseError(Exception):
    """A fault in a file, from code that does not know the file's name."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause


class Stopped(Exception):
    """A solver was stopped before it had anything to show."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason)
        self.reason = reason


#: The characters in a line of a summary, after its heading.
_WIDTH = 88
_UNUSUAL = re.compile(r"[^\n -~]")
_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80


class Verbatim(str):
    """A part of a message, which is shown as it is."""


def shown(value: Any) -> str:
    """A user's value as a message shows it: short, and with no control character."""
    if isinstance(value, Verbatim):
        return str(value)
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    return _SHORT.repr(value)


def printable(text: str) -> str:
    """With an escape for each character but a line end that a terminal would obey, or not show."""
    return _UNUSUAL.sub(
        lambda found: found[0] if found[0].isprintable() else repr(found[0])[1:-1], text
    )


def one_line(text: str) -> str:
    """The same, with an escape for a line end too."""
    return printable(text).replace("\n", "\\n")


def warn(message: str) -> None:
    """At the line that called into this package."""
    frame, level = sys._getframe(1), 2
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def listed(values: Iterable[Any], last: str = "and", most: int = 8) -> str:
    """The first few of ``values``, as in ``'a', 'b' and 'c'``."""
    words = [shown(value) for value in islice(values, most + 1)]
    if len(words) > most:
        words[most] = "more"
    return in_a_row(words, last)


def in_a_row(words: list[str], last: str = "and") -> str:
    """As in ``a, b and c``."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def wrapped(parts: list[str], most: int, title: str = "") -> str:
    """The first of ``parts``, in lines that break between them."""
    lines = [title]
    for part in parts[:most] + [f"and {len(parts) - most:,} more"] * (len(parts) > most):
        if lines[-1] and len(lines[-1]) + len(part) >= _WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {part},".lstrip()
    return "\n".join(lines).removesuffix(",")


def counts(sizes: dict[str, int]) -> str:
    """As in ``1 node, 2 arcs``."""
    return ", ".join(f"{size:,} {noun}{'s' * (size != 1)}" for noun, size in sizes.items())
