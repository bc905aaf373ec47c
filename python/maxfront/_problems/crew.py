"""Crew scheduling."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Mask
from .._data.numbers import Number
from .._data.rows import Rows
from .._errors import InputError, listed, shown
from .._intake.blocks import take_blocks
from .._intake.libraries import is_instance
from .._intake.numbers import FINITE
from .._intake.rows import in_order, take_row_bounds
from .._intake.weights import matched, take_weights
from .._results.result import CrewResult
from .partition import SetPartitioning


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
    _nouns = "pairing", "flight"
    _result_type: ClassVar[type[CrewResult]] = CrewResult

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
        super().__init__(pairings, cost, elements=flights, constraints=constraints)
        items = self._items()
        if isinstance(base, Mapping):
            base = matched(list(base), list(base.values()), "base", items)
        self._bases = (
            None if base is None else take_blocks(in_order(base, "base", items), False, "base")
        )
        if self._bases and len(self._bases.of) != len(self.labels):
            raise InputError(
                f"base has {len(self._bases.of)} labels for {len(self.labels)} pairings"
            )
        self._hours = None if hours is None else take_weights(hours, "hours", items, FINITE)
        limits = limits.to_dict() if is_instance(limits, "pandas", "Series") else limits  # type: ignore[union-attr]
        if limits is not None and not isinstance(limits, Mapping):
            raise InputError(f"limits must map bases to (low, high), and is {shown(limits)}")
        self._limits = [self._limit(*entry) for entry in (limits or {}).items()]

    def _limit(self, base: Any, pair: Any) -> Rows:
        if self._bases is None or self._hours is None:
            raise InputError("limits needs base and hours")
        if base not in self._bases.labels:
            raise InputError(
                f"limits names {shown(base)}, but the bases are {listed(self._bases.labels)}"
            )
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"the limits of base {shown(base)} are {shown(pair)}, not (low, high)")
        own = self._bases.of == self._bases.labels.index(base)
        bounds = take_row_bounds([pair[0]], [pair[1]], [base], " limit")
        items = np.flatnonzero(own).astype(np.uint32)
        title = "the limits on the hours of base {}"
        return Rows(title, [(base,)], [0, len(items)], items, self._hours.where(own), bounds)

    def _reversed(self) -> None:
        return None

    @property
    def _groups(self) -> list[Rows]:
        return self._limits + self._constraints

    def _chosen_by_base(self, x: Mask) -> dict[Any, Mask]:
        """The chosen pairings of each base."""
        if self._bases is None:
            return {None: x}
        return {base: x & (self._bases.of == at) for at, base in enumerate(self._bases.labels)}

    def _hours_by_base(self, x: Mask) -> dict[Any, Number] | None:
        if (hours := self._hours) is None:
            return None
        by_base = self._chosen_by_base(x).items()
        return {base: hours.total(own, sum(hours.units[own].tolist())) for base, own in by_base}

    def _columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        columns = super()._columns(positions)
        if self._bases is not None:
            columns["base"] = self._bases.labels.take(self._bases.of[positions])
        if self._hours is not None:
            columns["hours"] = self._hours.take(positions)
        return columns
