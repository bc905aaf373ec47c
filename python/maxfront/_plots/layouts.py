"""Places for the nodes of a graph."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.arrays import Ids, Mask

#: The sweeps that untangle the stages take about this many steps along arcs in all.
_SWEEP_WORK = 10_000_000
_SPRING_STEPS = 150


def stages(count: int, arcs: Ids, side: Mask | None) -> NDArray[np.int64]:
    """From left to right. The nodes of ``side``, which no arc enters, come before all others."""
    inner = arcs[arcs[:, 0] != arcs[:, 1]]
    if side is not None:
        # Both sides are counted from the front, so that its arcs are short.
        is_tail_in, is_head_in = side[inner.T]
        inner = np.concatenate([inner[is_head_in, ::-1], inner[~is_tail_in]])
    stage = _core.stages((count, np.ascontiguousarray(inner))).astype(np.int64)
    if side is not None:
        stage[side] = -1 - stage[side]
        stage -= stage.min()
        return stage
    # A node that starts a path moves up to its successors.
    nearest = np.full(count, count + 1)
    np.minimum.at(nearest, arcs[:, 0], stage[arcs[:, 1]])
    moves = (stage == 0) & (nearest <= count) & (nearest > 0)
    stage[moves] = nearest[moves] - 1
    return stage


def heights(stage: NDArray[np.int64], arcs: Ids) -> NDArray[np.float64]:
    """From -1/2 to 1/2. Within its stage, each node moves towards its neighbours."""
    sizes, (tails, heads) = np.bincount(stage), arcs.T.astype(np.intp)
    firsts, spread = np.cumsum(sizes) - sizes, np.sqrt(sizes / sizes.max(initial=1))

    def spaced(keys: NDArray[Any]) -> NDArray[np.float64]:
        rank = np.empty(len(stage))
        rank[np.lexsort([keys, stage])] = np.arange(len(stage))
        rank = (rank - firsts[stage] + 0.5) / sizes[stage] - 0.5
        rank *= spread[stage]
        return rank

    height = spaced(np.arange(len(stage)))
    for sweep in range(min(24, max(2, _SWEEP_WORK // (len(arcs) + 4 * len(stage) + 1)))):
        movers, anchors = (heads, tails) if sweep % 2 == 0 else (tails, heads)
        pull = np.bincount(movers, height[anchors], len(stage)) + 0.3 * height
        height = spaced(pull / (np.bincount(movers, minlength=len(stage)) + 0.3))
    return -height


def by_springs(count: int, edges: NDArray[Any]) -> NDArray[np.float64]:
    """Points whose distances are about those in a small graph, by stress majorisation."""
    distance = np.full((count, count), np.inf)
    distance[edges[:, 0], edges[:, 1]] = distance[edges[:, 1], edges[:, 0]] = 1
    np.fill_diagonal(distance, 0)
    for via in range(count):
        np.minimum(distance, distance[:, via, None] + distance[via], out=distance)
    is_apart = np.isinf(distance)
    distance[is_apart] = max(0.7 * distance[~is_apart].max(initial=0), 1.5, 0.3 * count**0.5)
    weight = (1 - np.eye(count)) / np.maximum(distance, 1) ** 2

    centred = distance**2 - (distance**2).mean(axis=0)
    values, vectors = np.linalg.eigh(centred.mean(axis=1, keepdims=True) - centred)
    points = np.random.default_rng(0).normal(0, 0.1, (count, 2))
    points[:, : min(count, 2)] += (vectors * np.sqrt(np.abs(values) / 2))[:, :-3:-1]
    for _ in range(_SPRING_STEPS):
        lengths = np.hypot(*(own[:, None] - own for own in points.T))
        push = weight * distance / np.maximum(lengths, 1e-9)
        target = (weight - push) @ points + push.sum(axis=1, keepdims=True) * points
        points += 0.8 * (target / np.maximum(weight.sum(axis=1, keepdims=True), 1e-9) - points)
    return points
