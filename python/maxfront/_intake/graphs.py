"""The one way in for graphs: fixes the order of the nodes, and attaches weights to the items."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arrays import private_copy
from .._errors import InputError, shown
from .._graph import Graph
from .._labels import Labels
from .._numbers import Numbers
from . import graph_forms
from .attributes import Reordered
from .graph_forms import Listing
from .labels import are_ids, label_list, take_labels
from .libraries import is_sparse
from .numbers import AMOUNT, GAIN, Rule
from .weights import Items, take_weights

Nodes: TypeAlias = int | Iterable[Hashable] | None

#: The most nodes without an arc that ids alone can imply. Ids beyond that are more likely labels,
#: and would cost gigabytes.
MAX_IMPLIED_NODES = 10_000_000


class GraphInput:
    """A user's graph, for as long as a problem is being built from it."""

    def __init__(self, graph: Any, nodes: Nodes, directed: bool = True) -> None:
        if isinstance(graph, Graph):
            self.graph, self._listing = graph, Listing((), graph.arcs, numbered=True)
            return
        listing = _ordered_listing(graph, None if nodes is None else take_labels(nodes, "nodes"))
        if directed and not listing.directed:
            raise InputError(
                "the graph is undirected, and this problem needs arcs with a direction; "
                "pass a directed graph"
            )
        if len(listing.labels) > _core.MAX_NODES or len(listing.arcs) > _core.MAX_ARCS:
            raise InputError(
                f"a graph can have at most {_core.MAX_NODES:,} nodes and {_core.MAX_ARCS:,} arcs"
            )
        arcs = private_copy(listing.arcs, np.uint32)
        keys = None if listing.keys is None else Labels(listing.keys)
        self.graph, self._listing = Graph(Labels(listing.labels), arcs, keys), listing

    def node_weights(self, given: Any, name: str = "weight") -> Numbers:
        listing = self._listing
        nodes = Items("node", self.graph.nodes, listing.node_attributes, listing.numbered)
        return take_weights(given, name, [name], nodes, GAIN)

    def arc_weights(self, given: Any, name: str, rule: Rule = AMOUNT) -> Numbers:
        listing = self._listing
        index = range(len(listing.arcs)) if listing.arc_index is None else listing.arc_index
        arcs = Items(
            "arc", self.graph.arc_labels, listing.arc_attributes, listing.arcs_in_order, index
        )
        return take_weights(given, name, [name, "weight"] if rule is AMOUNT else [name], arcs, rule)


def _ordered_listing(graph: Any, nodes: Sequence[Hashable] | None) -> Listing:
    if is_sparse(graph):
        listing = graph_forms.of_matrix(graph)
        if nodes is not None and len(nodes) != len(listing.labels):
            rows = len(listing.labels)
            raise InputError(f"nodes has {len(nodes)} labels, and the matrix has {rows} rows")
        return listing if nodes is None else replace(listing, labels=nodes)
    if isinstance(graph, np.ndarray) and graph.dtype.names:
        graph = list(zip(*(label_list(graph[name]) for name in graph.dtype.names), strict=True))
    if isinstance(graph, np.ndarray):
        graph = _two_columns(graph)
        if graph.dtype.kind in "iu":
            return _of_ids(graph, nodes)
    listing = graph_forms.listing(graph)
    if nodes is None and not listing.numbered and are_ids(listing.labels):
        nodes = range(len(listing.labels))
    return listing if nodes is None else _in_order(listing, nodes)


def _two_columns(array: NDArray[Any]) -> NDArray[Any]:
    """An array of arcs, in integers if its floats are whole, as ``np.loadtxt`` leaves them."""
    if np.ma.is_masked(array):
        raise InputError("the array of arcs has masked entries")
    array = np.asarray(array)
    if array.shape in ((0,), (0, 2)):
        return np.empty((0, 2), np.int64)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(
            f"an array of arcs must have the shape (m, 2), not {array.shape}; "
            "an adjacency matrix must be a SciPy sparse one"
        )
    if array.dtype.kind != "f":
        return array
    whole = (np.abs(array) < 2**53) & (array == np.floor(array))
    if not whole.all():
        arc, end = np.argwhere(~whole)[0]
        raise InputError(f"arc {arc} ends at {shown(array[arc, end])}, which is not a node id")
    return array.astype(np.int64)


def _of_ids(ids: NDArray[Any], nodes: Sequence[Hashable] | None) -> Listing:
    """An integer array holds positions, unless ``nodes`` has those integers as its labels."""
    counted = nodes is None or nodes == range(len(nodes))
    if nodes is not None and not counted:
        listing = graph_forms.of_label_array(ids) if _any_number(nodes) else None
        if listing is not None and not set(nodes).isdisjoint(listing.labels):
            return _in_order(listing, nodes)

    # Seen as unsigned, a negative id is a huge one, so one pass finds both faults.
    unsigned = ids.view(ids.dtype.str.replace("i", "u"))
    needed = int(unsigned.max()) + 1 if ids.size else 0
    allowed = min(ids.size + MAX_IMPLIED_NODES, _core.MAX_NODES) if nodes is None else len(nodes)
    allowed = min(allowed, np.iinfo(ids.dtype).max + 1)
    if needed > allowed:
        arc, end = np.argwhere(unsigned >= allowed)[0]
        fault = f"arc {arc} ends at {ids[arc, end]}"
        if nodes is not None:
            raise InputError(f"{fault}, but there are {len(nodes)} nodes, counted from 0")
        raise InputError(
            f"{fault}, but an array holds ids that count from 0; "
            "pass nodes=np.unique(arcs) to use its numbers as labels, or a count as nodes="
        )
    return Listing(range(needed) if nodes is None else nodes, ids, numbered=True)


def _any_number(labels: Iterable[Hashable]) -> bool:
    return any(issubclass(kind, Real) for kind in set(map(type, labels)))


def _in_order(listing: Listing, nodes: Sequence[Hashable]) -> Listing:
    position = Labels(nodes).positions()
    try:
        moved = np.fromiter(map(position.__getitem__, listing.labels), np.uint32)
    except KeyError as error:
        raise InputError(
            f"the graph has the node {shown(error.args[0])}, and nodes does not"
        ) from None
    origins = np.full(len(nodes), -1)
    origins[moved] = np.arange(len(moved))
    return replace(
        listing,
        labels=nodes,
        arcs=moved[listing.arcs],
        node_attributes=Reordered(listing.node_attributes, origins.tolist()),
        numbered=True,
    )
