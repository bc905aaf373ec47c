"""A data frame of variants, and rules between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._errors import InputError, listed, shown
from .._labels import Labels
from .._numbers import Numbers
from .._rows import Rows
from .blocks import Blocks
from .labels import check_labels, is_hashable
from .libraries import is_instance


class VariantTable:
    def __init__(self, frame: Any) -> None:
        self._is_pandas = is_instance(frame, "pandas", "DataFrame")
        if not self._is_pandas and not is_instance(frame, "polars", "DataFrame"):
            raise InputError(f"frame must be a pandas or polars frame, not {type(frame).__name__}")
        self._frame = frame

    def column(self, heading: Any, argument: str) -> Any:
        headings = list(self._frame.columns)
        count = headings.count(heading) if is_hashable(heading) else 0
        if count != 1:
            raise InputError(
                f"{argument} names the column {shown(heading)}, which the frame "
                + ("has twice" if count else f"lacks; it has {listed(headings, most=20)}")
            )
        return self._frame[heading]

    def names(self, variant: Any) -> list[Any]:
        """What the column ``variant`` calls each row, or else the index."""
        if variant is None:
            return list(self._frame.index if self._is_pandas else range(len(self._frame)))
        names: list[Any] = self.column(variant, "variant").to_list()
        check_labels(names, f"the column {shown(variant)}")
        return names

    def resources(self, lower: Any, upper: Any) -> dict[Any, Any]:
        """The columns that have a limit, in the frame's order."""
        columns = {}
        for argument, limits in {"lower": lower, "upper": upper}.items():
            if (
                limits is not None
                and not isinstance(limits, Mapping)
                and not is_instance(limits, "pandas", "Series")
            ):
                raise InputError(f"{argument} must map columns to numbers, and is {shown(limits)}")
            for heading in () if limits is None else limits.keys():
                columns[heading] = self.column(heading, argument)
        return {heading: columns[heading] for heading in self._frame.columns if heading in columns}


def variant_labels(names: list[Any], blocks: Blocks) -> Labels:
    """The names, or ``(block, name)`` if several blocks use the same name."""
    if len(set(names)) == len(names):
        return Labels(names)
    labels = list(zip(blocks.labels.take(blocks.of), names, strict=True))
    (block, name), count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f"block {shown(block)} has {count} variants called {shown(name)}")
    return Labels(labels)


def take_rules(requires: Any, excludes: Any, labels: Labels) -> list[Rows]:
    """A row for each pair: the first variant needs the second, or rules it out."""
    position, groups = labels.positions(), []
    for verb, pairs, second, upper in [("requires", requires, -1, 0), ("excludes", excludes, 1, 1)]:
        if isinstance(pairs, str | Mapping) or not isinstance(pairs, Iterable):
            raise InputError(f"{verb} must be a list of pairs of variants, not {shown(pairs)}")
        names = [_pair(pair, verb, position) for pair in pairs]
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
