"""The pit or the period of each node, beside the user's own rows."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._data.closures import ClosureData
from .._data.problem import data_of
from .._data.source import SourceTable
from .._intake.programs import unused
from .._results.closures import NestedClosures, ScheduleResult
from .._results.result import Result


class OwnRows(NamedTuple):
    source: SourceTable
    #: Of the column that is added, and its cell in each row.
    heading: str
    cells: list[int | None]
    is_taken: NDArray[np.bool_]


def own_rows(answer: Result | NestedClosures) -> OwnRows | None:
    """Pits count from 1, with 0 outside. Periods count from 0, and never is an empty cell."""
    data: Any = data_of(answer.problem)
    if not isinstance(data, ClosureData) or (source := data.source) is None:
        return None
    if isinstance(answer, NestedClosures):
        stages = answer.step
    elif answer.x is None:
        stages = np.full(len(data.labels), -1)
    else:
        stages = np.asarray(answer.period) if isinstance(answer, ScheduleResult) else answer.x - 1
    stages, taken = stages[source.items], set(source.headings)
    if isinstance(answer, ScheduleResult):
        periods = [own if own >= 0 else None for own in stages.tolist()]
        return OwnRows(source, unused("period", taken), periods, stages >= 0)
    return OwnRows(source, unused("pit", taken), (stages + 1).tolist(), stages >= 0)
