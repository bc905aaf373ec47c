"""What a file format must say about itself."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from .._data.graph import Graph
from .._errors import InputError, ParseError
from .._problems.antichain import MaxAntichain
from .._problems.base import Problem
from .._problems.closure import MaxClosure
from .._problems.flow import MinFlow
from .._problems.front import MaxFront
from .._problems.interface import described
from .._problems.packing import MaxClique, VertexPacking
from .._problems.path_cover import MinPathCover
from .._problems.peak import PeakUsage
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
    #: A table checks its options itself.
    is_table: bool = False
    #: Those that a format takes that is no table.
    options: tuple[str, ...] = ()
    #: For a format of bare numbers: how many its first line usually has.
    first_line: tuple[int, ...] = ()
    #: And the share of a file's numbers that its counts account for before any fault.
    reach: Callable[[Source], float] = lambda _: 0.0


#: The problems that a network with numbers on its arcs can stand for.
NETWORK_PROBLEMS = ("front", "flow", "antichain", "paths")
#: And those of a graph whose directions do not count.
GRAPH_PROBLEMS = {"packing": VertexPacking, "clique": MaxClique}
#: What a workflow's peak is of.
PEAK_PROBLEMS = ("peak-disk", "peak-memory", "peak-cores")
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


def peak_problem(
    name: str, graph: Graph, amounts: Any, duration: Any, unit_bytes: int | None
) -> Problem:
    """From an amount for each task. On disk, that is one file, which all its children read."""
    try:
        if name != "peak-disk":
            return described(PeakUsage(graph, amounts, duration=duration), None, unit_bytes)
        readers: list[list[Any]] = [[] for _ in graph.nodes]
        for tail, head in zip(
            graph.arcs[:, 0].tolist(), graph.nodes.take(graph.arcs[:, 1]), strict=True
        ):
            readers[tail].append(head)
        files = dict(zip(graph.nodes, zip(amounts, graph.nodes, readers, strict=True), strict=True))
        return described(PeakUsage(graph, files=files, duration=duration), None, unit_bytes)
    except InputError as error:
        raise ParseError(None, str(error)) from None
