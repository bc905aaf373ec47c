"""The heaviest antichain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _core
from .._data.linear import LinearModel
from .._data.networks import NodeData
from .._intake.arguments import check_choice
from .._intake.graphs import Nodes
from .._results.result import Result
from .._solving.progress import ProgressOption
from .._solving.run import Run
from .binary_model import BinaryModel, distinct_arcs
from .networks import NodeProblem, Prefer, node_data, prefers_largest


class MaxAntichain(NodeProblem):
    """The heaviest node set with no two nodes on a path. A cycle gives at most one node.

    If nodes are tasks, that is the most that can run at once. The graph need not be transitive.

    Args:
        graph: Any digraph.
        weight: A number for each node; ``-inf`` forbids the node. Left out, it is the attribute
            ``weight``, else 1.
        nodes: A count, or the labels in order.

    >>> MaxAntichain([("a", "b"), ("a", "c"), ("c", "d")]).solve().selected
    ['b', 'c']
    """

    _name = "antichain"

    def __init__(self, graph: Any, weight: Any = ..., *, nodes: Nodes = None) -> None:
        self._data = node_data(self._name, graph, weight, nodes)

    def solve(
        self,
        method: str = "auto",
        *,
        prefer: Prefer = "smallest",
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> Result:
        """Finds a heaviest antichain, of nodes with positive weight.

        Of several, ``prefer="smallest"`` gives the earliest and ``"largest"`` the latest.
        ``method="front"`` finds a front of the graph with each node split in two, by layered
        networks; ``"labelling"`` works on the graph itself.
        """
        check_choice("method", method, ["auto", "front", "labelling"])
        largest = prefers_largest(prefer)
        run = Run(self, Result, time_limit, threads, progress)
        return self._finish(run, lambda own: own._solve(run, method, largest))

    def antichains(self) -> Iterator[list[Any]]:
        """Yields each heaviest antichain once, lazily, as a list like ``selected``.

        Antichains that differ only in nodes of weight 0 are all listed.
        """
        data = self._data
        units = data.weights.units.copy()
        units[data.weights.infinite] = -1
        return self._optima(lambda: _core.all_antichains(data.graph.core, units))

    def _solve(self, run: Run[Result], method: str, largest: bool) -> Result:
        solution = _core.max_antichain(
            self._data.graph.core, self._data.weights.units, method, largest, run.limits
        )
        return self._result(run, solution, solution.members)

    def _linear_model(self) -> LinearModel:
        return antichain_model(self._name, self._data).finished()


def antichain_model(name: str, data: NodeData) -> BinaryModel:
    """A further column says whether a strong component lies behind a chosen node."""
    model, graph = BinaryModel(name, data), data.graph
    parts = _core.strong_components(graph.core).astype(np.int64)
    count, nodes = int(parts.max(initial=-1)) + 1, np.arange(len(parts))
    before = model.add_columns("before", range(count)) + np.arange(count)
    up_to = model.add_columns("up_to", range(count)) + np.arange(count)
    own = (np.arange(count), before, 1), (np.arange(count), up_to, -1)
    model.add_sums("part", range(count), (0, 0), (parts, nodes, 1), *own)
    tails, heads = distinct_arcs(parts[graph.arcs]).T
    model.add_pairs("arc", np.column_stack([up_to[tails], before[heads]]), (1, -1), (None, 0))
    return model
