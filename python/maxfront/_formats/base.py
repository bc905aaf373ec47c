"""What a file format must say about itself."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._data.graph import Graph
from .._errors import InputError, ParseError
from .._problems.antichain import MaxAntichain
from .._problems.base import Problem
from .._problems.closure import MaxClosure
from .._problems.flow import MinFlow
from .._problems.front import MaxFront
from .._problems.packing import MaxClique, VertexPacking
from .._problems.path_cover import MinPathCover
from .source import Source


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    #: Whether the start of a file is in this format.
    recognises: Callable[[Source], bool]
    #: The problems that a file can be read as; the first is the default.
    problems: tuple[str, ...]
    #: Reads a file as the problem of that name, or raises ``ParseError``. A format that can hold
    #: several gives a function for each.
    read: Callable[[Source, str], Problem | list[Callable[[], Problem]]]
    #: Otherwise the content decides, and ``read`` gets an empty name unless one was asked for.
    has_default: bool = True
    #: Only tables take other options than the encoding and the sense.
    is_table: bool = False
    #: For the command line: what the value of a problem measures, where that is not plain.
    meanings: Mapping[str, str] = field(default_factory=dict)
    #: For a format of bare numbers: how many its first line usually has.
    first_line: tuple[int, ...] = ()
    #: And the share of a file's numbers that its counts account for before any fault.
    reach: Callable[[Source], float] = lambda _: 0.0


#: The problems that a network with numbers on its arcs can stand for.
NETWORK_PROBLEMS = ("front", "flow", "antichain", "paths")
#: And those of a graph whose directions do not count.
GRAPH_PROBLEMS = {"packing": VertexPacking, "clique": MaxClique}
#: All that need no more than a graph and weights on its nodes.
NODE_PROBLEMS: dict[str, Callable[[Graph, Any], Problem]] = {
    "closure": MaxClosure,
    "antichain": MaxAntichain,
    **GRAPH_PROBLEMS,
}


def network_problem(
    name: str,
    graph: Graph,
    capacities: Any,
    source: Hashable = None,
    sink: Hashable = None,
    upper: Any = None,
) -> Problem:
    if name == "antichain":
        return MaxAntichain(graph)
    if name == "paths":
        return MinPathCover(graph)
    if name == "flow":
        try:
            return MinFlow(graph, capacities, upper, source=source, sink=sink)
        except InputError as error:
            raise ParseError(None, str(error)) from None
    return MaxFront(graph, capacities, source=source, sink=sink)
