"""When the heading of a column, in a file or a data frame, stands for a name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from .._errors import InputError, listed, shown

#: What a heading may have beyond a role's name: a unit in brackets, or a word like ``ID``.
_EXTRA = re.compile(r"(?<=.)(\([^()]*\)|\[[^][]*\]|id|name|node)$")


def plain(heading: object) -> str:
    """Without case and spacing."""
    return "".join(str(heading).casefold().replace("_", " ").replace("-", " ").split())


def stem(heading: object) -> str:
    """Plain, and without a unit or a word like ``ID``."""
    return _EXTRA.sub("", plain(heading)[:100])


def find_heading(headings: Sequence[Any], name: object) -> int | None:
    """The position of the closest match, if there is any."""
    if name in headings:
        return headings.index(name)
    for form in plain, stem:
        found = [at for at, heading in enumerate(headings) if form(heading) == plain(name)]
        if len(found) > 1:
            rivals = listed([headings[at] for at in found], "or")
            raise InputError(f"{shown(name)} could be the column {rivals}; rename or drop one")
        if found:
            return found[0]
    return None
