"""Crew scheduling."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from .._data.sets import CrewData
from .._data.variants import Blocks
from .._errors import InputError, shown
from .._intake.bases import base_row, with_idle_bases
from .._intake.blocks import take_blocks
from .._intake.demands import refuse_dicts, with_demands
from .._intake.libraries import is_instance
from .._intake.numbers import FINITE
from .._intake.rows import in_order
from .._intake.times import take_times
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
        demand: How many crews each flight needs: one number, one for each, or a dict.
        shortfall: The same for the price of each crew that it lacks; ``None`` cancels no flight.
        surplus: The same for each further crew, which deadheads.
        copies: How many crews may fly each pairing; ``None`` is any number.
        max_sets: How many crews there are.
        times: ``{flight: (departure, arrival)}`` for all flights, to draw the crews on a time axis.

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
        demand: Any = 1,
        shortfall: Any = None,
        surplus: Any = None,
        copies: Any = 1,
        max_sets: int | None = None,
        times: Mapping[Any, Any] | None = None,
    ) -> None:
        sets = self._take(CrewData.nouns, pairings, cost, flights, constraints, maximize=False)
        items, count = set_items(sets.family, CrewData.nouns[0]), len(sets.labels)
        if isinstance(base, Mapping):
            base = matched(list(base), list(base.values()), "base", items)
        bases = base
        if not (base is None or isinstance(base, Blocks)):
            bases = take_blocks(in_order(base, "base", items), False, "base")
        if bases and len(bases.of) != count:
            raise InputError(f"base has {len(bases.of)} labels for {count} pairings")
        hours = None if hours is None else take_weights(hours, "hours", items, FINITE)
        limits = limits.to_dict() if is_instance(limits, "pandas", "Series") else limits  # type: ignore[union-attr]
        if limits is not None and not isinstance(limits, Mapping):
            raise InputError(f"limits must map bases to (low, high), and is {shown(limits)}")
        if bases and not count:
            bases = with_idle_bases(bases, limits or ())
        rows = [base_row(bases, hours, *entry) for entry in (limits or {}).items()]
        timetable = None if times is None else take_times(times, sets.family.elements)
        data = CrewData(**vars(sets), bases=bases, hours=hours, base_rows=rows, times=timetable)
        self._data = with_demands(data, demand, shortfall, surplus, copies, max_sets)
        refuse_dicts(pairings, self._data)

    def _reversed(self) -> None:
        return None
