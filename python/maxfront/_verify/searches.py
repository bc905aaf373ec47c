"""Results of searches. Their solutions and values can be checked, but not their optimality."""

from __future__ import annotations

import numpy as np

from .._data.numbers import Numbers
from .._data.problem import data_of
from .._errors import VerificationError, shown
from .._problems.packing import MaxClique, VertexPacking
from .._problems.paired import PairedAntichain
from .._results.result import Result
from .claims import check_value, require, solution_of
from .graph_claims import check_incomparable
from .walks import strong_components


def check_paired_antichain(problem: PairedAntichain, result: Result) -> None:
    data = data_of(problem)
    graph, x = data.graph, solution_of(result)
    check_incomparable(graph, strong_components(len(x), graph.arcs), np.flatnonzero(x))
    for pair in data.pairs[x[data.pairs].sum(axis=1) == 1]:
        raise VerificationError(
            f"only half of the pair {shown(graph.nodes.take(pair))} is selected"
        )
    check_figures(result, data.weights)


def check_packing(problem: VertexPacking, result: Result) -> None:
    data = data_of(problem)
    graph, x = data.graph, solution_of(result)
    for edge in graph.arcs[x[graph.arcs].all(axis=1)]:
        raise VerificationError(f"both ends of {shown(graph.nodes.take(edge))} are selected")
    check_figures(result, data.weights)


def check_clique(problem: MaxClique, result: Result) -> None:
    data = data_of(problem)
    graph, x = data.graph, solution_of(result)
    chosen, inside = np.flatnonzero(x), graph.arcs[x[graph.arcs].all(axis=1)]
    edges = np.unique(np.sort(inside[inside[:, 0] != inside[:, 1]]), axis=0)
    for node in chosen[np.bincount(edges.ravel(), minlength=len(x))[chosen] < len(chosen) - 1]:
        other = np.setdiff1d(chosen, np.append(edges[(edges == node).any(axis=1)], node))[0]
        pair = graph.nodes.take(np.array([node, other]))
        raise VerificationError(f"{shown(pair)} are selected, and no edge joins them")
    check_figures(result, data.weights)


def check_figures(result: Result, weights: Numbers) -> None:
    check_value(result, weights)
    check_bound(result)


def check_bound(result: Result) -> None:
    assert result.value is not None
    maximize = data_of(result.problem).maximize
    is_within = result.bound >= result.value if maximize else result.bound <= result.value
    require(is_within, "the value is beyond the bound")
    require(result.status != "optimal" or result.bound == result.value, "an optimum has a gap")
