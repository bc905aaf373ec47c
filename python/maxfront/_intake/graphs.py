"""The one way in for graphs: fixes the order of the nodes, and attaches weights to the items."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.arrays import greatest, private_copy
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.numbers import Numbers
from .._errors import InputError, shown
from . import graph_forms
from .attributes import NO_ATTRIBUTES, Reordered
from .graph_forms import Listing
from .labels import are_ids, label_list, take_labels
from .libraries import is_frame, is_sparse
from .numbers import GAIN, LIMIT, NOT_NEGATIVE, Rule
from .tables.arc_frames import read_frame
from .weights import Items, attribute_of, refuse_unread_numbers, take_weights

Nodes: TypeAlias = int | Iterable[Hashable] | None

#: The most nodes without an arc that ids alone can imply. Ids beyond that are more likely labels,
#: and would cost gigabytes.
MAX_IMPLIED_NODES = 10_000_000
#: The attributes that stand for an argument that is left out.
_DEFAULTS = {
    "weight": ["weight"],
    "usage": ["usage", "weight"],
    "capacity": ["capacity", "weight"],
    "lower": ["lower", "weight"],
    "upper": ["upper", "capacity"],
}


class GraphInput:
    """A user's graph, for as long as the ``problem`` of that name is being built from it.

    ``weights`` are the problem's arguments for the numbers on the arcs, or ``weight`` for those on
    the nodes. One that is left out is ``...``.
    """

    def __init__(self, graph: Any, nodes: Nodes, problem: str, **weights: Any) -> None:
        is_array = type(graph) is np.ndarray
        self._weights, self._is_matrix = weights, not is_array and is_sparse(graph)
        #: For the summary of a result, what the columns of a data frame were read as.
        self.reading: dict[str, str] = {}
        if isinstance(graph, Graph):
            self.graph, self._listing = graph, Listing((), graph.arcs, numbered=True)
            return
        order = None if nodes is None else take_labels(nodes, "nodes")
        if not is_array and is_frame(graph):
            graph = self._of_frame(graph, problem, order is not None)
        listing = _ordered_listing(graph, order, self._is_matrix and self._takes_values(graph))
        if problem not in ("packing", "clique") and not listing.directed:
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

    def _of_frame(self, frame: Any, problem: str, are_declared: bool) -> Listing:
        network, self.reading = read_frame(frame, problem, self._weights, are_declared)
        left_out = {name: None for name, given in self._weights.items() if given is ...}
        self._weights = self._weights | left_out | network.numbers
        labels, index = list(network.graph.nodes), getattr(frame, "index", None)
        return Listing(labels, network.graph.arcs, arc_index=index)

    def _takes_values(self, matrix: Any) -> bool:
        """Whether the values of a matrix are weights, or each of them is given one."""
        on_arcs = {name: own for name, own in self._weights.items() if name != "weight"}
        return any(
            (given is ... and name != "upper")
            or isinstance(given, str)
            or (isinstance(given, np.ndarray | list) and np.shape(given) == (matrix.nnz,))
            for name, given in on_arcs.items()
        )

    def node_weights(self) -> Numbers:
        return self._take("weight", self._nodes, GAIN)

    def node_numbers(self, name: str, given: Any, rule: Rule) -> Numbers:
        """For a further argument, which may be left out."""
        self._weights = self._weights | {name: given}
        return self._take(name, self._nodes, rule)

    def has_node_attribute(self, name: str) -> bool:
        return self._listing.node_attributes.get(name) is not None

    @property
    def _nodes(self) -> Items:
        listing = self._listing
        return Items("node", self.graph.nodes, listing.node_attributes, listing.numbered)

    def arc_weights(self, name: str) -> Numbers:
        return self._take(name, self._arcs, NOT_NEGATIVE)

    def upper_bounds(self) -> Numbers | None:
        if self._weights["upper"] is ... and self._listing.arc_attributes is NO_ATTRIBUTES:
            return None
        given = self._given("upper", items := self._arcs)
        return None if given is None else take_weights(given, "upper", items, LIMIT)

    def _take(self, name: str, items: Items, rule: Rule) -> Numbers:
        return take_weights(self._given(name, items), name, items, rule)

    @property
    def _arcs(self) -> Items:
        listing = self._listing
        index = range(len(listing.arcs)) if listing.arc_index is None else listing.arc_index
        labels, attributes = self.graph.arc_labels, listing.arc_attributes
        return Items("arc", labels, attributes, listing.arcs_in_order, index)

    def _given(self, name: str, items: Items) -> Any:
        """The argument, or what stands for it if it is left out."""
        if self._weights[name] is not ...:
            return self._weights[name]
        taken = [own for own in self._weights.values() if isinstance(own, str)]
        for attribute in (own for own in _DEFAULTS[name] if own not in taken or own == name):
            if (values := attribute_of(items, attribute)) is not None:
                self._weights[name] = attribute
                return values
        if not (name == "upper" and self._is_matrix):
            later = _DEFAULTS["upper"][:1] * (self._weights.get("upper") is ...)
            refuse_unread_numbers(items, name, taken + later)
        return None


def _ordered_listing(graph: Any, nodes: Sequence[Hashable] | None, are_weights: bool) -> Listing:
    if type(graph) is np.ndarray and graph.dtype.kind in "iu" and graph.shape[1:] == (2,):
        return _of_ids(graph, nodes)
    if is_sparse(graph):
        listing = graph_forms.of_matrix(graph, are_weights)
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
    unsigned, largest = _unsigned(ids.dtype)
    seen = ids.view(unsigned)
    needed = greatest(seen) + 1 if ids.size else 0
    allowed = min(ids.size + MAX_IMPLIED_NODES, _core.MAX_NODES) if nodes is None else len(nodes)
    allowed = min(allowed, largest + 1)
    if needed > allowed:
        arc, end = np.argwhere(seen >= allowed)[0]
        fault = f"arc {arc} ends at {ids[arc, end]}"
        if nodes is not None:
            raise InputError(f"{fault}, but there are {len(nodes)} nodes, counted from 0")
        raise InputError(
            f"{fault}, but an array holds ids that count from 0; "
            "pass nodes=np.unique(arcs) to use its numbers as labels, or a count as nodes="
        )
    return Listing(range(needed) if nodes is None else nodes, ids, numbered=True)


@cache
def _unsigned(dtype: np.dtype[Any]) -> tuple[np.dtype[Any], int]:
    """The type with the same bytes, and the largest number of the given one."""
    return np.dtype(dtype.str.replace("i", "u")), np.iinfo(dtype).max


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
