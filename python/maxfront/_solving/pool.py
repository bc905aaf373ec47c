"""One face for executors and Dask clients, and the flag that stops their running tasks."""

from __future__ import annotations

import os
import tempfile
import threading
import time
from collections.abc import Callable, Iterable
from concurrent import futures
from concurrent.futures import Executor, Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

from .._core import VERSION
from .._errors import InputError, shown, warn
from .._intake.libraries import is_instance
from .request import cores

#: Seconds between two calls of ``progress``. Fewer notice a stop sooner, and cost the caller more.
_BEAT = 0.05
#: Seconds that stopped tasks have to hand in their incumbents. More lose fewer, and delay the stop.
_GRACE = 0.12
#: A task looks at the flag only after these seconds, so that short ones send no message.
_UNWATCHED = 0.02
#: Seconds for which the size of a cluster is believed.
_CENSUS = 2.0

_T = TypeVar("_T")


class _Flag(Protocol):
    def set(self) -> object: ...
    def is_set(self) -> bool: ...
    def clear(self) -> object: ...


class _FileFlag:
    """Reaches the processes of this machine."""

    def __init__(self) -> None:
        self._path = Path(tempfile.gettempdir(), f"maxfront-stop-{os.urandom(16).hex()}")

    def set(self) -> None:
        self._path.touch()

    def is_set(self) -> bool:
        return os.path.exists(self._path)

    def clear(self) -> None:
        self._path.unlink(missing_ok=True)


class Pool:
    """Runs the tasks of one call. Each gets a function that says whether it should stop.

    Threads of our own lose no work, so with ``is_own`` any error of a task is raised.
    """

    def __init__(self, executor: Any, is_own: bool = False) -> None:
        self._raised = BaseException if is_own else (InputError, TypeError)
        self._client = executor if is_instance(executor, "distributed", "Client") else None
        self._flag: _Flag
        if self._client is not None:
            from distributed import Event

            if executor.asynchronous:
                raise InputError("executor is an asynchronous Client; pass a blocking one")
            self._flag, executor = Event(client=executor), executor.get_executor(pure=False)
        elif isinstance(executor, futures.ThreadPoolExecutor):
            self._flag = threading.Event()
        elif isinstance(executor, Executor):
            self._flag = _FileFlag()
        else:
            raise InputError(
                "executor must be a concurrent.futures.Executor or a Dask Client, "
                f"not {shown(executor)}"
            )
        self._executor: Executor = executor
        self._slots: int = getattr(executor, "_max_workers", None) or cores()
        self._counted = -_CENSUS
        self._losses: list[BaseException] = []

    def slots(self) -> int:
        """How many tasks can run at once."""
        if self._client is not None and time.monotonic() - self._counted >= _CENSUS:
            # If the scheduler is gone, the tasks say so.
            with suppress(Exception):
                self._slots = max(1, sum(self._client.nthreads().values()))
            self._counted = time.monotonic()
        return self._slots

    def shared(self, value: object) -> object:
        """Stands for ``value`` as an argument of many tasks, and is sent to a cluster once."""
        if self._client is not None:
            # Unlike scattered data, the result of a task outlives the workers that hold it.
            with suppress(Exception):
                return self._client.submit(partial(_itself, value), pure=False)
        return value

    def submit(self, task: Callable[..., _T], argument: object) -> Future[_T]:
        try:
            return self._executor.submit(partial(_run, VERSION, task, self._flag), argument)
        except Exception as error:
            failed: Future[_T] = Future()
            failed.set_exception(error)
            return failed

    def ended(self, running: Iterable[Future[_T]]) -> set[Future[_T]]:
        """Those that have ended within a beat."""
        return _ended(running, _BEAT, futures.FIRST_COMPLETED)

    def answer(self, future: Future[_T]) -> _T | None:
        """What a task returned, or ``None`` if its work is lost. Bad input is raised."""
        error = futures.CancelledError() if future.cancelled() else future.exception()
        if isinstance(error, self._raised):
            raise error
        if error is None:
            return future.result()
        # Ctrl-C on a terminal reaches the processes of a pool too.
        if not isinstance(error, KeyboardInterrupt):
            self._losses.append(error)
        return None

    def stop(self, running: Iterable[Future[_T]]) -> set[Future[_T]]:
        """Asks the tasks to end, and returns those that do so at once.

        None is cancelled: that would not stop it, and would hide when the flag can go.
        """
        if not (running := list(running)):
            return set()
        with suppress(Exception):
            self._flag.set()
        done = _ended(running, _GRACE)
        if late := set(running) - done:
            threading.Thread(target=self._clear_after, args=[late], daemon=True).start()
        else:
            self._clear_after([])
        return done

    @property
    def has_losses(self) -> bool:
        return bool(self._losses)

    def warn_of_losses(self, effect: str) -> None:
        if errors := self._losses:
            cause = f"{type(errors[0]).__name__}: {errors[0]}"
            warn(f"the executor lost {len(errors)} of the tasks, {effect} ({cause})")

    def _clear_after(self, running: Iterable[Future[Any]]) -> None:
        _ended(running, None)
        with suppress(Exception):
            self._flag.clear()


def _ended(
    running: Iterable[Future[_T]], seconds: float | None, when: str = futures.ALL_COMPLETED
) -> set[Future[_T]]:
    """``wait`` alone overlooks those that an executor has cancelled in shutting down."""
    running = list(running)
    futures.wait([future for future in running if not future.cancelled()], seconds, when)
    return {future for future in running if future.done()}


def _itself(value: _T) -> _T:
    return value


def _run(version: str, task: Callable[..., _T], flag: _Flag, argument: object) -> _T:
    if version != VERSION:
        raise RuntimeError(f"a worker has maxfront {VERSION}, and the caller {version}")
    watched_from = time.monotonic() + _UNWATCHED
    return task(argument, lambda *_: time.monotonic() >= watched_from and flag.is_set())
