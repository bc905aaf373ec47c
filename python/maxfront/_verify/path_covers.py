"""Path covers, each against nodes that need as many paths."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._graph import Graph
from .._problems.path_cover import MinPathCover
from .._result import PathResult
from .claims import require, solution_of
from .graph_claims import certified_nodes, check_closed, check_incomparable, node_mask, positions_of
from .walks import strong_components


def check_path_cover(problem: MinPathCover, result: PathResult) -> None:
    graph, used = problem._graph, solution_of(result)
    paths, count = result.paths or [], len(graph.nodes)
    require(all(paths), "a path is empty")
    require(result.value == len(paths), f"the value is {result.value}, not the number of paths")
    nodes = np.array(positions_of(graph, list(chain.from_iterable(paths))), np.int64)
    ends = np.cumsum([len(path) for path in paths[:-1]], dtype=np.intp) - 1
    steps, times = np.unique(np.delete(nodes[:-1] * count + nodes[1:], ends), return_counts=True)
    arcs, parallel = np.unique(_keys(graph, used), return_counts=True)
    require(np.array_equal(steps, arcs), "the paths do not run along the selected arcs")
    require((times >= parallel).all(), "more parallel arcs are selected than paths pass")

    witness = node_mask(graph, certified_nodes(graph, result))
    tails, heads = graph.arcs.T
    component = strong_components(count, graph.arcs)
    visits = np.bincount(nodes, minlength=count)
    if problem._of_arcs:
        require(used[component[tails] != component[heads]].all(), "an arc is on no path")
        # No path crosses a front twice.
        check_closed(graph, witness)
        needed = int((witness[tails] & ~witness[heads]).sum())
    elif problem._disjoint:
        require((visits == 1).all(), "a node is not on exactly one path")
        # Each node that starts no path has a predecessor to itself.
        needed = int(witness.sum()) - len(np.unique(tails[witness[heads]]))
    else:
        require(visits.all(), "a node is on no path")
        check_incomparable(graph, component, np.flatnonzero(witness))
        needed = int(witness.sum())
    proof = f"the certificate only shows that {needed} paths are needed"
    require(result.status != "optimal" or result.bound == len(paths) == needed, proof)
    require(result.bound <= needed, proof)


def _keys(graph: Graph, mask: NDArray[Any]) -> NDArray[Any]:
    """One number for each pair of ends."""
    tails, heads = graph.arcs[mask].astype(np.int64).T
    keys: NDArray[Any] = tails * len(graph.nodes) + heads
    return keys
