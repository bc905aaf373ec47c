"""MPS, LP and OPB: the formats in which general solvers exchange linear programs."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

from ..._data.opb import opb_text
from ..._data.problem import data_of
from ..._errors import ColumnError, InputError, ParseError, shown, warn
from ..._problems.base import Problem
from ..._problems.interface import linear_model_of
from ..._problems.linear_program import program_of
from ..._problems.recognition import PROBLEMS, recognised
from ..base import Format
from ..source import Source
from . import lp, mps
from .reading import read_model

#: How each format starts.
_MARKS = {
    "mps": rb"^ROWS[ \t]*\n(\s|\*.*\n)*[NELG][ \t]",
    "lp": rb"\A(\s|\\.*\n)*m(in|ax)(imi[sz]e|imum)?"
    rb"(\s*\n|:\s*\n|[ \t]+[^\s,;|].*\n\s*(subject to|s\.?t\.?\s))",
    "opb": rb"\A\*\s*#variable=|\A(\s|\*.*\n)*(m(in|ax):\s*)?"
    rb"([-+]?\d+\s+~?x\d+\s*)+([<>]?=\s*[-+]?\d+\s*)?;",
}
WRITERS: dict[str, Callable[[Problem], str]] = {
    ".mps": lambda problem: mps.model_text(linear_model_of(problem)),
    ".lp": lambda problem: lp.model_text(linear_model_of(problem)),
    ".opb": lambda problem: opb_text(data_of(problem.to_program())),
}


def _read(format: str, source: Source, name: str) -> Problem:
    contents = read_model(source.text, format)
    if contents.skipped:
        line, vector = contents.skipped
        warn(
            f"{source.path}, line {line}: only the first vector of a section is read, "
            f"and not {shown(vector)}"
        )
    try:
        model = contents.model()
        try:
            return program_of(model) if name == "program" else recognised(model, name)
        except ColumnError:
            if name:
                raise
        return program_of(model)
    except ColumnError as error:
        raise ParseError(int(contents.lines[error.column]), str(error)) from None
    except InputError as error:
        raise ParseError(None, str(error)) from None


def _recognises(format: str, source: Source) -> bool:
    return bool(re.search(_MARKS[format], source.head, re.MULTILINE | re.IGNORECASE))


FORMATS = [
    Format(
        name,
        (f".{name}",),
        partial(_recognises, name),
        (*PROBLEMS, "program"),
        partial(_read, name),
        has_default=False,
    )
    for name in _MARKS
]
