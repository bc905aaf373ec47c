"""MPS, the format in which general solvers exchange linear programs."""

from __future__ import annotations

import re

from ..._errors import InputError, ParseError
from ..._problems.base import Problem
from ..._problems.interface import linear_model_of
from ..._problems.recognition import PROBLEMS, ColumnError, recognised
from ..base import Format
from ..source import Source
from .reading import read_model
from .text import model_text

_ROWS = re.compile(rb"^ROWS[ \t]*\n(\s|\*.*\n)*[NELG][ \t]", re.MULTILINE | re.IGNORECASE)


def text_of(problem: Problem) -> str:
    return model_text(linear_model_of(problem))


def _read(source: Source, name: str) -> Problem:
    try:
        model, lines = read_model(source.text)
        return recognised(model, name)
    except ColumnError as error:
        raise ParseError(int(lines[error.column]), str(error)) from None
    except InputError as error:
        raise ParseError(None, str(error)) from None


FORMAT = Format(
    name="mps",
    suffixes=(".mps",),
    recognises=lambda source: bool(_ROWS.search(source.head)),
    problems=PROBLEMS,
    read=_read,
    has_default=False,
)
