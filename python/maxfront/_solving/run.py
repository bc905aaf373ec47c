"""One call of ``solve``: its options, its clock, and how it ends."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Generic, TypeAlias, TypeVar

from .._data.numbers import Number
from .._data.problem import HasData, ProblemData, data_of
from .._errors import Stopped, StopReason, TooCoarse, shown
from .._intake.arguments import check_count, check_number
from .._results.interface import made
from .._results.interrupted import Interrupted
from .._results.result import Result, Stats, Status
from .progress import Bar, Progress, ProgressOption, observer, wants_stop

#: For ``_core``: the seconds left, and a function that gets the nodes, value and bound in units,
#: and says whether to stop.
Limits: TypeAlias = tuple[float | None, Callable[[int, int | None, int | None], bool] | None]

#: Seconds from which a time limit is none.
_FOREVER = 1e9

_R = TypeVar("_R", bound=Result)


class Run(Generic[_R]):
    """Checks the options that every problem takes, and makes results of the type ``kind``."""

    def __init__(
        self,
        problem: HasData[ProblemData],
        kind: type[_R],
        time_limit: float | None,
        threads: int | None,
        progress: ProgressOption,
        number: Callable[[int], Number] = int,
    ) -> None:
        if time_limit is not None:
            check_number("time_limit", time_limit, "of seconds from 0")
        check_count("threads", threads, 1)
        self.problem, self._kind, self._number = problem, kind, number
        self._time_limit = (
            None if time_limit is None or time_limit > _FOREVER else float(time_limit)
        )
        self._observer = observer(progress, type(problem).__name__, self._time_limit)
        self.no_bound = math.inf if data_of(problem).maximize else -math.inf
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def limits(self) -> Limits:
        left = None if self._time_limit is None else self._time_limit - self.seconds
        return left, None if self._observer is None else self._poll

    def is_overdue(self, seconds: float) -> bool:
        return self._time_limit is not None and self.seconds > self._time_limit + seconds

    def finish(self, solve: Callable[[], _R]) -> _R:
        """Calls ``solve``, and gives every way in which it can be stopped a result."""
        try:
            result = solve()
        except Stopped as stopped:
            result = self.result("unknown", stopped.reason)
        except KeyboardInterrupt:
            result = self.result("unknown", "interrupt")
        finally:
            if isinstance(self._observer, Bar):
                self._observer.close()
        if result.stop_reason == "interrupt":
            raise Interrupted(result)
        if (
            self._observer is not None
            and result.stop_reason != "callback"
            and not isinstance(self._observer, Bar)
        ):
            self._report(result.stats.nodes, result.value, result.bound)
        return result

    def result(
        self,
        status: Status,
        stop_reason: StopReason = "done",
        *,
        value: Number | None = None,
        bound: Number | None = None,
        x: Any = None,
        effort: Mapping[str, Any] | None = None,
        **fields: Any,
    ) -> _R:
        """``effort`` holds the statistics of a search."""
        data = data_of(self.problem)
        exact = data.exact
        if status == "optimal" and not exact:
            _check_rounding(data, x)
        if bound is None:
            bound = -self.no_bound if status == "infeasible" else self.no_bound
        effort = effort or {"first_bound": bound, "solutions": int(x is not None)}
        fields["problem"], fields["stats"] = self.problem, Stats(seconds=self.seconds, **effort)
        fields.update(status=status, stop_reason=stop_reason, value=value, bound=bound, x=x)
        fields["exact"] = exact
        return made(self._kind, fields)

    def _poll(self, nodes: int, *units: int | None) -> bool:
        return self._report(
            nodes, *(None if each is None else self._number(each) for each in units)
        )

    def _report(self, nodes: int, value: Number | None, bound: Number | None) -> bool:
        if self._observer is None:
            return False
        bound = self.no_bound if bound is None else bound
        figures = Progress(seconds=self.seconds, nodes=nodes, value=value, bound=bound)
        return wants_stop(self._observer(figures))


def _check_rounding(data: ProblemData, x: Any) -> None:
    if (item := data.weights.hidden(x, data.maximize)) is not None:
        given = data.weights.floats()
        raise TooCoarse(
            f"the number {given[item]:.3g} of {shown(data.labels[item])} counts in the "
            f"answer, but is too small to be added beside {abs(given).max():.0e}; to forbid "
            "an item, use an infinite number in place of a huge one"
        )


@contextmanager
def only_ctrl_c() -> Iterator[None]:
    """For work that has no limits, and no result to show if it is interrupted."""
    try:
        yield
    except Stopped:
        raise KeyboardInterrupt from None
