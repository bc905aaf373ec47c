"""The bytes of a file, within the limits on size, and their text."""

from __future__ import annotations

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path

from .. import _core
from .._errors import ParseError
from .options import Options
from .sizes import check_size
from .workbook import Workbook

#: No more than this is kept of packed data until its size is known.
_UNSEEN_BYTES = 200 * 10**6
_CHUNK = 1 << 20
#: A file with so few bytes 0 is a damaged text, and the error can name a line.
_STRAY_ZEROS = 2

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def contents(path: Path, options: Options) -> bytes:
    """Unpacked, if they are gzipped."""
    with path.open("rb") as file:
        if path.is_file():
            check_size(path.stat().st_size)
            _check_start(file.read(_CHUNK), options)
            data = path.read_bytes()
        else:
            whole = bytearray(file.read(_CHUNK))
            _check_start(bytes(whole), options)
            while chunk := file.read(_CHUNK):
                whole += chunk
                check_size(len(whole))
            data = bytes(whole)
    if not data.startswith(b"\x1f\x8b"):
        return data
    kept, size = [], 0
    for chunk in _unpacked(data):
        if (size := size + len(chunk)) <= _UNSEEN_BYTES:
            kept.append(chunk)
    return b"".join(kept if size <= _UNSEEN_BYTES else _unpacked(data))


def _unpacked(data: bytes) -> Iterator[bytes]:
    size, line = 0, 1
    try:
        with gzip.GzipFile(fileobj=(packed := io.BytesIO(data))) as file:
            while chunk := file.read1(_CHUNK):
                size, line = size + len(chunk), line + chunk.count(b"\n")
                check_size(size, packed.tell())
                yield chunk
    except EOFError:
        raise ParseError(line, "the gzip data is cut off") from None
    except (OSError, zlib.error) as error:
        raise ParseError(line, f"the gzip data is damaged ({error})") from None


def _check_start(start: bytes, options: Options) -> None:
    if start.startswith(_OLD_WORKBOOK):
        raise ParseError(None, "this is an old or locked workbook; save it as .xlsx or CSV")
    is_packed = start.startswith((b"\x1f\x8b", Workbook.MARK))
    is_text = options.encoding or start.startswith(tuple(_MARKS)) or start.count(0) <= _STRAY_ZEROS
    if not (is_packed or is_text):
        raise ParseError(
            None, f"this is not a text file; if it is, pass {options.hint('encoding', 'utf-16-le')}"
        )


def as_utf8(data: bytes, options: Options) -> bytes:
    """With ``\\n`` at the ends of its lines."""
    if options.encoding or not _core.is_plain_text(data):
        data = _converted(data, options)
    if not data or data.isspace():
        raise ParseError(None, "the file is empty")
    return data


def _converted(data: bytes, options: Options) -> bytes:
    _check_start(data[:_CHUNK], options)
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if (encoding := marked or options.encoding) or not data.isascii():
        text = _decoded(data, [encoding] if encoding else ["utf-8", "cp1252"], options)
        data = text.removeprefix("\ufeff").encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (at := data.find(b"\0")) >= 0:
        raise ParseError(data.count(b"\n", 0, at) + 1, "there is a byte 0, which no text has")
    return data


def _decoded(data: bytes, encodings: list[str], options: Options) -> str:
    for encoding in encodings:
        try:
            return data.decode(encoding)
        except UnicodeError as error:
            before = data[: getattr(error, "start", 0)]
    line = before.decode(encoding, "ignore").count("\n") + 1 if before else 1
    cause = f"the text is not valid {' or '.join(encodings)}"
    raise ParseError(line, f"{cause}; name its encoding with {options.hint('encoding')}")
