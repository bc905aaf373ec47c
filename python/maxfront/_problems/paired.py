"""The paired antichain."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._data.linear import LinearModel
from .._data.networks import PairedData
from .._intake.graphs import GraphInput, Nodes
from .._intake.pairs import take_pairs, with_pair_weights
from .._solving.request import Outcome, Request
from .antichain import antichain_model
from .networks import NodeProblem
from .search import SearchProblem


class PairedAntichain(SearchProblem, NodeProblem):
    """The heaviest antichain that takes both nodes of a pair or neither.

    ``method="heuristic"`` bounds by greedy shifts of weight within the pairs, and ``"lagrangian"``
    by the r-algorithm.

    Args:
        graph: Any digraph.
        weight: A number for each node; ``-inf`` forbids the node. Left out, it is the attribute
            ``weight``, else 1.
        pairs: Pairs of nodes. No node may be in two. A pair on one path is never chosen.
        pair_weight: A number for each pair, in place of the sum of its nodes' weights.
        nodes: A count, or the labels in order.

    >>> PairedAntichain([(0, 1), (2, 3)], [5, 2, 5, 1], pairs=[(0, 3)]).solve().selected
    [1, 2]
    """

    _name = "paired"
    _methods = ("auto", "heuristic", "lagrangian")
    _data: PairedData

    def __init__(
        self,
        graph: Any,
        weight: Any = ...,
        *,
        pairs: Any,
        pair_weight: Any = None,
        nodes: Nodes = None,
    ) -> None:
        given = GraphInput(graph, nodes, self._name, weight=weight)
        labels = given.graph.nodes
        ends, weights = take_pairs(pairs, labels), given.node_weights()
        if pair_weight is not None:
            in_order = not isinstance(pairs, set | frozenset)
            weights = with_pair_weights(weights, pair_weight, ends, labels, in_order)
        self._data = PairedData(
            graph=given.graph, weights=weights, pairs=ends, reading=given.reading
        )

    def _search(self, method: str, request: Request) -> Outcome:
        data = self._data
        units, forbidden = data.weights.units, request.piece.forbidden(data.weights)
        return Outcome(
            **_core.paired_antichain(data.graph.core, units, forbidden, data.pairs, method, request)
        )

    def _linear_model(self) -> LinearModel:
        model = antichain_model(self._name, self._data)
        model.add_pairs("pair", self._data.pairs, (1, -1), (0, 0))
        return model.finished()
