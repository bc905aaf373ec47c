"""One search as pieces on many workers.

The bound is the highest of the pieces that are not settled, so work that is lost or stopped can
never make a solution look optimal.
"""

from __future__ import annotations

import math
import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from .._errors import Stopped, StopReason
from .._results.result import relative_gap
from .attempt import Attempt, Report
from .pool import Pool
from .request import Outcome, Piece, Request, Searcher, Solution
from .run import Limits
from .techniques import added

#: Seconds for the whole problem before it is split. More spare easy problems the split, and leave
#: the other workers idle for longer.
_FIRST_TRY = 1.0
#: The least seconds for a piece. What was searched of it is lost in splitting it, so more lose less
#: work, and balance the workers worse.
_LEAST_TRY = 10.0
#: For the same reason, a piece gets at least this fraction of the time that the search has run.
_FRACTION_OF_AGE = 0.25
#: The pieces to have for each worker. More balance the workers, and each repeats the root's work.
_PIECES_PER_SLOT = 16
#: The fewest pieces that a split makes, so that a hard piece need not be split again at once.
_LEAST_PIECES = 8
#: The most pieces times items of one split, which bounds its memory.
_MOST_CELLS = 2**24


@dataclass(eq=False)
class _Part:
    piece: Piece
    #: What none of its solutions exceeds.
    bound: float
    #: The least seconds for its next attempt.
    patience: float
    #: The nodes that its running attempt may visit.
    grant: int | None = None


class SplitSearch:
    """Only ``auto`` is split. Another method is one task."""

    def __init__(self, searcher: Searcher, method: str, request: Request, executor: Any):
        self._pool, self._method, self._request = Pool(executor), method, request
        self._searcher, self._items = self._pool.shared(searcher), searcher.item_count
        self._started = time.perf_counter()
        self._whole = _Part(request.piece, math.inf, _FIRST_TRY if method == "auto" else math.inf)
        #: A part leaves these last, so that they give a true bound wherever Ctrl-C strikes.
        self._unsettled = {self._whole}
        #: By rising bound.
        self._waiting = [self._whole]
        self._running: dict[Future[Report], _Part] = {}
        self._merged = Outcome("done")
        #: Why parts were left unsettled.
        self._stops: set[StopReason] = set()
        if request.start is not None:
            self._take_start(searcher)

    def run(self) -> Outcome:
        stop: StopReason | None
        try:
            try:
                stop = self._search()
            finally:
                last = self._pool.stop(self._running)
        except KeyboardInterrupt:
            stop, last = "interrupt", {future for future in self._running if future.done()}
        for future in last:
            self._take(future)
        if "interrupt" in {stop, *self._stops}:
            return self._outcome("interrupt")
        if all(part.bound <= self._cutoff() for part in self._unsettled):
            return self._outcome("done")
        self._pool.warn_of_losses("so the search is not complete")
        causes: list[StopReason] = ["time_limit", "node_limit", "memory_limit"]
        causes = [cause for cause in causes if cause in self._stops]
        return self._outcome(stop or (causes[0] if causes else "gap"))

    def _take_start(self, searcher: Searcher) -> None:
        """So that it is kept even if no task answers."""
        request = replace(self._request, limits=lambda: (0.0, None), node_limit=0, threads=1)
        with suppress(Stopped):
            self._merged = replace(
                self._merged, solutions=searcher.search("auto", request).solutions
            )

    def _search(self) -> StopReason | None:
        """Returns why it was stopped, if it was."""
        while True:
            seconds, poll = self._request.limits()
            if seconds is not None and seconds <= 0:
                return "time_limit"
            if "interrupt" in self._stops:
                return "interrupt"
            if poll and poll(self._merged.nodes, *self._figures()):
                return "callback"
            self._submit(math.inf if seconds is None else seconds)
            if not any(map(self._is_wanted, [*self._waiting[-1:], *self._running.values()])):
                return None
            for future in self._pool.ended(self._running):
                self._take(future)

    def _submit(self, time_limit: float) -> None:
        """No more than can run, so that each task starts with the newest solutions."""
        slots = self._pool.slots()
        while self._waiting and len(self._running) < slots:
            if not self._is_wanted(part := self._waiting.pop()):
                continue
            if (limit := self._request.node_limit) is not None:
                promised = sum(other.grant or 0 for other in self._running.values())
                takers = min(slots - len(self._running), len(self._waiting) + 1)
                part.grant = max(0, limit - self._merged.nodes - promised) // takers
                if not part.grant and part is not self._whole:
                    self._stops.add("node_limit")
                    continue
            count = max(_LEAST_PIECES, _PIECES_PER_SLOT * slots - len(self._waiting))
            request = replace(
                self._request,
                limits=_no_limits,
                node_limit=part.grant,
                start=self._request.start if part is self._whole else None,
                piece=part.piece,
                known=self._merged.solutions if self._method == "auto" else (),
                pieces=max(2, min(count, _MOST_CELLS // (self._items + 1))),
            )
            patience = max(part.patience, _FRACTION_OF_AGE * self._age())
            attempt = Attempt(self._method, request, patience, time_limit)
            self._running[self._pool.submit(attempt, self._searcher)] = part

    def _take(self, future: Future[Report]) -> None:
        part = self._running.pop(future)
        if (report := self._pool.answer(future)) is None:
            return
        outcome = report.outcome
        self._merge(outcome)
        part.bound = min(part.bound, math.inf if outcome.bound is None else outcome.bound)
        more = [
            _Part(own, min(bound, part.bound), _LEAST_TRY) for bound, own in report.pieces or ()
        ]
        self._unsettled.update(more)
        if report.pieces is not None or outcome.stop_reason == "done" or outcome.is_infeasible:
            self._unsettled.remove(part)
        elif report.again:
            part.patience, more = report.again, [part]
        else:
            self._stops.add(outcome.stop_reason)
        self._waiting = sorted([*more[::-1], *self._waiting], key=lambda each: each.bound)
        self._merged.history = [*self._merged.history, (self._age(), *self._figures())]

    def _merge(self, outcome: Outcome) -> None:
        old = self._merged
        distinct: dict[bytes, Solution] = {}
        for own in sorted([*old.solutions, *outcome.solutions], key=lambda own: -own[0]):
            distinct.setdefault(
                own[1][own[1] < (self._request.distinct_items or math.inf)].tobytes(), own
            )
        solutions = list(distinct.values())[: self._request.keep]
        fields: dict[str, Any] = {"solutions": solutions, "nodes": old.nodes + outcome.nodes}
        fields["is_unbounded"] = old.is_unbounded or outcome.is_unbounded
        fields["work"] = old.work + outcome.work
        fields["techniques"] = added(old.techniques, outcome.techniques)
        if solutions and solutions[0][0] > self._value(0):
            fields["nodes_to_best"] = old.nodes + outcome.nodes_to_best
            # A task counts the known solution as its first.
            more = max(1, outcome.improvements - bool(old.solutions))
            fields["improvements"] = old.improvements + more
        if old.first_bound is None and self._whole in self._unsettled:
            first = outcome.first_bound
            fields["first_bound"] = outcome.bound if first is None else first
        # The first outcome says all else.
        self._merged = replace(old if old.history else outcome, **fields)

    def _value(self, place: int) -> float:
        solutions = self._merged.solutions
        return solutions[place][0] if place < len(solutions) else -math.inf

    def _cutoff(self) -> float:
        return self._value(self._request.keep - 1)

    def _is_wanted(self, part: _Part) -> bool:
        cutoff = self._cutoff()
        if part.bound <= cutoff:
            return False
        if cutoff > -math.inf and 0 < relative_gap(cutoff, part.bound) <= self._request.gap:
            self._stops.add("gap")
            return False
        return True

    def _figures(self) -> tuple[int | None, int | None]:
        """The value and the bound."""
        value = self._value(0)
        bound = max([value, *(part.bound for part in self._unsettled)])
        return _finite(value), _finite(bound)

    def _outcome(self, stop: StopReason) -> Outcome:
        is_infeasible = not (self._unsettled or self._merged.solutions)
        return replace(
            self._merged,
            bound=self._figures()[1],
            stop_reason=stop,
            is_infeasible=is_infeasible,
            has_losses=self._pool.has_losses,
        )

    def _age(self) -> float:
        return time.perf_counter() - self._started


def _finite(units: float) -> int | None:
    return units if isinstance(units, int) else None


def _no_limits() -> Limits:
    """In place of the caller's, which a worker cannot reach."""
    return None, None
