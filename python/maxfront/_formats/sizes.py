"""The limits on the size of a file."""

from __future__ import annotations

from .._errors import ParseError

#: The largest file, packed or not. Lines and rows are counted in 32 bits.
MOST_BYTES = 4 * 10**9
#: Packed data may always grow to this many bytes, which any machine has room for.
_FREE_BYTES = 50 * 10**6
#: It may grow by this many more for each of its own. Text shrinks some tenfold, and a run of one
#: byte a thousandfold.
_MOST_GROWTH = 200


def most_unpacked(packed: int) -> int:
    return _FREE_BYTES + _MOST_GROWTH * packed


def check_size(size: int, packed: int | None = None) -> None:
    if size > MOST_BYTES:
        raise ParseError(None, f"it holds more than {MOST_BYTES // 10**9} GB, which is the limit")
    if packed is not None and size > most_unpacked(packed):
        cause = f"it unpacks to more than {_MOST_GROWTH} times its size, which is the limit"
        raise ParseError(None, f"{cause}; if it is sound, pass it unpacked, or as CSV")
