"""A data frame that a constructor takes as its graph."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..._errors import InputError, listed
from ..headings import plain, stem
from ..options import Options
from .arcs import ON_ARCS, read_arcs
from .frames import FrameSheet
from .grid import Book
from .headers import Header
from .layouts import ARCS
from .network import Network
from .reading import Reading
from .table import Table

#: The headings of a column that says what must come first.
_PREREQUISITES = {"requires", "needs", "dependson", "dependency", "prerequisite", "requirement"}
#: Headings such as ``0``, ``u`` or ``column_1``, which say nothing but their order.
_NAMELESS = re.compile(r"[a-z]|[a-z]*\d")


def read_frame(
    frame: Any, problem: str, weights: Mapping[str, Any], are_declared: bool
) -> tuple[Network, dict[str, str]]:
    """``weights`` are the constructor's arguments by role. Also returns the lines for a summary."""
    sheet, on_arcs = FrameSheet(frame), ON_ARCS.get(problem, [])
    named = {role: own for role, own in weights.items() if isinstance(own, str) and role in on_arcs}
    # A Series has the name of the column that it was taken from.
    taken = [own.name for own in weights.values() if isinstance(getattr(own, "name", 0), str)]
    ignore = [name for name in taken if name in sheet.keys and name not in named.values()]
    options = Options(columns=named, caller="constructor")
    header = sheet.header
    if not header.roles_in(ARCS, options):
        header, ends = _two_columns(sheet, problem)
        options = replace(options, columns=ends | named)
    reading = Reading(options, [Book(sheet.place, [sheet])])
    table = Table(reading, sheet, header, ARCS)
    table.roles |= {sheet.keys.index(name): "an argument" for name in ignore}
    given = [role for role, own in weights.items() if own is not ... and role not in named]
    return read_arcs(table, problem, given, are_declared), reading.summary()


def _two_columns(sheet: FrameSheet, problem: str) -> tuple[Header, dict[str, str]]:
    """They are the tails and the heads, unless their headings say or may say otherwise."""
    headings = sheet.header.headings[sheet.first :]
    telling = {word for role, others in ARCS.roles.items() for word in (role, *others)}
    if len(headings) != 2 or not telling.isdisjoint(map(stem, headings)) or len({*headings}) < 2:
        raise InputError(
            "a data frame of arcs needs the columns 'source' and 'target'; "
            f"this one has {listed(sheet.keys) or 'none'}"
        )
    first, second = (stem(heading) in _PREREQUISITES for heading in headings)
    is_nameless = all(_NAMELESS.fullmatch(plain(heading)) for heading in headings)
    if problem == "closure" and first == second and not is_nameless:
        raise InputError(
            f"the columns {listed(headings)} leave open which is the prerequisite; rename that one "
            "to 'source', and the one that needs it to 'target'"
        )
    texts = [*sheet.header.headings[: sheet.first], headings[0] or "0", headings[1] or "1"]
    tail, head = texts[-2:][:: -1 if second and not first else 1]
    return replace(sheet.header, headings=texts), {"source": tail, "target": head}
