"""Crew scheduling."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .._data.numbers import Numbers
from .._data.rows import Rows
from .._data.sets import CrewData
from .._data.variants import Blocks
from .._errors import InputError, listed, shown
from .._intake.blocks import take_blocks
from .._intake.libraries import is_instance
from .._intake.numbers import FINITE
from .._intake.rows import in_order, take_row_bounds
from .._intake.weights import matched, take_weights
from .._results.result import CrewResult
from .partition import SetPartitioning
from .sets import set_items


class CrewScheduling(SetPartitioning):
    """The cheapest pairings that fly each flight once, with each base's hours within its limits.

    Args:
        pairings: A list of iterables of flights, a dict of them by name, or a 0-1 matrix of flights
            by pairings.
        cost: A number for each pairing; ``inf`` forbids it.
        flights: The flights. Left out, they are those of all pairings.
        base: A label for each pairing.
        hours: A number for each pairing.
        limits: ``{base: (low, high)}`` for the hours of a base's pairings; ``None`` is no limit.
        constraints: More rows, as ``(matrix, lower, upper)`` with a column for each pairing.

    >>> crews = CrewScheduling(
    ...     [[1, 2], [1], [2]], [5, 3, 4],
    ...     base=["A", "A", "B"], hours=[8, 4, 4], limits={"A": (0, 6)},
    ... )
    >>> crews.solve().hours
    {'A': 4, 'B': 4}
    """

    _name = "crew"
    _result_type: ClassVar[type[CrewResult]] = CrewResult
    _data: CrewData

    def __init__(
        self,
        pairings: Any,
        cost: Any,
        *,
        flights: Any = None,
        base: Any = None,
        hours: Any = None,
        limits: Mapping[Any, Any] | None = None,
        constraints: Any = (),
    ) -> None:
        sets = self._take(CrewData.nouns, pairings, cost, flights, constraints, maximize=False)
        items, count = set_items(sets.family, CrewData.nouns[0]), len(sets.labels)
        if isinstance(base, Mapping):
            base = matched(list(base), list(base.values()), "base", items)
        bases = None if base is None else take_blocks(in_order(base, "base", items), False, "base")
        if bases and len(bases.of) != count:
            raise InputError(f"base has {len(bases.of)} labels for {count} pairings")
        hours = None if hours is None else take_weights(hours, "hours", items, FINITE)
        limits = limits.to_dict() if is_instance(limits, "pandas", "Series") else limits  # type: ignore[union-attr]
        if limits is not None and not isinstance(limits, Mapping):
            raise InputError(f"limits must map bases to (low, high), and is {shown(limits)}")
        rows = [_limit(bases, hours, *entry) for entry in (limits or {}).items()]
        self._data = CrewData(**vars(sets), bases=bases, hours=hours, limits=rows)

    def _reversed(self) -> None:
        return None


def _limit(bases: Blocks | None, hours: Numbers | None, base: Any, pair: Any) -> Rows:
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
