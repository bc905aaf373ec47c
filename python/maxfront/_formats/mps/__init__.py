"""MPS, the format in which general solvers exchange linear programs."""

from __future__ import annotations

import re

from ..base import Format
from .recognition import PROBLEMS, problem_of
from .text import text_of

__all__ = ["FORMAT", "text_of"]

_ROWS = re.compile(rb"^ROWS[ \t]*\n(\s|\*.*\n)*[NELG][ \t]", re.MULTILINE | re.IGNORECASE)

FORMAT = Format(
    name="mps",
    suffixes=(".mps",),
    recognises=lambda source: bool(_ROWS.search(source.head)),
    problems=PROBLEMS,
    read=problem_of,
    has_default=False,
)
