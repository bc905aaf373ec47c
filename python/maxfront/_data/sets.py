"""A family of sets, and what the problems on one hold."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .arrays import Ids, frozen
from .labels import Labels
from .limits import RowData, caption_of
from .numbers import Number, Numbers, reported
from .rows import RowBound, Rows
from .variants import Blocks

_MOST_MEMBERS = 2**32 - 2

_D = TypeVar("_D", bound="SetData")


@dataclass(frozen=True, eq=False)
class Family:
    labels: Labels
    elements: Labels
    #: Where each set's members start, and where the last one's end.
    starts: Ids
    #: Positions of elements, rising within each set.
    members: Ids
    #: How often each of those was listed, unless all were once.
    repeats: NDArray[np.int64] | None = None

    @classmethod
    def tidied(cls, labels: Labels, elements: Labels, starts: Any, members: Any) -> Family:
        """From members in any order, perhaps repeated."""
        if len(members) > _MOST_MEMBERS:
            raise InputError(f"the sets have {len(members):,} members, and at most 2^32 - 2 fit")
        given = len(elements), _ids(starts), _ids(members)
        tidy, repeats = _core.tidy_sets(given), None
        if len(tidy[1]) < len(members):
            holders = np.repeat(np.arange(len(labels)), np.diff(given[1]))
            repeats = np.unique(holders * len(elements) + given[2], return_counts=True)[1]
        return cls(labels, elements, frozen(tidy[0]), frozen(tidy[1]), repeats)

    @property
    def core(self) -> tuple[int, Ids, Ids]:
        return len(self.elements), self.starts, self.members

    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.starts).astype(np.int64)

    def holders(self) -> NDArray[np.intp]:
        """The set of each member."""
        return np.repeat(np.arange(len(self.labels)), self.sizes())


def _ids(values: Any) -> Ids:
    is_same = isinstance(values, np.ndarray) and values.dtype == np.int32
    return np.require(values.view(np.uint32) if is_same else values, np.uint32, ["C", "A"])


@dataclass(frozen=True, eq=False)
class Demands:
    """How often the elements are held and the sets are taken, where that is not simply once."""

    #: For each element.
    counts: NDArray[np.int64]
    #: For each element, the price of each time below and above that, or ``None`` if it may not be.
    shortfall: list[RowBound]
    surplus: list[RowBound]
    #: How often each set may be taken, or one number for all. It may be infinite.
    copies: NDArray[np.float64]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SetData(RowData):
    """The items are the sets."""

    #: What a set and an element are called.
    nouns: ClassVar[tuple[str, str]] = "set", "element"
    row_fields: ClassVar[tuple[str, ...]] = "constraints", "max_sets"
    extras: ClassVar[str] = "demand, shortfall, surplus or copies"

    family: Family
    #: The fewest and the most chosen sets that may hold an element, unless there are demands.
    element_bounds: tuple[int | None, int | None]
    demands: Demands | None = None
    #: The row that counts the chosen sets, if their number is limited.
    max_sets: list[Rows] = field(default_factory=list)

    @property
    def labels(self) -> Labels:
        return self.family.labels

    @property
    def is_plain(self) -> bool:
        return self.demands is None

    @property
    def exact(self) -> bool:
        prices = self.demands.shortfall + self.demands.surplus if self.demands else ()
        return super().exact and float not in map(type, prices)

    @property
    def stated_demands(self) -> Demands:
        """Also those of a plain problem."""
        count = len(self.family.elements)
        below, above = (list[RowBound]([None if own else 0]) * count for own in self.element_bounds)
        return self.demands or Demands(np.ones(count, np.int64), below, above, np.ones(()))

    @cached_property
    def holdings(self) -> NDArray[np.int64]:
        """How often a set holds each of its members: as listed, if the demand is above one."""
        family, once = self.family, np.ones(1, np.int64)
        if self.demands is None or family.repeats is None:
            return np.broadcast_to(once, len(family.members))
        return np.where(self.demands.counts[family.members] > 1, family.repeats, once)

    def members_of(self, at: int) -> Ids:
        """Each as often as the set holds it."""
        span = slice(*self.family.starts[at : at + 2])
        return np.repeat(self.family.members[span], self.holdings[span])

    def with_max_sets(self: _D, most: RowBound) -> _D:
        count = len(self.labels)
        items, ones = np.arange(count, dtype=np.uint32), Numbers(np.ones(count, np.int64))
        title = f"the limit on the number of {self.nouns[0]}s"
        return replace(self, max_sets=[Rows(title, [()], [0, count], items, ones, [(None, most)])])

    def with_limit(self: _D, name: Any) -> _D:
        return self.with_max_sets(None) if name == "max_sets" and not self.max_sets else self

    def limit_names(self) -> list[tuple[Any, str]]:
        names = super().limit_names()
        if self.max_sets:
            names[-1] = "max_sets", f"number of {self.nouns[0]}s"
        return names

    def excess(self, counts: NDArray[Any]) -> NDArray[np.int64]:
        """How much more often than its demand each element is held."""
        excess: NDArray[np.int64] = -self.stated_demands.counts
        for at in np.flatnonzero(counts).tolist():
            np.add.at(excess, self.members_of(at), counts[at])
        return excess

    def beyond_demand(self, counts: NDArray[Any], way: int) -> dict[Any, int]:
        """The elements that are held too seldom (-1) or too often (1), and by how much."""
        if self.element_bounds[0] is None:
            return {}
        amounts = way * self.excess(counts)
        is_own = amounts > 0
        return dict(zip(self.family.elements.where(is_own), amounts[is_own].tolist(), strict=True))

    def penalty(self, levels: NDArray[Any]) -> Number:
        demands = self.stated_demands
        each = zip(self.excess(levels).tolist(), demands.shortfall, demands.surplus, strict=True)
        return sum(
            abs(own) * ((above if own > 0 else below) or 0) for own, below, above in each if own
        )

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        held = [self.family.elements.take(self.members_of(at)) for at in positions]
        (noun, part), costs = self.nouns, self.weights.take(positions)
        return {noun: self.labels.take(positions), self.weight_noun: costs, f"{part}s": held}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CrewData(SetData):
    nouns: ClassVar[tuple[str, str]] = "pairing", "flight"
    row_fields: ClassVar[tuple[str, ...]] = ("base_rows", *SetData.row_fields)

    #: The base of each pairing.
    bases: Blocks | None
    hours: Numbers | None
    #: A row for each base whose hours are limited.
    base_rows: list[Rows]
    #: For each flight, the hours at which it departs and arrives. They are only drawn.
    times: NDArray[np.float64] | None = None

    def limit_names(self) -> list[tuple[Any, str]]:
        bases = (group.names[0][0] for group in self.base_rows)
        own = [(base, f"hours of {caption_of(base)}") for base in bases]
        return own + super().limit_names()[len(own) :]

    def counts_by_base(self, counts: NDArray[Any]) -> dict[Any, NDArray[Any]]:
        """How often each pairing is taken, for the pairings of each base."""
        if (bases := self.bases) is None:
            return {None: counts}
        return {base: counts * (bases.of == at) for at, base in enumerate(bases.labels)}

    def hours_by_base(self, counts: NDArray[Any]) -> dict[Any, Number] | None:
        if (hours := self.hours) is None:
            return None
        by_base = self.counts_by_base(counts).items()
        return {base: reported(hours.times(own), hours.kind) for base, own in by_base}

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        columns = super().columns(positions)
        if self.bases is not None:
            columns["base"] = self.bases.labels.take(self.bases.of[positions])
        if self.hours is not None:
            columns["hours"] = self.hours.take(positions)
        return columns
