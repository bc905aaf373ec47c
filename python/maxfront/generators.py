"""Seeded random problems, as the dissertation's experiments describe them."""

from __future__ import annotations

import numpy as np

from ._errors import InputError
from ._problems.packing import VertexPacking
from ._problems.paired import PairedAntichain
from ._run import check_count

__all__ = ["four_regular_packing", "paired_antichain"]


def paired_antichain(
    nodes: int, max_degree: int, paired_nodes: int, *, max_arcs: int | None = None, seed: int = 0
) -> PairedAntichain:
    """A random acyclic digraph of bounded degree, by the dissertation's procedure P2.1.

    ``paired_nodes`` of its nodes form incomparable pairs. Nodes and pairs weigh from 1 to
    ``nodes``. The dissertation's largest graphs had ``max_arcs=1500``.

    Raises:
        InputError: The graph has too few incomparable pairs.
    """
    counts = {"nodes": nodes, "max_degree": max_degree, "paired_nodes": paired_nodes, "seed": seed}
    for name, count in (counts | {"max_arcs": max_arcs}).items():
        check_count(name, count, 0)
    if paired_nodes % 2:
        raise InputError(f"paired_nodes must be even, not {paired_nodes}")
    random = np.random.default_rng(seed)
    arcs = _bounded_dag(nodes, max_degree, random)[:max_arcs]
    pairs = _incomparable_pairs(nodes, arcs, paired_nodes // 2, random)
    weights, pair_weights = (random.integers(1, nodes + 1, size) for size in (nodes, len(pairs)))
    return PairedAntichain(arcs, weights, pairs=pairs, pair_weight=pair_weights, nodes=nodes)


def _bounded_dag(nodes: int, max_degree: int, random: np.random.Generator) -> list[tuple[int, int]]:
    """Each node, from the last down, tries random earlier ones. A draw of -1 is a wasted try."""
    degrees, arcs = [0] * nodes, dict[tuple[int, int], None]()
    for head in reversed(range(1, nodes)):
        for tail in random.integers(-1, head, head + 1).tolist():
            if degrees[head] >= max_degree:
                break
            if tail >= 0 and degrees[tail] < max_degree and (tail, head) not in arcs:
                arcs[tail, head] = None
                degrees[tail] += 1
                degrees[head] += 1
    return list(arcs)


def _incomparable_pairs(
    nodes: int, arcs: list[tuple[int, int]], count: int, random: np.random.Generator
) -> list[tuple[int, int]]:
    """Pairs the nodes that have the fewest possible partners first, and draws ``count`` pairs."""
    below = np.eye(nodes, dtype=bool)
    for tail, head in sorted(arcs, reverse=True):
        below[tail] |= below[head]
    possible, pairs = ~(below | below.T), []
    for node in np.argsort(possible.sum(axis=1) + random.random(nodes)).tolist():
        if len(partners := np.flatnonzero(possible[node])):
            pair = node, int(random.choice(partners))
            possible[pair, :] = possible[:, pair] = False
            pairs.append(pair)
    if len(pairs) < count:
        raise InputError(
            f"paired_nodes is {2 * count}, but only {2 * len(pairs)} nodes could be paired"
        )
    return [pairs[at] for at in random.choice(len(pairs), count, replace=False)]


def four_regular_packing(nodes: int, *, seed: int = 0) -> VertexPacking:
    """A Hamiltonian cycle with random edges added until every degree is 4, and weights 20 to 40."""
    check_count("nodes", nodes, 5)
    check_count("seed", seed, 0)
    random, cycle = np.random.default_rng(seed), np.arange(nodes)
    while True:
        added = random.permutation(np.repeat(cycle, 2)).reshape(-1, 2)
        edges = np.sort(np.concatenate([np.column_stack([cycle, np.roll(cycle, 1)]), added]))
        if (edges[:, 0] != edges[:, 1]).all() and len(np.unique(edges, axis=0)) == len(edges):
            return VertexPacking(edges, random.integers(20, 41, nodes))
