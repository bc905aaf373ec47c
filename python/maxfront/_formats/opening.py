"""The bytes of a file, within the limits on size, and their text."""

from __future__ import annotations

import gzip
import io
import json
import zlib
from collections.abc import Callable
from pathlib import Path

from .._errors import ParseError
from .._intake.options import Options
from .sizes import check_size

_CHUNK = 1 << 20
_GZIP, _OLD_WORKBOOK = b"\x1f\x8b", b"\xd0\xcf\x11\xe0"


def contents(path: Path) -> bytes:
    """Unpacked, if they are gzipped."""
    with path.open("rb") as file:
        check_size(path.stat().st_size)
        data = file.read() if path.is_file() else _capped(file, lambda: None)
    if data.startswith(_GZIP):
        try:
            data = _capped(gzip.GzipFile(fileobj=(packed := io.BytesIO(data))), packed.tell)
        except (EOFError, OSError, zlib.error) as error:
            raise ParseError(None, f"the gzip data is cut off or damaged ({error})") from None
    if data.startswith(_OLD_WORKBOOK):
        raise ParseError(None, "this is an old or locked workbook; save it as .xlsx or CSV")
    return data


def _capped(stream: io.BufferedIOBase, packed: Callable[[], int | None]) -> bytes:
    """``packed`` says how many bytes those so far were unpacked from."""
    kept = io.BytesIO()
    while kept.write(stream.read(_CHUNK)):
        check_size(kept.tell(), packed())
    return kept.getvalue()


def as_utf8(data: bytes, options: Options) -> bytes:
    """With ``\\n`` at the ends of its lines."""
    # The standard library reads byte-order marks only here.
    marked = json.detect_encoding(data)
    encoding = options.encoding if options.encoding and marked == "utf-8" else marked
    try:
        is_ready = encoding == "utf-8" and data.isascii()
        data = data if is_ready else data.decode(encoding).encode(errors="replace")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        hint = options.hint("encoding", "cp1252")
        cause = f"the text is not valid {encoding}; save it as UTF-8, or name its encoding"
        raise ParseError(line, f"{cause}, as with {hint} for Western Europe") from None
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (at := data.find(b"\0")) >= 0:
        cause = (
            f"there is a byte 0, which no text has; if it is one, pass {options.hint('encoding')}"
        )
        raise ParseError(data.count(b"\n", 0, at) + 1, cause)
    if not data or data.isspace():
        raise ParseError(None, "the file is empty")
    return data
