"""What a search is asked for, and what it answers."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import NO_IDS, Ids
from .._data.numbers import Numbers
from .._errors import StopReason
from .._results.result import Tallies
from .run import Limits

#: A value in the units of the core, which maximises, and the items.
Solution: TypeAlias = tuple[int, Ids]
#: Some columns, each with its least and its greatest level.
Bounds: TypeAlias = Sequence[tuple[int, Sequence[int]]]


@dataclass(frozen=True)
class Piece:
    """Some of a problem's solutions, which can be searched as a problem of their own."""

    #: The items that they may have, as bits; ``None`` is all.
    allowed: NDArray[np.uint8] | None = None
    #: For each block that they do not leave empty, one of its items. A set is a block of its own.
    required: Ids = field(default_factory=lambda: NO_IDS)
    #: What a program has in place of those. A column may come several times.
    bounds: Bounds = ()

    def narrowed(self, items: int, allowed: Ids, required: Ids, bounds: Bounds) -> Piece:
        mask = np.zeros(items, bool)
        mask[allowed] = True
        return Piece(
            np.packbits(mask), np.union1d(self.required, required), [*self.bounds, *bounds]
        )

    def forbidden(self, weights: Numbers) -> Ids:
        if self.allowed is None:
            return weights.infinite
        is_allowed = np.unpackbits(self.allowed, count=len(weights))
        is_allowed[weights.infinite] = 0
        return np.flatnonzero(is_allowed == 0).astype(np.uint32)


_WHOLE = Piece()


@dataclass
class Request:
    """The options of a search, as ``_core`` reads them."""

    #: Gives the limits that are left.
    limits: Callable[[], Limits]
    node_limit: int | None
    gap: float
    threads: int
    keep: int
    seed: int
    #: A mask, or a program's levels.
    start: Any
    #: Those of the method.
    options: Mapping[str, Any]
    #: The names of the techniques that are switched off.
    disable: Sequence[str] = ()
    #: Whether the values are rounded floats.
    is_rounded: bool = False
    #: Solutions count as one unless they differ in an item below this.
    distinct_items: int | None = None
    piece: Piece = _WHOLE
    #: Solutions to beat, from any piece.
    known: Sequence[Solution] = ()
    #: If it is not 0, the piece is only split, into about so many.
    pieces: int = 0


@dataclass
class Outcome:
    """What a search answers, in the units of the core. By default, it has not begun."""

    stop_reason: StopReason
    #: Best first.
    solutions: Sequence[Solution] = ()
    bound: int | None = None
    first_bound: int | None = None
    nodes: int = 0
    work: int = 0
    techniques: Tallies = field(default_factory=dict)
    nodes_to_best: int = 0
    improvements: int = 0
    #: The seconds, the best value and the bound.
    history: Sequence[tuple[float, int | None, int | None]] = ()
    start_is_feasible: bool = True
    is_infeasible: bool = False
    is_unbounded: bool = False
    #: If it was only to split: the bound of each piece, and what narrows it.
    pieces: list[tuple[int, Ids, Ids, Bounds]] | None = None
    #: The partitions that the integral simplex went through.
    sequence: list[Solution] | None = None
    #: Whether an executor has lost part of the search.
    has_losses: bool = False


class Searcher(Protocol):
    """What a split search needs of a problem. It is pickled for the workers."""

    @property
    def item_count(self) -> int: ...

    def search(self, method: str, request: Request) -> Outcome: ...


def cores() -> int:
    available = getattr(os, "sched_getaffinity", None)
    return len(available(0)) if available else os.cpu_count() or 1
