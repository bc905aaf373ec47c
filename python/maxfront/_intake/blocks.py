"""Groups variants into blocks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from .._data.arrays import frozen
from .._data.labels import Labels
from .._data.variants import Blocks
from .._errors import InputError, shown
from .labels import (
    by_first_appearance,
    check_labels,
    label_list,
    positions_in,
)
from .libraries import is_instance, series_values


def take_blocks(given: Any, optional: Any, name: str) -> Blocks:
    """``given`` holds a label for each variant, and is called ``name``."""
    if is_instance(given, "pandas", "Series") or is_instance(given, "polars", "Series"):
        values = series_values(given)
        given = values if values.dtype.kind in "iu" else given.to_list()
    if isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Iterable):
        raise InputError(f"{name} must hold a label for each item, and is {shown(given)}")
    if isinstance(given, np.ndarray) and given.ndim != 1:
        raise InputError(f"{name} must have one dimension, and its shape is {given.shape}")
    if isinstance(given, np.ndarray) and given.dtype.kind in "iuU":
        labels, codes = by_first_appearance(given)
    else:
        each = label_list(given)
        check_labels(each, name)
        labels = list(dict.fromkeys(each))
        codes = positions_in(labels, each)
    return Blocks(Labels(labels), frozen(codes.astype(np.uint32)), take_flags(optional, labels))


def take_flags(optional: Any, blocks: Sequence[Any]) -> list[bool]:
    if isinstance(optional, bool | np.bool_):
        return [bool(optional)] * len(blocks)
    if is_instance(optional, "pandas", "Series"):
        optional = optional.to_dict()
    if isinstance(optional, Mapping):
        for stray in optional.keys() - set(blocks):
            raise InputError(f"optional names {shown(stray)}, which is no block")
        optional = [optional.get(block, False) for block in blocks]
    is_sequence = isinstance(optional, Iterable) and not isinstance(optional, str | Set)
    flags = list(optional) if is_sequence else [None]
    if not set(map(type, flags)) <= {bool, np.bool_}:
        raise InputError(
            f"optional must be True, False or one of them for each block, not {shown(optional)}"
        )
    if len(flags) != len(blocks):
        raise InputError(f"optional has {len(flags)} flags for {len(blocks)} blocks")
    return list(map(bool, flags))
