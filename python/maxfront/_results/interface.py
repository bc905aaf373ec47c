"""What the other folders may read of a result, beyond its public fields.

These are functions so that the result classes show users no further names.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

from numpy.typing import NDArray

from .._data.arrays import Mask, Units
from .._data.limits import Limit
from .._data.workflows import Load
from .answers import Clause, Explanation, Repair, Sweep
from .closures import NestedClosures, ScheduleResult
from .result import FlowResult, FrontResult, History, PathResult, Result, Walks
from .wording import WhyNot
from .workflows import Cap, PeakResult

_R = TypeVar("_R", bound=Result)


def table_of(result: Result | Cap | NestedClosures) -> dict[str, Any]:
    """The solution, as columns."""
    return result._table()


def history_of(result: Result) -> History:
    """Of a search that ended unproved."""
    return result._history


def made(kind: type[_R], fields: dict[str, Any]) -> _R:
    """As ``kind(**fields)``, in a third of the time. Defaults are read from the class."""
    result = object.__new__(kind)
    result.__setstate__(fields)
    return result


def levels_of(result: Result) -> NDArray[Any] | None:
    """How often it has each item."""
    return result._levels


def question_of(result: Result) -> WhyNot | None:
    """If it answers ``why_not``."""
    return result._question


def facts_of(result: Result | Cap) -> dict[str, object]:
    """The lines of its summary."""
    return {name: value for name, value in result._facts().items() if value is not None}


def swept_limit(sweep: Sweep[Any]) -> Limit:
    """As the problem states it."""
    return sweep._stated


def steps_of(sweep: Sweep[Any]) -> dict[str, list[Any]]:
    """The columns of its frame."""
    return sweep._table()


def clauses_of(explanation: Explanation) -> Sequence[Clause]:
    return explanation._clauses


def repairs_of(explanation: Explanation) -> Sequence[Repair]:
    return explanation._repairs


def verdict_of(explanation: Explanation) -> str:
    """What it has found, in a sentence."""
    return explanation._verdict


def ended_of(result: PeakResult) -> Mask | None:
    return result._ended


def loads_of(result: PeakResult) -> list[Load]:
    """What each kind of task holds, the largest first."""
    return result._loads


def periods_of(result: ScheduleResult) -> dict[str, Any]:
    """A row for each period, as columns."""
    return result._periods()


def source_side_of(result: Result) -> Mask | None:
    """Of a front, the nodes that it leaves."""
    return result._side if isinstance(result, FrontResult) else None


def flow_units_of(result: FlowResult) -> Units | None:
    """The flow exactly, in the units of the problem's bounds."""
    return result._units


def walks_of(result: Result) -> Walks | None:
    """Of a path cover, the walks along the selected arcs. Chains are taken from those."""
    return (result._routes or result._walks) if isinstance(result, PathResult) else None
