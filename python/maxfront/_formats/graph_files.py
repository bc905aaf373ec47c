"""Undirected graphs in DIMACS and METIS files. Nodes keep their numbers, from 1."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

from .. import _core
from .._data.arrays import Ids, frozen
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.numbers import Numbers, Scaled
from .._errors import ParseError
from .._intake.graphs import MAX_IMPLIED_NODES
from .._problems.base import Problem
from .base import GRAPH_PROBLEMS, Format
from .source import Source

#: The suffixes that say which problem a graph was made for. A vertex cover is a packing's rest.
_MADE_FOR = {".clq": "clique", ".wclq": "clique", ".mwvc": "packing", ".mis": "packing"}


def _read(
    parse: Callable[[bytes, int], tuple[Ids, Scaled]], source: Source, problem: str
) -> Problem:
    edges, scaled = parse(source.text, MAX_IMPLIED_NODES)
    name = problem or _MADE_FOR.get(source.plain_path.suffix.lower())
    if name is None:
        raise ParseError(None, "a graph leaves the problem open; name it as 'packing' or 'clique'")
    weights = Numbers.from_text(scaled)
    return GRAPH_PROBLEMS[name](Graph(Labels(range(1, len(weights) + 1)), frozen(edges)), weights)


def _is_dimacs(source: Source) -> bool:
    return bool(re.search(rb"^[ \t]*p[ \t]+(?!max\b)[a-z]+[ \t]+\d+\b", source.head, re.MULTILINE))


def _is_metis(source: Source) -> bool:
    try:
        _core.read_metis(source.text, 0)
    except ParseError:
        return False
    return True


DIMACS = Format(
    name="dimacs-graph",
    suffixes=(*_MADE_FOR, ".col", ".gr", ".grf", ".gph"),
    recognises=_is_dimacs,
    problems=tuple(GRAPH_PROBLEMS),
    read=partial(_read, _core.read_dimacs_graph),
    has_default=False,
)
METIS = Format(
    name="metis",
    suffixes=(".graph", ".metis"),
    recognises=_is_metis,
    problems=tuple(GRAPH_PROBLEMS),
    read=partial(_read, _core.read_metis),
    has_default=False,
)
