"""When the heading of a column, or the name of an attribute, stands for a name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from .._data.sizes import bytes_in

#: What a heading may have beyond a role's name: a unit in brackets, or a word like ``ID``.
_EXTRA = re.compile(r"(?<=.)(\([^()]*\)|\[[^][]*\]|id|name|node)$")
_SIZE_UNIT = re.compile(r"(?:[\W_]?in)?[\W_]{0,3}(bytes|(?<![a-z])[kmgtp]i?b)[])]?$", re.IGNORECASE)


def plain(heading: object) -> str:
    """Without case and spacing."""
    text = unicodedata.normalize("NFC", str(heading)).casefold()
    return "".join(text.replace("_", " ").replace("-", " ").split())


def stem(heading: object) -> str:
    """Plain, and without a unit or a word like ``ID``."""
    return _EXTRA.sub("", plain(without_unit(str(heading)[:100])))


def words_of(heading: object) -> list[str]:
    """In lower case. A capital after a small letter starts a word too."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading)).casefold())


def called(headings: Sequence[Any], name: str) -> list[int]:
    """The positions of the closest matches: as written, or plain, or without a unit."""
    for form, wanted in (str, name), (plain, plain(name)), (stem, plain(name)):
        if found := [at for at, heading in enumerate(headings) if form(heading) == wanted != ""]:
            return found
    return []


def unit_bytes_of(heading: str) -> int | None:
    """The bytes of the unit that it ends in, as ``Memory (GB)`` and ``mem_mb`` do."""
    found = _SIZE_UNIT.search(heading)
    return bytes_in(found[1]) if found else None


def without_unit(heading: str) -> str:
    return _SIZE_UNIT.sub("", heading) or heading
