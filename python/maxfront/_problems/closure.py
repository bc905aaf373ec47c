"""The maximum closure."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from .. import _core
from .._data.linear import LinearModel
from .._intake.arguments import check_choice
from .._intake.graph_forms import of_requirements
from .._intake.graphs import Nodes
from .._results.result import Result
from .._solving.progress import ProgressOption
from .._solving.run import Run
from .binary_model import BinaryModel, distinct_arcs
from .networks import NodeProblem, Prefer, node_data, prefers_largest


class MaxClosure(NodeProblem):
    """The heaviest node set that holds ``u`` whenever it holds ``v``, for every arc ``(u, v)``.

    This is project selection, and the ultimate pit of a mine.

    Args:
        graph: Any digraph, with its arcs from a prerequisite to what needs it.
        weight: A number for each node; ``-inf`` forbids the node. Left out, it is the attribute
            ``weight``, else 1.
        nodes: A count, or the labels in order.

    >>> MaxClosure([("road", "p"), ("road", "q")], {"p": 4, "q": 3, "road": -5}).solve().value
    2
    """

    _name = "closure"

    def __init__(self, graph: Any, weight: Any = ..., *, nodes: Nodes = None) -> None:
        self._data = node_data(self._name, graph, weight, nodes)

    @classmethod
    def from_requirements(
        cls, requirements: Mapping[Any, Iterable[Any]], weight: Any
    ) -> MaxClosure:
        """From ``{item: prerequisites}``. An item that only ``weight`` names requires nothing.

        >>> MaxClosure.from_requirements({"p": ["road"]}, {"p": 4, "road": -5}).solve().selected
        []
        """
        return cls(of_requirements(requirements, weight), weight)

    def solve(
        self,
        method: str = "auto",
        *,
        prefer: Prefer = "smallest",
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> Result:
        """Finds a maximum closure: of several, the smallest or the largest."""
        check_choice("method", method, ["auto"])
        largest = prefers_largest(prefer)
        run = Run(self, Result, time_limit, threads, progress)
        return self._finish(run, lambda own: own._solve(run, largest))

    def closures(self) -> Iterator[list[Any]]:
        """Yields each maximum closure once, lazily, as a list like ``selected``."""
        data = self._data
        arguments = data.graph.core, data.weights.units, data.weights.infinite
        return self._optima(lambda: _core.all_closures(*arguments))

    def _solve(self, run: Run[Result], largest: bool) -> Result:
        weights = self._data.weights
        graph = self._data.graph.core
        solution = _core.max_closure(graph, weights.units, weights.infinite, largest, run.limits)
        return self._result(run, solution, solution.members)

    def _linear_model(self) -> LinearModel:
        model = BinaryModel(self._name, self._data)
        model.add_pairs("arc", distinct_arcs(self._data.graph.arcs), (-1, 1), (None, 0))
        return model.finished()
