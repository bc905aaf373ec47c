"""Shows a running solve to a callback, or as a bar."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .._data.numbers import Number
from .._errors import InputError, shown
from .._results.result import relative_gap

#: Seconds before a bar appears unasked. Shorter solves finish before anyone wonders.
_BAR_DELAY = 2.0

_T = TypeVar("_T")


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The current figures of a solve, as a ``progress`` callback gets them."""

    seconds: float
    #: Search nodes visited.
    nodes: int
    #: The best value so far, if there is one.
    value: Number | None
    #: The best bound so far; infinite before there is one.
    bound: Number
    #: In ``solve_many``, the problems that have ended, and all. It has no value or bound.
    solved: int = 0
    total: int = 1

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.bound)


ProgressOption: TypeAlias = bool | Callable[[Progress], object] | None


class Bar:
    """A line on standard error, which loads tqdm only once it has to be drawn."""

    def __init__(self, title: str, time_limit: float | None, delay: float) -> None:
        self._title, self._time_limit, self._delay = title, time_limit, delay
        self._bar: Any = None

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._delay:
            return
        if self._bar is None:
            from tqdm import tqdm

            meter = "" if self._time_limit is None else " |{bar:20}|"
            layout = "{desc}: {n:.1f} s" + meter + "{postfix}"
            total = self._time_limit
            self._bar = tqdm(desc=self._title, total=total, bar_format=layout, leave=False)
        self._bar.n = min(progress.seconds, self._time_limit or progress.seconds)
        figures = f"value {progress.value}, bound {progress.bound}, gap {progress.gap:.2%}"
        count = f"{progress.solved:,} of {progress.total:,}" * (progress.total > 1)
        self._bar.set_postfix_str(count if progress.value is None else figures)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def observer(
    option: ProgressOption, title: str, time_limit: float | None
) -> Callable[[Progress], object] | None:
    """What the ``progress`` argument asks to have called."""
    if option is None:
        return Bar(title, time_limit, _BAR_DELAY) if _on_terminal() else None
    if isinstance(option, bool | np.bool_):
        return Bar(title, time_limit, 0.0) if option else None
    if not callable(option):
        raise InputError(f"progress must be None, a bool or a callable, not {shown(option)}")
    return option


def wants_stop(answer: object) -> bool:
    """Only ``True`` does: a callback such as ``file.write`` returns a count."""
    return answer is True or answer is np.True_


def counted(items: Sequence[_T], title: str, option: bool | None) -> Iterable[_T]:
    """The items, behind a bar if the ``progress`` argument asks for one."""
    if not (_on_terminal() if option is None else option):
        return items
    from tqdm import tqdm

    return tqdm(items, title, leave=False, unit="row", delay=_BAR_DELAY if option is None else 0)


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()
