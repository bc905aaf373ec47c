"""The pairs of a paired antichain, and their weights."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .._data.arrays import Ids, frozen
from .._data.labels import ArcLabels, Labels
from .._data.numbers import Numbers
from .._errors import InputError, shown
from .attributes import NO_ATTRIBUTES
from .labels import is_hashable, label_list
from .numbers import GAIN, exact_numbers
from .weights import Items, take_weights


def take_pairs(pairs: Any, nodes: Labels) -> Ids:
    """A ``(p, 2)`` array of positions, in which no node comes twice."""
    if isinstance(pairs, str | bytes | Mapping) or not isinstance(pairs, Iterable):
        raise InputError(f"pairs must be an iterable of (u, v), not {shown(pairs)}")
    if _are_positions(pairs, nodes):
        return frozen(np.array(pairs, np.uint32, order="C"))
    position, paired = nodes.positions(), dict[int, Any]()
    for pair in label_list(pairs):
        members = (
            [] if isinstance(pair, str) or not isinstance(pair, Iterable) else label_list(pair)
        )
        if len(members) != 2:
            raise InputError(f"pairs has {shown(pair)}, which is not two nodes")
        for node in members:
            if not is_hashable(node) or node not in position:
                raise InputError(f"the pair {shown(pair)} has {shown(node)}, which is not a node")
            if position[node] in paired:
                other = paired[position[node]]
                raise InputError(
                    f"node {shown(node)} is paired twice: {shown(other)}, {shown(pair)}"
                )
            paired[position[node]] = pair
    return frozen(np.array(list(paired), np.uint32).reshape(-1, 2))


def _are_positions(pairs: Any, nodes: Labels) -> bool:
    """Whether ``pairs`` is a faultless array that needs no look at any label."""
    return bool(
        type(pairs) is np.ndarray
        and pairs.dtype.kind in "iu"
        and pairs.shape[1:] == (2,)
        and nodes.are_positions()
        and ((pairs >= 0) & (pairs < len(nodes))).all()
        and np.bincount(pairs.ravel().astype(np.intp)).max(initial=0) <= 1
    )


def with_pair_weights(
    weights: Numbers, given: Any, pairs: Ids, nodes: Labels, in_order: bool
) -> Numbers:
    """Node weights in which each pair's first node has the pair's weight, and its second none."""
    items = Items("pair", ArcLabels(nodes, pairs, None), NO_ATTRIBUTES, in_order, range(len(pairs)))
    replacing = take_weights(given, "pair_weight", items, GAIN)
    merged = _as_given(weights)
    for (first, second), weight in zip(pairs.tolist(), _as_given(replacing), strict=True):
        merged[first], merged[second] = weight, 0
    numbers = exact_numbers(merged, GAIN, lambda at: f"the weight of node {shown(nodes[at])}")
    kinds = {weights.kind, replacing.kind}
    return replace(
        numbers, kind=float if float in kinds else Fraction if Fraction in kinds else int
    )


def _as_given(numbers: Numbers) -> list[Any]:
    """Python numbers that are scaled to the same values again."""
    given = numbers.unscaled()
    for at in numbers.infinite.tolist():
        given[at] = -math.inf
    return given
