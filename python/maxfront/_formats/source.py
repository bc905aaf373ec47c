"""A file as the UTF-8 text that the tokenisers take, and its name in their errors."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import _core
from .._data.numbers import Scaled
from .._errors import InputError, ParseError, shown
from .._intake.options import Options
from .opening import as_utf8, contents

#: How much of a file is looked at to tell its format.
_HEAD_BYTES = 1 << 16
_ZIP = b"PK\x03\x04"


@dataclass(frozen=True)
class Source:
    path: Path
    options: Options
    #: Empty for a workbook.
    text: bytes
    #: The bytes of a workbook.
    zipped: bytes = b""
    #: What each layout has made of it, so that none is tried twice.
    layouts: dict[object, Any] = field(default_factory=dict)

    @classmethod
    def open(cls, path: Path, options: Options) -> Source:
        with faults_in(path):
            data = contents(path)
            if data.startswith(_ZIP):
                return cls(path, options, b"", data)
            return cls(path, options, as_utf8(data, options))

    @property
    def plain_path(self) -> Path:
        """The path without ``.gz``."""
        return without_gz(self.path)

    @property
    def head(self) -> bytes:
        return self.text[:_HEAD_BYTES]

    @property
    def words_in_first_line(self) -> int:
        return len(self.head.lstrip().partition(b"\n")[0].split())

    @cached_property
    def leading_numbers(self) -> tuple[Scaled, int]:
        """The numbers before the first other word, and where that is."""
        return _core.read_numbers(self.text)


def take_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not {shown(path)}")
    return Path(path)


def without_gz(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


@contextmanager
def faults_in(place: Path | str) -> Iterator[None]:
    """Turns a ``ParseError`` into an ``InputError`` that names the file."""
    try:
        yield
    except ParseError as error:
        line = "" if error.line is None else f", line {error.line}"
        raise InputError(f"{place}{line}: {error.cause}") from None
