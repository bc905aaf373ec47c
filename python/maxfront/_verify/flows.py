"""Minimum flows, each against a node set that bounds all others."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Mask
from .._data.problem import data_of
from .._problems.flow import MinFlow
from .._results.interface import flow_units_of
from .._results.result import FlowResult
from .claims import reported, require, solution_of, summable
from .graph_claims import certified_nodes, check_path, net_outflow, node_mask


class _Bounds:
    def __init__(self, problem: MinFlow, flow: NDArray[Any]) -> None:
        data = data_of(problem)
        self.graph, upper = data.graph, data.upper
        self.limited = np.full(len(self.graph.arcs), upper is not None)
        if upper is not None:
            self.limited[upper.infinite] = False
        limits = np.zeros(len(self.limited), np.int64) if upper is None else upper.units
        self.lower, self.upper, self.flow = summable(data.weights.units, limits, flow)

    def least_outflow(self, side: Mask) -> int | None:
        """What must leave ``side`` less what can enter it, if there is a limit to that."""
        tail_inside, head_inside = side[self.graph.arcs].T
        leaving, entering = tail_inside & ~head_inside, head_inside & ~tail_inside
        if not self.limited[entering].all():
            return None
        return int(self.lower[leaving].sum()) - int(self.upper[entering].sum())

    def value(self, terminals: tuple[int, int] | None) -> int:
        """Checks that the flow is feasible, and returns its value."""
        require(len(self.flow) == len(self.lower), "there is no flow for each arc")
        require((self.flow >= self.lower).all(), "the flow is below a lower bound")
        require((self.flow <= self.upper)[self.limited].all(), "the flow is above an upper bound")
        outflow = net_outflow(self.graph, self.flow)
        if terminals is None:
            return int(outflow[outflow > 0].sum())
        require(not np.delete(outflow, terminals).any(), "the flow is not conserved")
        return int(outflow[terminals[0]])


def check_flow(problem: MinFlow, result: FlowResult) -> None:
    """Whatever has to leave a node set must start in it, or at the source if that is in it."""
    data = data_of(problem)
    graph, terminals = data.graph, data.terminals
    units = flow_units_of(result)
    bounds = _Bounds(problem, np.empty(0, np.int64) if units is None else units)
    nodes = certified_nodes(graph, result)
    side = node_mask(graph, nodes)
    if result.status == "infeasible":
        return _check_infeasible(bounds, terminals, nodes)
    value = bounds.value(terminals)
    if result.status == "unbounded":
        require(terminals is not None, "without terminals, no value is below 0")
        assert terminals is not None
        return check_path(graph.arcs[~bounds.limited], nodes, terminals[1], terminals[0])

    require((solution_of(result) == (bounds.flow > 0)).all(), "x is not the arcs with flow")
    _check_shown_flow(problem, result, bounds.flow)
    stated = reported(data.weights, value)
    require(result.value == stated, f"the value is {result.value}, but the flow's is {stated}")
    separates = terminals is None or (side[terminals[0]] and not side[terminals[1]])
    proved = bounds.least_outflow(side) if separates else None
    require(proved is not None, "the certificate's nodes bound no flow")
    assert proved is not None
    proof = f"the certificate only shows that no flow is below {reported(data.weights, proved)}"
    if result.status == "optimal":
        require(value == proved, f"the value {result.value} is not proved optimal: {proof}")
        require(result.bound == result.value, "an optimal result's bound is not its value")
    require(result.bound <= reported(data.weights, proved), f"the bound is too high: {proof}")
    return None


def _check_shown_flow(problem: MinFlow, result: FlowResult, units: NDArray[Any]) -> None:
    amounts, positions = np.unique(units, return_inverse=True)
    expected = np.array([reported(data_of(problem).weights, int(each)) for each in amounts], object)
    require(
        result.flow is not None and np.array_equal(result.flow, expected[positions]),
        "flow is not the flow that was found",
    )


def _check_infeasible(bounds: _Bounds, terminals: tuple[int, int] | None, nodes: list[int]) -> None:
    crossed = bounds.graph.arcs[bounds.limited & (bounds.lower > bounds.upper)]
    if nodes in crossed.tolist():
        return
    side = node_mask(bounds.graph, nodes)
    require(
        terminals is not None and side[terminals[0]] == side[terminals[1]],
        "flow can start or end among the certificate's nodes",
    )
    require(
        any((bounds.least_outflow(nodes) or 0) > 0 for nodes in (side, ~side)),
        "the certificate's nodes can be balanced",
    )
