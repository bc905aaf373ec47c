"""The labels of variants, and the rules between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._data.labels import Labels
from .._data.numbers import Numbers
from .._data.rows import Rows
from .._data.variants import Blocks
from .._errors import InputError, listed, shown
from .labels import is_hashable


def variant_labels(names: list[Any], blocks: Blocks) -> Labels:
    """The names, or ``(block, name)`` if several blocks use the same name."""
    if len(set(names)) == len(names):
        return Labels(names)
    labels = list(zip(blocks.labels.take(blocks.of), names, strict=True))
    (block, name), count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f"block {shown(block)} has {count} variants called {shown(name)}")
    return Labels(labels)


def take_rules(requires: Any, excludes: Any, labels: Labels, found: list[list[Any]]) -> list[Rows]:
    """A row for each pair: the first variant needs the second, or rules it out.

    ``found`` has the pairs of each kind that a table's columns state.
    """
    position, groups = labels.positions(), []
    kinds = [("requires", requires, -1, 0), ("excludes", excludes, 1, 1)]
    for (verb, pairs, second, upper), own in zip(kinds, found, strict=True):
        if isinstance(pairs, str | Mapping) or not isinstance(pairs, Iterable):
            raise InputError(f"{verb} must be a list of pairs of variants, not {shown(pairs)}")
        names = list(dict.fromkeys([*own, *(_pair(pair, verb, position) for pair in pairs)]))
        if names:
            items = np.array([position[label] for pair in names for label in pair], np.uint32)
            starts, numbers = (
                list(range(0, len(items) + 1, 2)),
                Numbers(np.tile([1, second], len(names))),
            )
            title = f"the rule that {{}} {verb} {{}}"
            groups.append(Rows(title, names, starts, items, numbers, [(None, upper)] * len(names)))
    return groups


def _pair(pair: Any, verb: str, position: Mapping[Any, int]) -> tuple[Any, ...]:
    ends = tuple(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else ()
    if len(ends) != 2:
        raise InputError(f"{verb} has {shown(pair)}, which is not a pair of variants")
    for end in ends:
        if not is_hashable(end) or end not in position:
            raise InputError(
                f"{verb} has {shown(end)}, which is no variant; they are {listed(position, most=3)}"
            )
    if position[ends[0]] == position[ends[1]]:
        raise InputError(f"{verb} pairs {shown(ends[0])} with itself")
    return ends
