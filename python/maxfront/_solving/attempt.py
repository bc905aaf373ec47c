"""What a worker does with one piece of a search."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from .._data.arrays import realigned
from .._errors import Stopped
from .request import Outcome, Piece, Request, Searcher
from .run import Limits

#: How much longer a piece gets if it could not even be split in time.
_GROWTH = 4


@dataclass(frozen=True)
class Report:
    outcome: Outcome
    #: The bounds and the pieces that take the place of this one, if it was split.
    pieces: list[tuple[int, Piece]] | None = None
    #: The seconds for another attempt, if there should be one.
    again: float | None = None


@dataclass(frozen=True)
class Attempt:
    """Searches the request's piece for ``patience`` seconds, and then splits it."""

    method: str
    request: Request
    patience: float
    #: The seconds that the whole search has left.
    time_limit: float

    def __call__(self, searcher: Searcher, should_stop: Callable[..., bool]) -> Report:
        deadline = time.monotonic() + self.time_limit

        def search(request: Request) -> Outcome:
            end = min(deadline, time.monotonic() + self.patience)

            def limits() -> Limits:
                return None if end == math.inf else end - time.monotonic(), should_stop

            try:
                return searcher.search(self.method, replace(request, limits=limits))
            except Stopped as stopped:
                return Outcome(stopped.reason)

        request = realigned(self.request)
        tried = search(replace(request, pieces=0))
        if tried.stop_reason != "time_limit" or time.monotonic() >= deadline:
            return Report(tried)
        nodes = request.node_limit and max(0, request.node_limit - tried.nodes)
        known = tried.solutions or request.known
        split = search(replace(request, start=None, known=known, node_limit=nodes))
        both = replace(tried, solutions=split.solutions or known, nodes=tried.nodes + split.nodes)
        if split.pieces is not None:
            narrowed = partial(request.piece.narrowed, searcher.item_count)
            return Report(both, [(own[0], narrowed(*own[1:])) for own in split.pieces])
        if split.stop_reason in ("callback", "interrupt", "node_limit"):
            return Report(replace(both, stop_reason=split.stop_reason))
        # A piece that has no split, such as one of independent parts, is searched to its end.
        again = _GROWTH * self.patience if split.stop_reason == "time_limit" else math.inf
        return Report(both, again=again)
