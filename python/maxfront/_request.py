"""What a search is asked for, and what it answers."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import NO_IDS, Ids, Mask
from ._numbers import Numbers
from ._run import Limits

#: A value in the units of the core, which maximises, and the items.
Solution: TypeAlias = tuple[int, Ids]


@dataclass(frozen=True)
class Piece:
    """Some of a problem's solutions, which can be searched as a problem of their own."""

    #: The items that they may have, as bits; ``None`` is all.
    allowed: NDArray[np.uint8] | None = None
    #: For each block that they do not leave empty, one of its items. A set is a block of its own.
    required: Ids = field(default_factory=lambda: NO_IDS)

    def narrowed(self, items: int, allowed: Ids, required: Ids) -> Piece:
        mask = np.zeros(items, bool)
        mask[allowed] = True
        return Piece(np.packbits(mask), np.union1d(self.required, required))

    def forbidden(self, weights: Numbers) -> Ids:
        if self.allowed is None:
            return weights.infinite
        is_allowed = np.unpackbits(self.allowed, count=len(weights))
        is_allowed[weights.infinite] = 0
        return np.flatnonzero(is_allowed == 0).astype(np.uint32)


_WHOLE = Piece()


@dataclass(frozen=True)
class Request:
    """The options of a search, as ``_core`` reads them."""

    #: Gives the limits that are left.
    limits: Callable[[], Limits]
    node_limit: int | None
    gap: float
    threads: int
    keep: int
    seed: int
    start: Mask | None
    #: Those of the method.
    options: Mapping[str, Any]
    piece: Piece = _WHOLE
    #: Solutions to beat, from any piece.
    known: Sequence[Solution] = ()
    #: If it is not 0, the piece is only split, into about so many.
    pieces: int = 0


def revised(outcome: _core.Outcome, **fields: Any) -> _core.Outcome:
    """A copy with other or further fields. Unlike the core's own, it pickles."""
    own = {name: getattr(outcome, name) for name in dir(outcome) if not name.startswith("_")}
    return cast("_core.Outcome", SimpleNamespace(**own | fields))


def no_outcome(stop_reason: str) -> _core.Outcome:
    """That of a search which has not begun."""
    blank = SimpleNamespace(solutions=[], bound=None, first_bound=None, history=[], pieces=None)
    counts = dict.fromkeys(["nodes", "nodes_to_best", "improvements"], 0)
    flags = {"start_is_feasible": True, "is_infeasible": False}
    return revised(cast("_core.Outcome", blank), stop_reason=stop_reason, **counts, **flags)


def cores() -> int:
    available = getattr(os, "sched_getaffinity", None)
    return len(available(0)) if available else os.cpu_count() or 1
