"""Path covers, each against nodes that need as many paths."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.graph import Graph
from .._data.problem import data_of
from .._problems.path_cover import MinPathCover
from .._results.interface import walks_of
from .._results.result import PathResult, split_paths
from .claims import require, solution_of
from .graph_claims import certified_nodes, check_closed, check_incomparable, node_mask, positions_of
from .walks import strong_components


def check_path_cover(problem: MinPathCover, result: PathResult) -> None:
    data = data_of(problem)
    graph, count, source = data.graph, len(data.graph.nodes), data.source
    witness = node_mask(graph, certified_nodes(graph, result))
    (tails, heads), component = graph.arcs.T, strong_components(count, graph.arcs)
    is_between = component[tails] != component[heads]
    is_due = is_between | (data.cover == "arcs")
    if result.status == "infeasible":
        is_shut = source is not None and witness[source] and witness[heads[witness[tails]]].all()
        require(is_shut, "the certificate's nodes are not all that the source reaches")
        passed = witness if data.cover == "nodes" else witness[tails[is_due]]
        require(not passed.all(), "the source reaches all that must be passed")
        return
    used, paths = solution_of(result), result.paths or []
    require(all(paths), "a path is empty")
    require(result.value == len(paths), f"the value is {result.value}, not the number of paths")
    if data.cover == "chains":
        paths = _check_chains(graph, paths, split_paths(walks_of(result)) or [])
    starts = positions_of(graph, [path[0] for path in paths])
    require(source is None or set(starts) <= {source}, "a path does not start at the source")
    nodes = np.array(positions_of(graph, list(chain.from_iterable(paths))), np.int64)
    ends = np.cumsum([len(path) for path in paths[:-1]], dtype=np.intp) - 1
    steps, times = np.unique(np.delete(nodes[:-1] * count + nodes[1:], ends), return_counts=True)
    arcs, parallel = np.unique(_keys(graph, used), return_counts=True)
    require(np.array_equal(steps, arcs), "the paths do not run along the selected arcs")
    require((times >= parallel).all(), "more parallel arcs are selected than paths pass")

    visits = np.bincount(nodes, minlength=count)
    if data.cover.endswith("arcs"):
        require(used[is_due].all(), "an arc is on no path")
        # No path crosses a front twice, or joins a component that no arc enters or leaves.
        check_closed(graph, witness)
        islands = np.setdiff1d(component[tails[is_due]], component[graph.arcs[is_between]])
        needed = int((witness[tails] & ~witness[heads]).sum()) + len(islands)
    elif data.disjoint:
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


def _check_chains(graph: Graph, chains: list[list[Any]], walks: list[list[Any]]) -> list[list[Any]]:
    """Returns the walks, along which each node of a chain reaches the next."""
    nodes = positions_of(graph, list(chain.from_iterable(chains)))
    require(len(set(nodes)) == len(nodes) == len(graph.nodes), "a node is not in exactly one chain")
    require(len(chains) == len(walks), "the chains are not those that were found")
    for own, walk in zip(chains, map(iter, walks), strict=True):
        require(all(node in walk for node in own), "a chain does not follow the selected arcs")
    return walks


def _keys(graph: Graph, mask: NDArray[Any]) -> NDArray[Any]:
    """One number for each pair of ends."""
    tails, heads = graph.arcs[mask].astype(np.int64).T
    keys: NDArray[Any] = tails * len(graph.nodes) + heads
    return keys
