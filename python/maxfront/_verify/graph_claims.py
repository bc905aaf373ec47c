"""Claims about paths, node sets and flows that several kinds of result make."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Mask
from .._data.graph import Graph
from .._errors import VerificationError, shown
from .._results.certificates import NodeCertificate
from .._results.result import Result
from .claims import require, sums_by
from .walks import reached


def check_incomparable(graph: Graph, component: NDArray[Any], nodes: NDArray[Any]) -> None:
    chosen = np.bincount(component[nodes], minlength=len(component))
    require((chosen <= 1).all(), "two of the antichain's nodes lie on one cycle")
    tails, heads = component[graph.arcs].T
    below = graph.arcs[(tails != heads) & (chosen[tails] > 0), 1]
    for node in nodes[reached(len(component), graph.arcs, below.tolist())[nodes]]:
        label = shown(graph.nodes[node])
        raise VerificationError(f"another of the antichain's nodes leads to {label}")


def check_closed(graph: Graph, side: Mask) -> None:
    for arc in np.flatnonzero(side[graph.arcs[:, 1]] & ~side[graph.arcs[:, 0]]):
        raise VerificationError(f"arc {shown(graph.arc_labels[int(arc)])} enters the closed set")


def check_path(arcs: NDArray[Any], path: list[int], start: int, end: int) -> None:
    require(path[:1] + path[-1:] == [start, end], "the certificate's path has the wrong ends")
    steps = set(map(tuple, arcs.tolist()))
    require(steps.issuperset(pairwise(path)), "the certificate's path is not in the graph")


def net_outflow(graph: Graph, flow: NDArray[Any]) -> NDArray[Any]:
    tails, heads = graph.arcs.T
    net: NDArray[Any] = sums_by(tails, flow, len(graph.nodes)) - sums_by(
        heads, flow, len(graph.nodes)
    )
    return net


def positions_of(graph: Graph, labels: list[Any]) -> list[int]:
    position = graph.nodes.positions()
    require(all(label in position for label in labels), "the result names a node that is not there")
    return [position[label] for label in labels]


def node_mask(graph: Graph, positions: list[int]) -> Mask:
    mask = np.zeros(len(graph.nodes), bool)
    mask[positions] = True
    return mask


def certified_nodes(graph: Graph, result: Result) -> list[int]:
    if not isinstance(result.certificate, NodeCertificate):
        raise VerificationError("the result has no certificate of nodes")
    return positions_of(graph, result.certificate.nodes)
