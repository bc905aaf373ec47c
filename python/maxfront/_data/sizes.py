"""Sizes in bytes, as people write and read them."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from fractions import Fraction

from .numbers import Number

_PREFIXES = "kmgtp"
_UNIT = r"(bytes?|b)|([kmgtp])(i?)b?"
_SIZE = re.compile(rf"(\d{{1,40}}(?:\.\d{{0,40}})?|\.\d{{1,40}})\s*({_UNIT})", re.IGNORECASE)


def bytes_in(unit: str) -> int | None:
    """Of ``GB``, which is a power of ten, or ``GiB``."""
    if not (found := re.fullmatch(_UNIT, unit.lower())):
        return None
    base: int = 1024 if found[3] else 1000
    return 1 if found[1] else int(base ** (_PREFIXES.index(found[2]) + 1))


def size_in(text: str) -> Fraction | None:
    """The bytes of a text such as ``1.5 GB``."""
    found = _SIZE.fullmatch(text.strip())
    return Fraction(Decimal(found[1])) * (bytes_in(found[2]) or 1) if found else None


def size_text(size: Number) -> str:
    """To three digits."""
    rounded = Decimal(f"{float(size):.3g}")
    step = min(max(rounded.adjusted() // 3, 0), len(_PREFIXES))
    unit = ["byte" if size == 1 else "bytes", "kB", "MB", "GB", "TB", "PB"][step]
    return f"{(rounded / 1000**step).normalize():f} {unit}"


def whole_size(value: object) -> int | None:
    """The same as ``size_in``, rounded up to a byte. Nothing needs no unit."""
    size = 0 if value in (0, "0") else size_in(value) if isinstance(value, str) else None
    return None if size is None else math.ceil(size)
