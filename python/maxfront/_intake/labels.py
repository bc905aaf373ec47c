"""The one way in for labels: what can be one, and how they are numbered."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import MAX_NODES
from .._errors import InputError, shown


def take_labels(given: Any, name: str) -> Sequence[Hashable]:
    """Distinct labels in order, or their count."""
    if type(given) is int and 0 <= given <= MAX_NODES:
        return range(given)
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given.item()
    if isinstance(given, Integral) and not isinstance(given, bool):
        if not 0 <= int(given) <= MAX_NODES:
            raise InputError(f"{name} is {given}, and must be from 0 to {MAX_NODES:,}")
        return range(int(given))
    if isinstance(given, range) and given[MAX_NODES:]:
        raise InputError(f"{name} has more than {MAX_NODES:,} labels")
    if isinstance(given, range) and given.step == 1 and abs(given.start) < 2**62:
        return given
    if isinstance(given, set | frozenset):
        raise InputError(f"{name} fixes an order, so it cannot be a set; pass a list")
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{name} must be a count or a sequence of labels, not {shown(given)}")
    labels = label_list(given)
    check_labels(labels, name)
    if len(set(labels)) < len(labels):
        raise InputError(f"{name} has {shown(Counter(labels).most_common(1)[0][0])} twice")
    return labels


def label_list(labels: Iterable[Any]) -> list[Any]:
    """As Python's own objects, except for times, of which ``tolist`` can make integers."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind not in "mM":
        return list(labels.tolist())
    return list(labels)


def is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def is_missing(label: Any) -> bool:
    return (
        label is None
        or label is getattr(sys.modules.get("pandas"), "NA", None)
        or (is_hashable(label) and bool(label != label))
    )


def first_non_label(values: list[Any]) -> int | None:
    if set(map(type, values)) <= {str, int}:
        return None
    return next((at for at, v in enumerate(values) if not is_hashable(v) or is_missing(v)), None)


def check_labels(labels: list[Any], name: str) -> None:
    if (at := first_non_label(labels)) is not None:
        raise InputError(f"{name} is {shown(labels[at])} at position {at}, which is no label")


def are_ids(labels: Sequence[Any]) -> bool:
    """Whether distinct labels are exactly 0..n-1."""
    kinds = set(map(type, labels))
    if bool in kinds or not all(issubclass(kind, Integral) for kind in kinds):
        return False
    return not labels or bool(min(labels) == 0 and max(labels) == len(labels) - 1)


def by_first_appearance(values: NDArray[Any]) -> tuple[list[Any], NDArray[Any]]:
    """The distinct values in that order, and each value's position among them."""
    labels, first, positions = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return labels[order].tolist(), np.argsort(order)[positions]


def positions_in(labels: Sequence[Hashable], items: Iterable[Hashable]) -> NDArray[np.uint32]:
    position = dict(zip(labels, range(len(labels)), strict=True))
    items = list(items)
    # One getter for all is twice as fast as a call for each, but only returns a tuple from two on.
    found = itemgetter(*items)(position) if len(items) > 1 else [position[item] for item in items]
    return np.fromiter(found, np.uint32, len(items))
