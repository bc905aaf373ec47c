"""Bare edge lists: a line for each arc, with its two ends, and perhaps a weight or a dict."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from typing import Any

from ..._errors import ParseError, shown
from ..._intake.graph_forms import Listing
from ..._intake.headings import stem
from ..._intake.tables.layouts import END_HEADINGS
from ..source import Source
from .attributed import listing_of, number_in


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """With tabs or commas between its words, a label may have spaces."""
    sign = next(
        (own for own in "\t,;" if re.search(rf"^[^#%{{\n]*{own}", text, re.MULTILINE)), None
    )
    for line, content in enumerate(text.split("\n"), 1):
        if (content := content.strip()) and content[0] not in "#%":
            ends, brace, attributes = content.partition("{")
            words = [own.strip() for own in ends.strip().split(sign)]
            yield line, [*filter(None, words), *[brace + attributes] * bool(brace)]


def recognises(source: Source) -> bool:
    rows = [words for _, words in _rows(source.head.decode(errors="ignore"))]
    rows = rows[: -1 if len(source.head) < len(source.text) else None]
    are_thirds = all(
        own[2][0] == "{" or number_in(own[2]) is not None for own in rows[1:] if own[2:]
    )
    return len(rows) > 1 and set(map(len, rows)) in ({2}, {3}) and are_thirds


def listing(source: Source) -> Listing:
    rows, name = list(_rows(source.text.decode())), "weight"
    if rows and tuple(map(stem, rows[0][1][:2])) in END_HEADINGS:
        name = "".join(rows.pop(0)[1][2:3]) or name
    arcs = []
    for line, words in rows:
        if len(words) not in (2, 3) or len(words) != len(rows[0][1]):
            first = f", and line {rows[0][0]} has {len(rows[0][1])}" * (line > rows[0][0])
            raise ParseError(
                line,
                f"it has {len(words)} words{first}; an arc has two ends, and may have a weight",
            )
        arcs.append((words[0], words[1], _attributes(words[2], name, line) if words[2:] else {}))
    if not arcs:
        raise ParseError(None, "it has no arc")
    labels = dict.fromkeys(end for arc in arcs for end in arc[:2])
    return listing_of([(label, {}) for label in labels], arcs, is_directed=True)


def _attributes(word: str, name: str, line: int) -> dict[str, Any]:
    try:
        found = ast.literal_eval(word) if word[0] == "{" else {name: number_in(word)}
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        found = None
    if not isinstance(found, dict) or (word[0] != "{" and found[name] is None):
        raise ParseError(line, f"the {name} is {shown(word)}, which is not a number")
    return found
