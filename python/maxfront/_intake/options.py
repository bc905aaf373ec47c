"""What a user can say about a file or a frame, and how messages name those options."""

from __future__ import annotations

import codecs
import os
import shlex
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

from .._errors import InputError, shown
from .arguments import check_choice, check_flag
from .libraries import is_frame

#: The options that say the same of all elements or sets.
DEMANDS = "demand", "shortfall", "surplus", "copies"
_KINDS: dict[str, tuple[Any, str]] = {
    "columns": (Mapping, "a dict"),
    "ignore": (list | tuple | set | frozenset, "a list of headings"),
    "nodes": (str | os.PathLike, "a file, a sheet or a data frame"),
    "limits": (str | os.PathLike, "a file, a sheet or a data frame"),
    "elements": (str | os.PathLike, "a file, a sheet or a data frame"),
    **dict.fromkeys(["lower", "upper", "penalty"], (Mapping, "a dict")),
    "carry": (list | tuple, "a list of lists of headings"),
    **dict.fromkeys(
        [*DEMANDS, "max_sets", "benches", "periods", "discount"], (Real | Decimal, "a number")
    ),
    "slope": (Real | Decimal | Mapping, "a number or a dict"),
    "size": (Real | Decimal | Iterable, "three numbers"),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """The keyword arguments of ``read`` that a format may take. ``None`` is not given."""

    encoding: str | None = None
    maximize: bool | None = None
    cover: Any = None
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] | None = None
    ignore: Collection[Any] | None = None
    labels: str | None = None
    separator: str | None = None
    nodes: Any = None
    limits: Any = None
    source: str | None = None
    sink: str | None = None
    optional: bool | None = None
    lower: Mapping[Any, Any] | None = None
    upper: Mapping[Any, Any] | None = None
    penalty: Mapping[Any, Any] | None = None
    carry: Any = None
    elements: Any = None
    demand: Any = None
    shortfall: Any = None
    surplus: Any = None
    copies: Any = None
    max_sets: int | None = None
    slope: Any = None
    benches: int | None = None
    size: Any = None
    periods: int | None = None
    discount: Any = None
    #: Who was called, which decides how messages spell the options.
    caller: Literal["command", "read", "from_frame", "constructor"] = "read"

    def __post_init__(self) -> None:
        for name in self.given():
            value, (kind, wanted) = getattr(self, name), _KINDS.get(name, (str, "text"))
            if name in ("optional", "maximize"):
                check_flag(name, value)
            elif not (isinstance(value, kind) or ("frame" in wanted and is_frame(value))):
                raise InputError(f"{name} must be {wanted}, not {shown(value)}")
        for role, heading in (self.columns or {}).items():
            if not isinstance(heading, str):
                raise InputError(f"the column of {shown(role)} must be text, not {shown(heading)}")
        if self.decimal is not None:
            check_choice("decimal", self.decimal, [".", ","])
        if self.labels is not None:
            check_choice("labels", self.labels, ["exact", "merged"])
        if self.delimiter is not None and not is_delimiter(self.delimiter):
            cause = "one sign of ASCII, a space or a tab"
            raise InputError(f"delimiter must be {cause}, not {shown(self.delimiter)}")
        if self.separator == "":
            raise InputError("separator must not be empty")
        try:
            b"".join(map(codecs.encode, ["a"], [self.encoding or "utf-8"]))
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{shown(self.encoding)} is no known encoding") from None

    @property
    def keeps_types(self) -> bool:
        """Whether a frame's labels and numbers stay its own objects, and are not read as text."""
        return self.caller in ("from_frame", "constructor")

    def given(self) -> list[str]:
        names = (field.name for field in fields(self) if field.name != "caller")
        return [name for name in names if getattr(self, name) is not None]

    def allow(self, names: Collection[str], place: object, what: str) -> None:
        """Fails if any other option is given, since ``what`` would not heed it."""
        for name in self.given():
            if name not in (*names, "encoding", "maximize", "cover"):
                raise InputError(f"{place}: {self.hint(name)} does not apply to {what}")

    def hint(self, name: str, value: str | None = None) -> str:
        """An option as the user would write it."""
        if self.caller == "command":
            flag = "--column" if name == "columns" else f"--{name}".replace("_", "-")
            # A separator without quotes would be lost among the signs of the sentence.
            word = repr(value) if name == "separator" else shlex.quote(value or "")
            return flag if value is None else f"{flag} {word}"
        return self._argument(name, "" if value is None else repr(value))

    def column_hint(self, role: str, heading: str = "HEADING") -> str:
        if self.caller == "command":
            return self.hint("columns", f"{role}={heading}")
        return self._argument("columns", repr({role: heading}))

    def limit_hint(self, heading: str) -> str:
        if self.caller == "command":
            return self.hint("upper", f"{heading}=NUMBER")
        return self._argument("upper", f"{{{heading!r}: NUMBER}}")

    def ignore_hint(self, names: Sequence[str]) -> str:
        if self.caller == "command":
            return " ".join(self.hint("ignore", name) for name in names)
        return self._argument("ignore", repr([*(self.ignore or ()), *names]))

    def _argument(self, name: str, value: str) -> str:
        is_own = self.caller == "from_frame" and name in ("ignore", "labels")
        is_direct = self.caller == "read" or is_own
        return f"{name}={value}" if is_direct else f"mf.read(frame, {name}={value or '...'})"


def is_delimiter(text: str) -> bool:
    return (
        len(text) == 1
        and (text == "\t" or " " <= text <= "~")
        and not (text.isalnum() or text == '"')
    )
