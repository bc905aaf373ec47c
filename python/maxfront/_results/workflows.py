"""The peak of a workflow, and the arcs that cap it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._data.arrays import Mask
from .._data.numbers import Number
from .._data.problem import data_of
from .._data.workflows import Load, WorkflowData
from .._errors import StopReason, one_line, shown, wrapped
from .result import Derived, Result, frame_of, plain
from .wording import figure, summary_of

#: The kinds of tasks and the arcs that a summary names.
_MOST_KINDS, _MOST_ARCS = 6, 4
#: Running tasks whose names take more characters are only counted.
_WIDEST = 80


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PeakResult(Result):
    """A result of ``PeakUsage``. ``x`` marks the tasks that run at the peak, ``ended`` lists those
    that are over by then, and ``files`` those that are held."""

    _ended: Mask | None = None
    ended: Derived[list[Any] | None] = Derived(
        lambda self: None if self.x is None else self.problem.labels.where(self._ended)
    )
    files: Derived[list[Any] | None] = Derived(
        lambda self: None if self.x is None else self._data.files.labels.where(self._held)
    )

    @property
    def _data(self) -> WorkflowData:
        data = data_of(self.problem)
        assert isinstance(data, WorkflowData)
        return data

    @property
    def _held(self) -> Mask:
        if self.x is None or self._ended is None:
            return np.zeros(len(self._data.writers), bool)
        return self._data.held_files(self.x, self._ended)

    @property
    def _loads(self) -> list[Load]:
        return (
            [] if self.x is None or self._ended is None else self._data.loads(self.x, self._ended)
        )

    def to_frame(self) -> Any:
        """The running tasks, and then the held files with their writers, as a pandas data frame."""
        return frame_of(self._table())

    def _table(self, most: int | None = None) -> dict[str, Any]:
        data, tasks, files = self._data, self._chosen(), np.flatnonzero(self._held)
        if not len(data.writers):
            return super()._table(most)
        table = data.columns(np.append(tasks, data.writers[files])[:most])
        usage = [*data.weights.take(tasks).tolist(), *data.sizes.take(files).tolist()]
        return table | {
            "usage": usage[:most],
            "file": [*[""] * len(tasks), *data.files.labels.take(files)][:most],
        }

    def _summary(self) -> dict[str, object]:
        rows, data, loads = super()._summary(), self._data, self._loads
        if self.value is None:
            return rows
        if data.unit_bytes is not None:
            rows["value"] = f"{rows['value']} ({data.amount_text(self.value)})"
        rest = loads[_MOST_KINDS:] if len(loads) > _MOST_KINDS + 1 else []
        lines = [
            (own.usage + own.size, f"{one_line(own.kind)}: {own.text}")
            for own in loads[: len(loads) - len(rest)]
        ]
        lines += [(sum(own.usage + own.size for own in rest), f"{len(rest):,} other kinds")] * bool(
            rest
        )
        sizes = [data.amount_text(amount) for amount, _ in lines]
        width = max(map(len, sizes), default=0)
        held = (f"{size:>{width}}  {text}" for size, (_, text) in zip(sizes, lines, strict=True))
        running = str(rows.pop("selected"))
        running = running if len(running) <= _WIDEST else running.partition(":")[0]
        return rows | {"running": running, "held": "\n".join(held) or None}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Cap:
    """Arcs to add to a workflow, so that no schedule exceeds a limit."""

    status: Literal["feasible", "infeasible", "unknown"]
    stop_reason: StopReason
    limit: Number
    #: Pairs of tasks, of which the second must wait for the first.
    arcs: list[tuple[Any, Any]]
    #: What no schedule exceeds with them.
    peak: Number
    #: The critical path with them, and without.
    length: Number
    length_before: Number
    #: Why no arcs can hold the limit.
    reason: str | None
    #: The peak of the workflow with them, which is its ``problem``.
    result: PeakResult

    def to_frame(self) -> Any:
        """The arcs as a pandas data frame, with the columns ``source`` and ``target``."""
        return frame_of(self._table())

    def to_dict(self) -> dict[str, Any]:
        """The fields but ``result``, as plain JSON values."""
        return {name: plain(value) for name, value in vars(self).items() if name != "result"}

    def _table(self) -> dict[str, Any]:
        return {"source": [own[0] for own in self.arcs], "target": [own[1] for own in self.arcs]}

    def _facts(self) -> dict[str, object]:
        data = self.result._data
        status = self.status + ("" if self.stop_reason == "done" else f" ({self.stop_reason})")
        if self.status == "infeasible":
            return {"status": status, "reason": self.reason}
        arcs = wrapped([f"{shown(u)} before {shown(v)}" for u, v in self.arcs], _MOST_ARCS)
        unit = " tasks" * (data.durations is None)
        return {
            "status": status,
            "peak": data.amount_text(self.peak) + " at most" * (self.result.status != "optimal"),
            "arcs": f"{len(self.arcs):,}{arcs and ': '}{arcs}",
            "length": f"{figure(self.length)}{unit}, and {figure(self.length_before)} without them",
        }

    def __repr__(self) -> str:
        return summary_of(f"Cap at {self.result._data.amount_text(self.limit)}", self._facts())
