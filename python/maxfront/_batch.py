"""Many problems, each a task of its own."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from ._errors import InputError, StopReason, shown
from ._problems.base import Problem
from ._problems.interface import result_type_of
from ._results.interrupted import Interrupted
from ._results.result import Result
from ._solving.pool import Pool
from ._solving.progress import Bar, Progress, ProgressOption, observer, wants_stop
from ._solving.request import cores
from ._solving.run import Run

#: The tasks that wait or run for each worker. A few keep it busy, and a stop need not reach more.
_TASKS_PER_SLOT = 4


def solve_many(
    problems: Iterable[Problem],
    *,
    executor: Any = None,
    progress: ProgressOption = None,
    **options: Any,
) -> list[Result]:
    """Solves each problem, and returns the results in order.

    Args:
        problems: Problems of any classes.
        executor: A ``concurrent.futures.Executor`` or a Dask ``Client``. ``None`` uses a thread for
            each core.
        progress: As for ``solve``. A callable gets the counts ``solved`` and ``total``.
        options: For each ``solve``, so ``time_limit`` is that of one problem.

    >>> import maxfront as mf
    >>> paths = [mf.VertexPacking([(v, v + 1) for v in range(n)]) for n in (2, 4, 6)]
    >>> [result.value for result in solve_many(paths)]
    [2, 3, 4]
    """
    if not isinstance(problems, Iterable):
        raise InputError(f"problems must be an iterable of problems, not {shown(problems)}")
    problems = list(problems)
    for place, problem in enumerate(problems):
        if not isinstance(problem, Problem):
            raise InputError(f"problems[{place}] is {shown(problem)}, which is no problem")
    if options.get("proof") is not None:
        raise InputError("a proof is of one problem; solve each with a name of its own")
    if options.get("threads") is None:
        options["threads"] = max(1, cores() // max(1, len(problems))) if executor is None else 1
    threads = ThreadPoolExecutor(cores(), "maxfront")
    try:
        pool = Pool(threads, is_own=True) if executor is None else Pool(executor)
        return _Batch(problems, pool, options, progress).run()
    finally:
        threads.shutdown(wait=False)


class _Batch:
    def __init__(
        self, problems: list[Problem], pool: Pool, options: dict[str, Any], progress: ProgressOption
    ) -> None:
        self._problems, self._pool, self._task = problems, pool, partial(_solve, options)
        self._observer = observer(progress, "solve_many", None)
        self._results: dict[int, Result] = {}
        self._running: dict[Future[Result], int] = {}
        self._nodes, self._started = 0, time.perf_counter()

    def run(self) -> list[Result]:
        stop: StopReason
        try:
            try:
                stop = self._solve_all()
            finally:
                last = self._pool.stop(self._running)
                if isinstance(self._observer, Bar):
                    self._observer.close()
        except KeyboardInterrupt:
            stop, last = "interrupt", {future for future in self._running if future.done()}
        for future in last:
            result = self._take(future)
            if result is not None and result.stop_reason == "callback":
                vars(result)["stop_reason"] = stop
        results = [
            self._results.get(place) or _unsolved(problem, "gap" if stop == "done" else stop)
            for place, problem in enumerate(self._problems)
        ]
        if stop == "interrupt" and results:
            cut = next((result for result in results if result.stop_reason == stop), results[-1])
            raise Interrupted(cut, results)
        self._pool.warn_of_losses("whose results are 'unknown'")
        return results

    def _solve_all(self) -> StopReason:
        submitted, total = 0, len(self._problems)
        while True:
            figures = Progress(
                seconds=time.perf_counter() - self._started,
                nodes=self._nodes,
                value=None,
                bound=math.inf,
                solved=submitted - len(self._running),
                total=total,
            )
            is_stopped = self._observer is not None and wants_stop(self._observer(figures))
            if figures.solved == total or is_stopped:
                return "done" if figures.solved == total else "callback"
            while submitted < total and len(self._running) < _TASKS_PER_SLOT * self._pool.slots():
                self._running[self._pool.submit(self._task, self._problems[submitted])] = submitted
                submitted += 1
            results = list(map(self._take, self._pool.ended(self._running)))
            if any(result and result.stop_reason == "interrupt" for result in results):
                return "interrupt"

    def _take(self, future: Future[Result]) -> Result | None:
        place = self._running[future]
        try:
            result = self._pool.answer(future)
        except (InputError, TypeError) as error:
            raise type(error)(f"problems[{place}]: {error}") from None
        if result is not None:
            # The caller's own, in place of a copy from another process.
            vars(result)["problem"] = self._problems[place]
            self._results[place] = result
            self._nodes += result.stats.nodes
        del self._running[future]
        return result


def _solve(options: dict[str, Any], problem: Problem, should_stop: Callable[..., bool]) -> Result:
    try:
        return problem.solve(**options, progress=should_stop)
    except Interrupted as interrupted:
        return interrupted.result


def _unsolved(problem: Problem, stop: StopReason) -> Result:
    return Run(problem, result_type_of(problem), None, None, False).result("unknown", stop)
