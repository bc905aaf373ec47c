"""Lists the nodes and arcs of each kind of graph object, in that object's own order."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set, Sized
from dataclasses import dataclass, replace
from itertools import chain
from numbers import Number
from operator import methodcaller
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, shown
from .attributes import NO_ATTRIBUTES, Attributes, Columns, Records
from .labels import by_first_appearance, is_hashable, is_missing, label_list, positions_in
from .libraries import is_instance


@dataclass
class Listing:
    """A graph before ``nodes=`` is applied."""

    labels: Sequence[Hashable]
    #: An ``(m, 2)`` array of positions in ``labels``, which may still be the user's own.
    arcs: NDArray[Any]
    directed: bool = True
    keys: list[Hashable] | None = None
    node_attributes: Attributes = NO_ATTRIBUTES
    arc_attributes: Attributes = NO_ATTRIBUTES
    #: Whether the object itself numbers its nodes, so that node weights can go by position.
    numbered: bool = False
    arcs_in_order: bool = True
    #: A data frame's index, by which a Series of arc weights is matched.
    arc_index: Any = None


def listing(graph: Any) -> Listing:
    """Any graph object but an array of ids, a sparse matrix or a data frame."""
    if isinstance(graph, Listing):
        return graph
    if is_instance(graph, "networkx", "Graph"):
        return _networkx(graph)
    if is_instance(graph, "rustworkx", "PyDiGraph", "PyGraph"):
        return _rustworkx(graph)
    if is_instance(graph, "igraph", "Graph"):
        return _igraph(graph)
    if isinstance(graph, np.ndarray):
        return of_label_array(graph)
    if isinstance(graph, Mapping) and not isinstance(graph, Set):
        raise InputError(
            "a dict is not taken as a graph, because libraries read one in opposite directions; "
            "pass (tail, head) pairs, or use MaxClosure.from_requirements"
        )
    if isinstance(graph, str | bytes) or not isinstance(graph, Iterable):
        hint = "; a file is opened by maxfront.read" if isinstance(graph, str | PathLike) else ""
        raise InputError(
            "graph must be a graph object, an array, a data frame, a sparse matrix or an iterable "
            f"of (tail, head) pairs, not {type(graph).__name__}{hint}"
        )
    return replace(_pairs(list(graph)), arcs_in_order=not isinstance(graph, set | frozenset))


def of_matrix(matrix: Any, are_weights: bool) -> Listing:
    """A stored zero is an arc only if the values ``are_weights``."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, and this one is {matrix.shape}")
    entries = matrix.tocoo()
    # These formats store zeros to fill up their blocks or diagonals.
    if (matrix.format in ("bsr", "dia") or not are_weights) and not entries.data.all():
        entries = entries.copy()
        entries.eliminate_zeros()
    return Listing(
        range(matrix.shape[0]),
        np.column_stack([entries.row, entries.col]),
        arc_attributes=Columns(["weight"], lambda _: entries.data),
        numbered=True,
    )


def of_label_array(ends: NDArray[Any]) -> Listing:
    """An ``(m, 2)`` array whose entries are labels."""
    if ends.dtype.kind not in "iu":
        return _of_ends(label_list(ends.ravel()))
    labels, positions = by_first_appearance(ends.ravel())
    return Listing(labels, positions.reshape(-1, 2))


def of_requirements(requirements: Any, weight: Any) -> Listing:
    """``{item: prerequisites}``, with any further items that ``weight`` has keys for."""
    if not isinstance(requirements, Mapping):
        kind = type(requirements).__name__
        raise InputError(f"requirements must map each item to its prerequisites, not be a {kind}")
    mentions: list[Any] = []
    ends: list[Any] = []
    for item, required in requirements.items():
        if isinstance(required, str | bytes) or not isinstance(required, Iterable):
            raise InputError(
                f"the prerequisites of {shown(item)} are {shown(required)}; "
                "pass a list, even of one item or none"
            )
        mentions.append(item)
        for prerequisite in required:
            if not is_hashable(prerequisite):
                raise InputError(f"{shown(item)} requires the unhashable {shown(prerequisite)}")
            mentions.append(prerequisite)
            ends += prerequisite, item
    if isinstance(weight, Mapping) or is_instance(weight, "pandas", "Series"):
        mentions.extend(weight.keys())
    labels = list(dict.fromkeys(mentions))
    return Listing(labels, positions_in(labels, ends).reshape(-1, 2))


def _pairs(arcs: list[Any]) -> Listing:
    if np.ndarray in set(map(type, arcs)):
        arcs = [label_list(arc) if getattr(arc, "ndim", 0) else arc for arc in arcs]
    if not all(map(_is_pair_type, set(map(type, arcs)))) or set(map(len, arcs)) - {2}:
        at = next(i for i, a in enumerate(arcs) if not _is_pair_type(type(a)) or len(a) != 2)
        raise InputError(
            f"arc {at} is {shown(arcs[at])}, which is not a (tail, head) pair; "
            "weights go in an argument of their own"
        )
    return _of_ends(list(chain.from_iterable(arcs)))


def _is_pair_type(kind: type) -> bool:
    return issubclass(kind, Sized) and not issubclass(
        kind, str | bytes | Set | Mapping | np.ndarray
    )


def _of_ends(ends: list[Any]) -> Listing:
    """From the labels tail, head, tail, head and so on."""
    try:
        labels = list(dict.fromkeys(ends))
    except TypeError:
        at = next(i for i, end in enumerate(ends) if not is_hashable(end))
        raise InputError(f"arc {at // 2} ends at {shown(ends[at])}, which is unhashable") from None
    if not set(map(type, labels)) <= {str, int, tuple}:
        for label in filter(is_missing, labels):
            at = next(i for i, end in enumerate(ends) if end is label)
            raise InputError(f"the {('tail', 'head')[at % 2]} of arc {at // 2} is missing")
    return Listing(labels, positions_in(labels, ends).reshape(-1, 2))


def _networkx(graph: Any) -> Listing:
    labels = list(graph)
    node_attributes = Records(lambda: graph.nodes.values())
    if graph.is_multigraph() or not graph.is_directed():
        edges = list(graph.edges(data=True, **({"keys": True} if graph.is_multigraph() else {})))
        return Listing(
            labels,
            positions_in(labels, chain.from_iterable(edge[:2] for edge in edges)).reshape(-1, 2),
            directed=graph.is_directed(),
            keys=[edge[2] for edge in edges] if graph.is_multigraph() else None,
            node_attributes=node_attributes,
            arc_attributes=Records(lambda: (edge[-1] for edge in edges)),
        )
    # The order of `graph.edges`, from the adjacency dicts, with no Python step for an arc.
    adjacency = dict(graph.adjacency())
    rows = adjacency.values()
    tails = np.repeat(positions_in(labels, adjacency), np.fromiter(map(len, rows), np.intp))
    return Listing(
        labels,
        np.column_stack([tails, positions_in(labels, chain.from_iterable(rows))]),
        node_attributes=node_attributes,
        arc_attributes=Records(lambda: chain.from_iterable(map(methodcaller("values"), rows))),
    )


def _rustworkx(graph: Any) -> Listing:
    """Labels are the node indices, which have holes once a node is removed."""
    labels = list(graph.node_indices())
    ends = np.array(graph.edge_list(), np.int64).reshape(-1, 2)

    def record(payload: Any, name_of_number: str) -> Mapping[Any, Any]:
        if isinstance(payload, Number):
            return {name_of_number: payload}
        return payload if isinstance(payload, Mapping) else {}

    return Listing(
        labels,
        np.searchsorted(labels, ends),
        directed=is_instance(graph, "rustworkx", "PyDiGraph"),
        # A number on a node may be its name.
        node_attributes=Records(lambda: (record(node, "payload") for node in graph.nodes())),
        arc_attributes=Records(lambda: (record(edge, "weight") for edge in graph.edges())),
    )


def _igraph(graph: Any) -> Listing:
    """Labels are the vertex names if all have a name of their own, and else the ids."""
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    named = all(map(is_hashable, names)) and len(set(names) - {None}) == graph.vcount()
    return Listing(
        names if named else range(graph.vcount()),
        np.array(graph.get_edgelist(), np.int64).reshape(-1, 2),
        directed=graph.is_directed(),
        node_attributes=Columns(graph.vs.attributes(), graph.vs.__getitem__),
        arc_attributes=Columns(graph.es.attributes(), graph.es.__getitem__),
        numbered=True,
    )
