"""Nested closures, and schedules."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._data.closures import ScheduleData
from .._data.numbers import Number, reported
from .._data.problem import data_of
from .._errors import shown
from .result import Derived, Result, frame_of, plain
from .wording import figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._problems.closure import MaxClosure

#: The most rows of a table in a summary.
_MOST_LINES = 60


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class NestedClosures:
    """The smallest best closure under each of some rising weights. Each holds the one before."""

    problem: MaxClosure
    #: Of each closure, under its own weights.
    values: list[Number]
    #: For each node, the index of the first closure that holds it, or -1.
    step: NDArray[np.int32]
    #: The revenue factors, if the weights came from those.
    factors: list[Any] | None = None

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each closure. ``base_value`` is what it is worth under
        the problem's own weights."""
        return frame_of(self._table())

    def to_dict(self) -> dict[str, Any]:
        """``values``, ``step`` and ``factors`` as plain JSON values."""
        return {name: plain(getattr(self, name)) for name in ("values", "step", "factors")}

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draws the values pit by pit, and the pits of a block model, as ``Result.plot`` does."""
        from .._plots import plot_answer  # which loads matplotlib

        return plot_answer(self, path)

    def _table(self) -> dict[str, Any]:
        weights, count = data_of(self.problem).weights, len(self.values)
        inside = np.flatnonzero(self.step >= 0)
        weights, steps = weights.at(inside), self.step[inside]
        added = np.bincount(steps, minlength=count)
        gains = np.array([weights.times(steps == at) for at in range(count)], object).cumsum()
        factors = {} if self.factors is None else {"factor": list(map(float, self.factors))}
        return {
            "pit": np.arange(1, count + 1),
            **factors,
            "nodes": added.cumsum(),
            "added": added,
            "value": self.values,
            "base_value": [reported(own, weights.kind) for own in gains],
        }

    def __repr__(self) -> str:
        return "\n".join(
            [f"Nested closures of {self.problem!r}", *(f"  {own}" for own in _lines(self._table()))]
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ScheduleResult(Result):
    """A result of ``ClosureSchedule``. ``period`` has that of each node, or -1 for never. ``usage``
    maps each resource to a list of what each period takes."""

    period: NDArray[np.int32] | None = None
    usage: Derived[dict[Any, list[Number]] | None] = Derived(
        lambda self: None if self.period is None else self._data.usage(self.period)
    )

    @property
    def _data(self) -> ScheduleData:
        data = data_of(self.problem)
        assert isinstance(data, ScheduleData)
        return data

    def _columns(self, chosen: NDArray[Any]) -> dict[str, Any]:
        return super()._columns(chosen) | {
            "period": [] if self.period is None else self.period[chosen]
        }

    def _periods(self) -> dict[str, Any]:
        """A row for each period."""
        assert self.period is not None
        data, usage = self._data, self.usage or {}
        return {
            "period": range(data.periods),
            "nodes": np.bincount(self.period + 1, minlength=data.periods + 1)[1:],
            "value": list(map(float, data.values(self.period))),
            **{f"use of {shown(name)}": own for name, own in usage.items()},
        }

    def _summary(self) -> dict[str, object]:
        table = None if self.period is None else "\n".join(_lines(self._periods()))
        return super()._summary() | {"periods": table}


def _lines(table: dict[str, Any]) -> list[str]:
    columns = [[name, *map(figure, map(plain, own[:_MOST_LINES]))] for name, own in table.items()]
    padded = ([cell.rjust(max(map(len, own))) for cell in own] for own in columns)
    more = len(next(iter(table.values()))) > _MOST_LINES
    return ["  ".join(row) for row in zip(*padded, strict=True)] + ["and more"] * more
