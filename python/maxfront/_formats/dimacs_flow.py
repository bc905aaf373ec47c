"""DIMACS maximum-flow files. Nodes keep their numbers, from 1."""

from __future__ import annotations

import re

from .. import _core
from .._data.arrays import frozen
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.numbers import Numbers
from .._errors import ParseError
from .._intake.graphs import MAX_IMPLIED_NODES
from .._problems.base import Problem
from .base import NETWORK_PROBLEMS, Format, network_problem
from .source import Source


def _read(source: Source, problem: str) -> Problem:
    count, arcs, capacities, terminals = _core.read_dimacs_flow(source.text)
    if count > arcs.size + MAX_IMPLIED_NODES:
        cause = f"{count:,} nodes are promised; at most {MAX_IMPLIED_NODES:,} can be without arcs"
        raise ParseError(None, cause)
    labels = [end + 1 for end in terminals or ()]
    if len(set(labels)) == 1:
        raise ParseError(None, f"node {labels[0]} is both the source and the sink")
    graph = Graph(Labels(range(1, count + 1)), frozen(arcs))
    return network_problem(problem, graph, Numbers.from_text(capacities), *labels)


FORMAT = Format(
    name="dimacs-flow",
    suffixes=(".max",),
    recognises=lambda source: bool(re.search(rb"^[ \t]*p[ \t]+max\b", source.head, re.MULTILINE)),
    problems=NETWORK_PROBLEMS,
    read=_read,
)
