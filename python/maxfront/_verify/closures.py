"""Fronts, closures and antichains, each against a flow that bounds all others of its kind."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.blocks import BlockModel
from .._data.problem import data_of
from .._errors import VerificationError
from .._problems.antichain import MaxAntichain
from .._problems.closure import MaxClosure
from .._problems.front import MaxFront
from .._problems.networks import NetworkProblem
from .._results.certificates import FlowCertificate
from .._results.result import FrontResult, Result
from .claims import check_maximum, require, solution_of, summable, sums_by
from .graph_claims import (
    certified_nodes,
    check_closed,
    check_incomparable,
    check_path,
    net_outflow,
    node_mask,
    positions_of,
)
from .mines import check_pit
from .walks import reached, strong_components


def check_closure(problem: MaxClosure, result: Result) -> None:
    """Paying weight to a prerequisite never makes a closure lighter, so no closure outweighs
    what is left positive afterwards."""
    data = data_of(problem)
    if isinstance(graph := data.graph, BlockModel):
        check_pit(graph, data.weights, result)
        return
    x = solution_of(result)
    check_closed(graph, x)
    weights, flow = _weights_and_flow(problem, result)
    require((flow >= 0).all(), "the certificate has a negative flow")
    allowed = ~reached(len(x), graph.arcs, data.weights.infinite.tolist())
    left = (weights + net_outflow(graph, flow))[allowed]
    check_maximum(result, data.weights, int(left[left > 0].sum()))


def check_front(problem: MaxFront, result: FrontResult) -> None:
    """A front carries the net outflow of its source side. With a flow that meets the capacities,
    that is at least the front's capacity."""
    data = data_of(problem)
    graph, terminals = data.graph, data.terminals
    if result.status == "infeasible":
        require(terminals is not None, "without terminals there is always a front")
        assert terminals is not None
        check_path(graph.arcs, certified_nodes(graph, result), terminals[1], terminals[0])
        return
    x, count = solution_of(result), len(graph.nodes)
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
    check_maximum(result, data.weights, int(outflow[inside | ~outside & (outflow > 0)].sum()))


def check_antichain(problem: MaxAntichain, result: Result) -> None:
    """A chain passes one node of an antichain at most, so no antichain outweighs chains that
    pass each strong component as often as its heaviest node weighs."""
    data = data_of(problem)
    graph = data.graph
    x, count = solution_of(result), len(graph.nodes)
    component = strong_components(count, graph.arcs)
    check_incomparable(graph, component, np.flatnonzero(x))

    weights, flow = _weights_and_flow(problem, result)
    require((flow >= 0).all(), "the certificate has a negative flow")
    tails, heads = component[graph.arcs].T
    flow = np.where(tails != heads, flow, 0)
    entering, passing = sums_by(heads, flow, count), sums_by(tails, flow, count)
    np.maximum.at(passing, component, weights)
    started = passing - entering
    check_maximum(result, data.weights, int(started[started > 0].sum()))


def _weights_and_flow(problem: NetworkProblem, result: Result) -> list[NDArray[Any]]:
    data = data_of(problem)
    certificate = result.certificate
    if not isinstance(certificate, FlowCertificate):
        raise VerificationError("the result has no flow as its certificate")
    require(len(certificate.units) == len(data.graph.arcs), "the flow is for another graph")
    flow = data.weights.array(certificate.units)
    require(np.array_equal(certificate.flow, flow), "the certificate's flow is not its units")
    return summable(data.weights.units, certificate.units)
