"""What ``sweep`` and ``explain`` return."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeAlias, TypeVar, overload

from .._data.limits import Limit, RowData, caption_of
from .._data.numbers import Number
from .._data.problem import data_of
from .._data.rows import RowBound
from .._errors import StopReason, one_line
from .closures import NestedClosures
from .result import Result, frame_of, plain
from .wording import figure, summary_of
from .workflows import Cap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_R = TypeVar("_R", bound=Result, covariant=True)
SIDES = "lower", "upper"
#: The seconds for an explanation that nobody has asked for.
A_MOMENT = 2


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Sequence[_R], Generic[_R]):
    """The results of one problem under several values of a limit, in the order of ``limits``."""

    #: The name of the limit.
    resource: Any
    side: str
    limits: list[RowBound]
    _results: list[_R]
    #: The limit as the problem has it, and its position.
    _stated: Limit
    _at: int

    @overload
    def __getitem__(self, index: int) -> _R: ...
    @overload
    def __getitem__(self, index: slice) -> list[_R]: ...
    def __getitem__(self, index: int | slice) -> _R | list[_R]:
        return self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each limit: the ``status``, the ``value``, what is
        ``used``, and what the plan ``adds`` and ``drops`` against the one before."""
        return frame_of(self._table())

    def to_dict(self) -> dict[str, Any]:
        """The same columns as plain JSON values, after the ``resource`` and the ``side``."""
        fields: dict[str, Any] = plain(
            {"resource": self.resource, "side": self.side} | self._table()
        )
        return fields

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draws the value against the limit, as ``Result.plot`` draws a result."""
        from .._plots import plot_answer  # which loads matplotlib

        return plot_answer(self, path)

    def _table(self) -> dict[str, list[Any]]:
        return dict(zip(_Step._fields, map(list, zip(*self._steps(), strict=True)), strict=True))

    def _steps(self) -> Iterator[_Step]:
        before, reported = None, self._stated.reported
        for limit, result in zip(self.limits, self._results, strict=True):
            used, data, drops, adds = None, data_of(result.problem), list[Any](), list[Any]()
            assert isinstance(data, RowData)
            if (levels := result._levels) is not None:
                used = reported(data.uses(levels)[self._at].total)
                (drops, adds), before = changes(before or result, result), result
            limit = None if limit is None else reported(limit)
            yield _Step(limit, result.status, result.value, used, adds, drops)

    def __repr__(self) -> str:
        rows = [["limit", "status", "value", "used", "changes"]]
        for step in self._steps():
            limit, value, used = (
                "" if own is None else figure(own) for own in (step.limit, step.value, step.used)
            )
            moved = _changes_text(step.adds, step.drops)
            rows.append([limit or "none", step.status, value, used, moved])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = (
            "  ".join(["", *map(str.rjust, row[:-1], widths), row[-1]]).rstrip() for row in rows
        )
        return "\n".join(
            [f"Sweep of the {self.side} limit on {one_line(self._stated.caption)}", *lines]
        )


class _Step(NamedTuple):
    limit: RowBound
    status: str
    value: Number | None
    used: Number | None
    adds: list[Any]
    drops: list[Any]


def _changes_text(adds: list[Any], drops: list[Any]) -> str:
    """A line has room for the names of two."""
    if len(adds) + len(drops) > 2:
        return f"adds {len(adds)}, drops {len(drops)}"
    each = [f"+{caption_of(own)}" for own in adds] + [f"-{caption_of(own)}" for own in drops]
    return one_line(", ".join(each))


class Clause(NamedTuple):
    """One part of a conflict."""

    name: Any
    kind: Literal["limit", "rule", "block", "element"]
    #: What it asks for, in words.
    text: str


class Repair(NamedTuple):
    name: Any
    limit: Limit
    #: 0 for the lower bound, and 1 for the upper one.
    side: int
    value: Number

    @property
    def stated(self) -> Number:
        bound = self.limit.bounds[self.side]
        assert bound is not None
        return self.limit.reported(bound)

    @property
    def text(self) -> str:
        move = (self.value - self.stated) * (1 if self.side else -1)
        return (
            f"{['lower', 'raise'][self.side]} the {['least', 'most'][self.side]} for "
            f"{self.limit.caption} by {figure(move)}, from "
            f"{figure(self.stated)} to {figure(self.value)}"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Why a problem has no solution, and what would give it one.

    Unless ``stop_reason`` is ``"done"``, ``conflict`` may have parts that are not needed, and
    ``repairs`` may lack some limits, or move them too far.
    """

    status: Literal["infeasible", "feasible", "unknown"]
    stop_reason: StopReason = "done"
    _clauses: Sequence[Clause] = ()
    _repairs: Sequence[Repair] = ()

    @property
    def conflict(self) -> list[Any]:
        """The names of limits, rules, blocks and elements that cannot all hold, although they can
        without any one of them."""
        return [clause.name for clause in self._clauses]

    @property
    def repairs(self) -> dict[Any, Number]:
        """For each limit that could mend the problem alone, the nearest value that does."""
        return {repair.name: repair.value for repair in self._repairs}

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain JSON values."""
        names = "status", "stop_reason", "conflict", "repairs"
        return {name: plain(getattr(self, name)) for name in names}

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draws the conflict and the repairs, as ``Result.plot`` draws a result."""
        from .._plots import plot_answer  # which loads matplotlib

        return plot_answer(self, path)

    @property
    def _verdict(self) -> str:
        if self.status != "infeasible":
            is_open = self.status == "unknown"
            return "It is still open whether there is a plan" if is_open else "There is a plan"
        if not self._clauses:
            return "There is no plan, since the bounds of some column leave it no value"
        if self.stop_reason != "done":
            return "These cannot all hold; with more time, some may prove to have no part in that"
        if len(self._clauses) == 1:
            return "This cannot hold"
        return "These cannot all hold, but without any one of them the others can"

    @property
    def _remedies(self) -> list[str]:
        if self._repairs or self.status != "infeasible":
            return [repair.text for repair in self._repairs]
        return ["no one limit can mend it" if self.stop_reason == "done" else "none was found yet"]

    def __repr__(self) -> str:
        conflict = "\n".join(one_line(clause.text) for clause in self._clauses)
        repairs = "\nor ".join(map(one_line, self._remedies))
        return summary_of(self._verdict, {"conflict": conflict or None, "repair": repairs or None})


Answer: TypeAlias = Sweep[Any] | Explanation | Result | Cap | NestedClosures


def changes(before: Result, after: Result) -> tuple[list[Any], list[Any]]:
    """The items of which ``after`` has less, and those of which it has more."""
    if before._levels is None or after._levels is None:
        return [], []
    labels = after.problem.labels
    return labels.where(after._levels < before._levels), labels.where(
        after._levels > before._levels
    )
