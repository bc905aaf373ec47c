"""MineLib's ultimate-pit problems: values in a ``.upit`` file, and precedences in a ``.prec``."""

from __future__ import annotations

import re

from .. import _core
from .._data.arrays import frozen
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.numbers import Numbers
from .._errors import ParseError
from .._problems.base import Problem
from .._problems.closure import MaxClosure
from .base import Format
from .source import Source, faults_in


def _beside(source: Source, suffix: str) -> Source:
    plain = source.plain_path
    for ending in (suffix, f"{suffix}.gz", suffix.upper()):
        if (path := plain.with_suffix(ending)).is_file():
            return Source.open(path, source.options)
    raise ParseError(None, f"it needs {plain.with_suffix(suffix).name} beside it, plain or gzipped")


def _read(source: Source, problem: str) -> Problem:
    from_precedences = source.plain_path.suffix.lower() == ".prec"
    upit = _beside(source, ".upit") if from_precedences else source
    with faults_in(upit.path):
        values = Numbers.from_text(_core.read_minelib_values(upit.text))
    prec = source if from_precedences else _beside(source, ".prec")
    with faults_in(prec.path):
        arcs = _core.read_minelib_precedences(prec.text, len(values))
    return MaxClosure(Graph(Labels(range(len(values))), frozen(arcs)), values)


FORMAT = Format(
    name="minelib",
    suffixes=(".upit", ".prec"),
    recognises=lambda source: bool(re.search(rb"^[ \t]*NBLOCKS *:", source.head, re.MULTILINE)),
    problems=("closure",),
    read=_read,
)
