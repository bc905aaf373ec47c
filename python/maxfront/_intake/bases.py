"""The limits on the hours of a crew base."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._data.labels import Labels
from .._data.numbers import Numbers
from .._data.rows import Rows
from .._data.variants import Blocks
from .._errors import InputError, listed, shown
from .rows import take_row_bounds


def base_row(bases: Blocks | None, hours: Numbers | None, base: Any, pair: Any) -> Rows:
    """The row that holds the hours of ``base`` within ``pair``."""
    if bases is None or hours is None:
        raise InputError("limits needs base and hours")
    if base not in bases.labels:
        raise InputError(f"limits names {shown(base)}, but the bases are {listed(bases.labels)}")
    if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
        raise InputError(f"the limits of base {shown(base)} are {shown(pair)}, not (low, high)")
    own = bases.of == bases.labels.index(base)
    bounds = take_row_bounds([pair[0]], [pair[1]], [base], " limit")
    items = np.flatnonzero(own).astype(np.uint32)
    title = "the limits on the hours of base {}"
    return Rows(title, [(base,)], [0, len(items)], items, hours.where(own), bounds)


def with_idle_bases(bases: Blocks, others: Iterable[Any]) -> Blocks:
    """The same with some bases that need have no pairing."""
    labels = list(dict.fromkeys([*bases.labels, *others]))
    return Blocks(Labels(labels), bases.of, [False] * len(labels))
