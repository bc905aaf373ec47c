"""What a user can say about a file, and how messages name those options."""

from __future__ import annotations

import codecs
import os
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields

from .._arguments import check_choice
from .._errors import InputError, ParseError, shown


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of ``read`` that a format may take. ``None`` is not given."""

    encoding: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] | None = None
    separator: str | None = None
    nodes: str | os.PathLike[str] | None = None
    limits: str | os.PathLike[str] | None = None
    source: str | None = None
    sink: str | None = None
    optional: bool | None = None
    #: Whether messages name flags, and not arguments.
    as_flags: bool = False

    def __post_init__(self) -> None:
        kinds = {"columns": Mapping, "optional": bool}
        for name in self.given():
            value, is_path = getattr(self, name), name in ("nodes", "limits")
            if not isinstance(value, (str, os.PathLike) if is_path else kinds.get(name, str)):
                wanted = {"columns": "a dict", "optional": "True or False"}.get(name, "text")
                raise InputError(f"{name} must be {wanted}, not {shown(value)}")
        for role, heading in (self.columns or {}).items():
            if not isinstance(heading, str):
                raise InputError(f"the column of {shown(role)} must be text, not {shown(heading)}")
        if self.decimal is not None:
            check_choice("decimal", self.decimal, ".,")
        if self.delimiter is not None and not is_delimiter(self.delimiter):
            cause = "one sign of ASCII, a space or a tab"
            raise InputError(f"delimiter must be {cause}, not {shown(self.delimiter)}")
        if self.separator == "":
            raise InputError("separator must not be empty")
        try:
            b"".join(map(codecs.encode, ["a"], [self.encoding or "utf-8"]))
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{shown(self.encoding)} is no known encoding") from None

    def given(self) -> list[str]:
        names = (field.name for field in fields(self) if field.name != "as_flags")
        return [name for name in names if getattr(self, name) is not None]

    def allow(self, names: Collection[str], what: str) -> None:
        """Fails if any other option is given, since ``what`` would not heed it."""
        for name in self.given():
            if name not in names:
                raise ParseError(None, f"{self.hint(name)} does not apply to {what}")

    def hint(self, name: str, value: str | None = None) -> str:
        """An option as the user would write it."""
        if self.as_flags:
            flag = "--column" if name == "columns" else f"--{name}"
            return flag if value is None else f"{flag} {shlex.quote(value)}"
        return f"{name}=" if value is None else f"{name}={value!r}"

    def column_hint(self, role: str, heading: str = "HEADING") -> str:
        if self.as_flags:
            return self.hint("columns", f"{role}={heading}")
        return f"columns={ {role: heading} }"


def is_delimiter(text: str) -> bool:
    return (
        len(text) == 1
        and (text == "\t" or " " <= text <= "~")
        and not (text.isalnum() or text == '"')
    )
