"""The vertex packing, and the clique."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._data.arrays import frozen
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.linear import LinearModel
from .._errors import InputError
from .._intake.graphs import Nodes
from .._results.result import Result
from .._solving.request import Outcome, Request
from .._solving.run import Limits, only_ctrl_c
from .binary_model import BinaryModel, distinct_arcs
from .networks import NodeProblem, node_data
from .paired import PairedAntichain
from .search import SearchProblem

#: The most missing edges for the linear model of a clique, whose rows then take about a gigabyte.
_MOST_MISSING = 10_000_000


class Reduction(NamedTuple):
    """A problem that stands for another, and a function that maps its results back."""

    problem: PairedAntichain
    restore: Callable[[Result], Result]


class GraphProblem(SearchProblem, NodeProblem):
    """Chooses nodes of an undirected graph."""

    def __init__(self, graph: Any, weight: Any = ..., *, nodes: Nodes = None) -> None:
        self._data = node_data(self._name, graph, weight, nodes)

    def _search(self, method: str, request: Request) -> Outcome:
        data = self._data
        units, forbidden = data.weights.units, request.piece.forbidden(data.weights)
        is_clique = isinstance(self, MaxClique)
        return Outcome(
            **_core.packing_or_clique(data.graph.core, units, forbidden, is_clique, request)
        )


class MaxClique(GraphProblem):
    """The heaviest clique: nodes of which every two are adjacent.

    Args:
        graph: Any graph. Directions and loops do not count.
        weight: A number for each node; ``-inf`` forbids the node. Left out, it is the attribute
            ``weight``, else 1.
        nodes: A count, or the labels in order.

    >>> MaxClique([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]).solve().selected
    ['a', 'b', 'c']
    """

    _name = "clique"
    _methods = ("auto",)

    def _linear_model(self) -> LinearModel:
        count, edges = len(self.labels), distinct_arcs(np.sort(self._data.graph.arcs))
        if (missing := count * (count - 1) // 2 - len(edges)) > _MOST_MISSING:
            raise InputError(
                f"a clique needs a row for each pair without an edge, and {missing:,} are more "
                f"than the {_MOST_MISSING:,} that are written; save it as JSON"
            )
        is_missing = ~np.tri(count, dtype=bool)
        is_missing[edges[:, 0], edges[:, 1]] = False
        model = BinaryModel(self._name, self._data)
        model.add_pairs("pair", np.argwhere(is_missing), (1, 1), (None, 1))
        return model.finished()


class VertexPacking(GraphProblem):
    """The heaviest independent set: nodes of which no two are adjacent.

    The other nodes are the lightest vertex cover. The methods ``"heuristic"`` and ``"lagrangian"``
    solve ``to_paired_antichain()`` by the method of the same name.

    Args:
        graph: Any graph. Directions do not count, and a node with a loop is never chosen.
        weight: A number for each node; ``-inf`` forbids the node. Left out, it is the attribute
            ``weight``, else 1.
        nodes: A count, or the labels in order.

    >>> VertexPacking([(0, 1), (1, 2)], [0.6, 1.3, 0.6]).solve().value
    1.3
    """

    _name = "packing"
    _methods = PairedAntichain._methods

    def to_paired_antichain(self) -> Reduction:
        """The same problem as a paired antichain, by a modified transitive orientation.

        Its nodes are numbered: first this problem's, in order, and then the copies of those that
        had to be split.
        """
        with only_ctrl_c():
            reduced = self._oriented((None, None))
        return Reduction(reduced, partial(self._restored, reduced))

    def _oriented(self, limits: Limits) -> PairedAntichain:
        data = self._data
        arcs, pairs = _core.orient(data.graph.core, limits)
        weights, (tails, heads) = data.weights, data.graph.arcs.T

        def padded(values: Any) -> Any:
            return np.concatenate([values, np.zeros(len(pairs), values.dtype)])

        weights = replace(
            weights,
            units=padded(weights.units),
            unrounded=None if weights.unrounded is None else padded(weights.unrounded),
            infinite=np.union1d(weights.infinite, tails[tails == heads]),
        )
        return PairedAntichain(
            Graph(Labels(range(len(weights))), frozen(arcs)), weights, pairs=pairs
        )

    def _restored(self, reduced: PairedAntichain, result: Result) -> Result:
        solved = result.problem if isinstance(result, Result) else None
        # A result from another process has a copy of its problem.
        if solved is not reduced and (solved is None or solved.to_dict() != reduced.to_dict()):
            raise InputError("restore takes a result of the reduced problem")
        x = None if result.x is None else result.x[: len(self.labels)]
        return replace(
            result, problem=self, x=x, selected=None if x is None else self.labels.where(x)
        )

    def _search(self, method: str, request: Request) -> Outcome:
        if method == "auto":
            return super()._search(method, request)
        paired, start = self._oriented(request.limits()), request.start
        if start is not None:
            start = np.concatenate([start, start[paired._data.pairs[:, 0]]])
        return paired._search(method, replace(request, start=start))

    def _linear_model(self) -> LinearModel:
        model, arcs = BinaryModel(self._name, self._data), self._data.graph.arcs
        model.add_pairs("edge", distinct_arcs(np.sort(arcs)), (1, 1), (None, 1))
        model.fix(arcs[arcs[:, 0] == arcs[:, 1], 0].tolist(), 0)
        return model.finished()
