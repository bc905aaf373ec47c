"""A family of sets, and what the problems on one hold."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .arrays import Ids, Mask, frozen
from .labels import Labels
from .numbers import Number, Numbers
from .problem import ProblemData
from .rows import Rows
from .variants import Blocks

_MOST_MEMBERS = 2**32 - 2


@dataclass(frozen=True, eq=False)
class Family:
    labels: Labels
    elements: Labels
    #: Where each set's members start, and where the last one's end.
    starts: Ids
    #: Positions of elements, rising within each set.
    members: Ids

    @classmethod
    def tidied(cls, labels: Labels, elements: Labels, starts: Any, members: Any) -> Family:
        """From members in any order, perhaps repeated."""
        if len(members) > _MOST_MEMBERS:
            raise InputError(f"the sets have {len(members):,} members, and at most 2^32 - 2 fit")
        given = len(elements), _ids(starts), _ids(members)
        return cls(labels, elements, *map(frozen, _core.tidy_sets(given)))

    @property
    def core(self) -> tuple[int, Ids, Ids]:
        return len(self.elements), self.starts, self.members

    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.starts).astype(np.int64)


def _ids(values: Any) -> Ids:
    is_same = isinstance(values, np.ndarray) and values.dtype == np.int32
    return np.require(values.view(np.uint32) if is_same else values, np.uint32, ["C", "A"])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SetData(ProblemData):
    """The items are the sets."""

    #: What a set and an element are called.
    nouns: ClassVar[tuple[str, str]] = "set", "element"

    family: Family
    #: The fewest and the most chosen sets that may hold an element.
    element_bounds: tuple[int | None, int | None]
    constraints: list[Rows]

    @property
    def labels(self) -> Labels:
        return self.family.labels

    @property
    def groups(self) -> list[Rows]:
        """All side rows."""
        return self.constraints

    @property
    def exact(self) -> bool:
        return self.weights.exact and all(group.exact for group in self.groups)

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        elements, starts, members = self.family.elements, self.family.starts, self.family.members
        held = [elements.take(members[starts[at] : starts[at + 1]]) for at in positions]
        (noun, part), costs = self.nouns, self.weights.take(positions)
        return {noun: self.labels.take(positions), self.weight_noun: costs, f"{part}s": held}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CrewData(SetData):
    nouns: ClassVar[tuple[str, str]] = "pairing", "flight"

    #: The base of each pairing.
    bases: Blocks | None
    hours: Numbers | None
    #: A row for each base whose hours are limited.
    limits: list[Rows]

    @property
    def groups(self) -> list[Rows]:
        return self.limits + self.constraints

    def chosen_by_base(self, x: Mask) -> dict[Any, Mask]:
        """The chosen pairings of each base."""
        if self.bases is None:
            return {None: x}
        return {base: x & (self.bases.of == at) for at, base in enumerate(self.bases.labels)}

    def hours_by_base(self, x: Mask) -> dict[Any, Number] | None:
        if (hours := self.hours) is None:
            return None
        by_base = self.chosen_by_base(x).items()
        return {base: hours.total(own, sum(hours.units[own].tolist())) for base, own in by_base}

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        columns = super().columns(positions)
        if self.bases is not None:
            columns["base"] = self.bases.labels.take(self.bases.of[positions])
        if self.hours is not None:
            columns["hours"] = self.hours.take(positions)
        return columns
