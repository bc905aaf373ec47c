"""Opens a file as the UTF-8 text that the tokenisers take, and names it in their errors."""

from __future__ import annotations

import codecs
import gzip
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import _core
from .._errors import InputError, ParseError, shown
from .._numbers import Scaled

#: How much of a file is looked at to tell its format, and to find a table's header.
_HEAD_BYTES = 1 << 16

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Source:
    path: Path
    text: bytes

    @classmethod
    def open(cls, path: Path) -> Source:
        with faults_in(path):
            return cls(path, _as_utf8(_unpacked(path.read_bytes())))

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

    def json(self, **options: Any) -> Any:
        try:
            return json.loads(self.text, **options)
        except json.JSONDecodeError as error:
            raise ParseError(error.lineno, f"this is not valid JSON: {error.msg}") from None
        except (RecursionError, ValueError, ArithmeticError):
            raise ParseError(None, "the JSON is nested too deeply, or has a huge number") from None


def take_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not {shown(path)}")
    return Path(path)


def without_gz(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


@contextmanager
def faults_in(path: Path) -> Iterator[None]:
    """Turns a ``ParseError`` into an ``InputError`` that names the file."""
    try:
        yield
    except ParseError as error:
        place = path if error.line is None else f"{path}, line {error.line}"
        raise InputError(f"{place}: {error.cause}") from None


def _unpacked(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return gzip.decompress(data)
    except EOFError:
        raise ParseError(None, "the gzip data is cut off") from None
    except (OSError, zlib.error) as error:
        raise ParseError(None, f"the gzip data is damaged ({error})") from None


def _as_utf8(data: bytes) -> bytes:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and b"\0" in data:
        raise ParseError(None, "this is not a text file")
    if not data.isascii():
        data = _decoded(data, [encoding] if encoding else ["utf-8-sig", "cp1252"]).encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data or data.isspace():
        raise ParseError(None, "the file is empty")
    return data


def _decoded(data: bytes, encodings: list[str]) -> str:
    for encoding in encodings:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise ParseError(None, "the text is not valid UTF-8, UTF-16 or Windows-1252")
