"""The paired antichain."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._intake.graphs import GraphInput, Nodes
from .._intake.pairs import take_pairs, with_pair_weights
from .._solving.request import Outcome, Request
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
        self._reading = given.reading
        self._graph, labels = given.graph, given.graph.nodes
        self._pairs = take_pairs(pairs, labels)
        weights = given.node_weights()
        if pair_weight is not None:
            in_order = not isinstance(pairs, set | frozenset)
            weights = with_pair_weights(weights, pair_weight, self._pairs, labels, in_order)
        self._weights = weights

    def _search(self, method: str, request: Request) -> Outcome:
        units, forbidden = self._weights.units, request.piece.forbidden(self._weights)
        return Outcome(
            **_core.paired_antichain(
                self._graph.core, units, forbidden, self._pairs, method, request
            )
        )
