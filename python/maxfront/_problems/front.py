"""The maximum front."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from .. import _core
from .._data.linear import LinearModel
from .._data.networks import FrontData
from .._intake.arguments import check_choice, check_count
from .._intake.graphs import GraphInput, Nodes
from .._results.certificates import NodeCertificate
from .._results.result import FrontResult
from .._solving.progress import ProgressOption
from .._solving.run import Run, only_ctrl_c
from .binary_model import BinaryModel
from .networks import ArcProblem, Prefer, prefers_largest


class MaxFront(ArcProblem):
    """The heaviest front: all the arcs that leave a node set which no arc enters.

    If nodes are tasks and arcs carry data, that is the most that can be waiting at once.

    Args:
        graph: Any digraph; cycles, dead ends and parallel arcs are allowed.
        capacity: A number of 0 or more for each arc. Left out, it is the attribute ``capacity``,
            else ``weight``, else 1.
        source: A node that the set must hold. Give both terminals or neither.
        sink: A node that the set must not hold.
        nodes: A count, or the labels in order.

    >>> MaxFront([("s", "a"), ("a", "t"), ("s", "t")], [1, 5, 2]).solve().selected
    [('a', 't'), ('s', 't')]
    """

    _name = "front"
    _result_type = FrontResult
    _data: FrontData

    def __init__(
        self,
        graph: Any,
        capacity: Any = ...,
        *,
        source: Hashable = None,
        sink: Hashable = None,
        nodes: Nodes = None,
    ) -> None:
        given = GraphInput(graph, nodes, self._name, capacity=capacity)
        self._data = FrontData(
            graph=given.graph,
            weights=given.arc_weights("capacity"),
            terminals=given.graph.terminals(source, sink),
            reading=given.reading,
        )

    def solve(
        self,
        method: str = "auto",
        *,
        prefer: Prefer = "smallest",
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> FrontResult:
        """Finds a maximum front: of several, the one with the smallest or largest source side.

        ``method="layered"`` lowers a feasible flow by layered networks, in O(n³).
        The result is infeasible exactly when a path leads from the sink to the source.
        """
        check_choice("method", method, ["auto", "layered"])
        largest = prefers_largest(prefer)
        run = Run(self, FrontResult, time_limit, threads, progress)
        return self._finish(run, lambda own: own._solve(run, method == "layered", largest))

    def fronts(self) -> Iterator[list[Any]]:
        """Yields each maximum front once, lazily, as a list like ``selected``."""
        data = self._data
        arguments = data.graph.core, data.weights.units, data.terminals
        return self._optima(lambda: _core.all_fronts(*arguments))

    def count_fronts(self, limit: int | None = None) -> int:
        """The number of maximum fronts, or ``limit`` if there are more.

        Independent parts are counted apart and multiplied. Within one, counting takes time in
        proportion to the count, which can be exponential.
        """
        data = self._data
        check_count("limit", limit, 0)
        enough = None if limit is None or limit >= 2**128 else int(limit)
        with only_ctrl_c():
            factors = _core.front_count_factors(
                data.graph.core, data.weights.units, data.terminals, enough
            )
        count: int = math.prod(factor**times for factor, times in Counter(factors).items())
        return count if limit is None else min(count, int(limit))

    def _solve(self, run: Run[FrontResult], layered: bool, largest: bool) -> FrontResult:
        data = self._data
        graph, capacities = data.graph, data.weights.units
        front = _core.max_front(
            graph.core, capacities, data.terminals, layered, largest, run.limits
        )
        if isinstance(front, list):
            return run.result(
                "infeasible",
                reason=f"a path leads from the sink to the source: {graph.nodes.path_text(front)}",
                certificate=NodeCertificate(graph.nodes, np.array(front, np.uint32)),
            )
        arcs, side = front
        return self._result(run, side, arcs, capacities, _side=side.members)

    def _linear_model(self) -> LinearModel:
        """A further column says whether a node is on the source's side."""
        data = self._data
        model, graph = BinaryModel(self._name, data), data.graph
        arcs, first = graph.arcs.astype(np.int64), model.add_columns("side", graph.nodes)
        each, links = np.arange(len(arcs)), np.flatnonzero(arcs[:, 0] != arcs[:, 1])
        ends = (links, first + arcs[links, 0], -1), (links, first + arcs[links, 1], 1)
        model.add_sums("arc", range(len(arcs)), (0, 0), (each, each, 1), *ends)
        if data.terminals:
            source, sink = data.terminals
            model.fix([first + source], 1)
            model.fix([first + sink], 0)
        return model.finished()
