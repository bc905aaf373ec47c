"""Fronts, closures and antichains, each against a flow that bounds all others of its kind."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Mask
from .._certificates import FlowCertificate, NodeCertificate
from .._errors import VerificationError, shown
from .._graph import Graph
from .._problems.antichain import MaxAntichain
from .._problems.closure import MaxClosure
from .._problems.front import MaxFront
from .._problems.networks import NetworkProblem
from .._result import FrontResult, Result
from .claims import check_maximum, require, summable, sums_by
from .walks import reached, strong_components


def check_closure(problem: MaxClosure, result: Result) -> None:
    """Paying weight to a prerequisite never makes a closure lighter, so no closure outweighs
    what is left positive afterwards."""
    graph = problem._graph
    x = _solution(result)
    check_closed(graph, x)
    weights, flow = _weights_and_flow(problem, result)
    require((flow >= 0).all(), "the certificate has a negative flow")
    allowed = ~reached(len(x), graph.arcs, problem._weights.infinite.tolist())
    left = (weights + net_outflow(graph, flow))[allowed]
    check_maximum(result, problem._weights, int(left[left > 0].sum()))


def check_front(problem: MaxFront, result: FrontResult) -> None:
    """A front carries the net outflow of its source side. With a flow that meets the capacities,
    that is at least the front's capacity."""
    graph, terminals = problem._graph, problem._terminals
    if result.status == "infeasible":
        require(terminals is not None, "without terminals there is always a front")
        assert terminals is not None
        check_path(graph, certified_nodes(graph, result), terminals[1], terminals[0])
        return
    x, count = _solution(result), len(graph.nodes)
    side = node_mask(graph, positions_of(graph, result.source_side or []))
    check_closed(graph, side)
    leaving = side[graph.arcs[:, 0]] & ~side[graph.arcs[:, 1]]
    require((x == leaving).all(), "the selected arcs are not those that leave the source side")

    inside = outside = np.zeros(count, bool)
    if terminals is not None:
        source, sink = terminals
        require(side[source] and not side[sink], "the front does not separate the terminals")
        inside = reached(count, graph.arcs[:, ::-1], [source])
        outside = reached(count, graph.arcs, [sink])
    capacities, flow = _weights_and_flow(problem, result)
    require((flow >= capacities).all(), "the certificate's flow is below a capacity")
    outflow = net_outflow(graph, flow)
    check_maximum(result, problem._weights, int(outflow[inside | ~outside & (outflow > 0)].sum()))


def check_antichain(problem: MaxAntichain, result: Result) -> None:
    """A chain passes one node of an antichain at most, so no antichain outweighs chains that
    pass each strong component as often as its heaviest node weighs."""
    graph = problem._graph
    x, count = _solution(result), len(graph.nodes)
    component = strong_components(count, graph.arcs)
    check_incomparable(graph, component, np.flatnonzero(x))

    weights, flow = _weights_and_flow(problem, result)
    require((flow >= 0).all(), "the certificate has a negative flow")
    tails, heads = component[graph.arcs].T
    flow = np.where(tails != heads, flow, 0)
    entering, passing = sums_by(heads, flow, count), sums_by(tails, flow, count)
    np.maximum.at(passing, component, weights)
    started = passing - entering
    check_maximum(result, problem._weights, int(started[started > 0].sum()))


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


def check_path(graph: Graph, path: list[int], start: int, end: int) -> None:
    require(path[:1] + path[-1:] == [start, end], "the certificate's path has the wrong ends")
    arcs = set(map(tuple, graph.arcs.tolist()))
    require(arcs.issuperset(pairwise(path)), "the certificate's path is not in the graph")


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


def _solution(result: Result) -> Mask:
    if result.x is None:
        raise VerificationError(f"the problem has a solution, and is not {result.status}")
    return result.x


def _weights_and_flow(problem: NetworkProblem, result: Result) -> list[NDArray[Any]]:
    certificate = result.certificate
    if not isinstance(certificate, FlowCertificate):
        raise VerificationError("the result has no flow as its certificate")
    require(len(certificate.units) == len(problem._graph.arcs), "the flow is for another graph")
    return summable(problem._weights.units, certificate.units)
