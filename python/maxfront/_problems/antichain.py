"""The heaviest antichain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .. import _core
from .._intake.arguments import check_choice
from .._intake.graphs import GraphInput, Nodes
from .._results.result import Result
from .._solving.progress import ProgressOption
from .._solving.run import Run
from .networks import NodeProblem, Prefer, prefers_largest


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
        given = GraphInput(graph, nodes, self._name, weight=weight)
        self._reading = given.reading
        self._graph = given.graph
        self._weights = given.node_weights()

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
        units = self._weights.units.copy()
        units[self._weights.infinite] = -1
        return self._optima(lambda: _core.all_antichains(self._graph.core, units))

    def _solve(self, run: Run[Result], method: str, largest: bool) -> Result:
        solution = _core.max_antichain(
            self._graph.core, self._weights.units, method, largest, run.limits
        )
        return self._result(run, solution, solution.members)
