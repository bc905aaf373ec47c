"""The state of a workflow at its peak."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from .._data.problem import data_of
from .._errors import VerificationError, shown
from .._problems.peak import PeakUsage
from .._results.interface import ended_of
from .._results.workflows import PeakResult
from .claims import require, solution_of
from .searches import check_bound
from .variants import TOLERANCE


def check_peak(problem: PeakUsage, result: PeakResult) -> None:
    data, running, ended = data_of(problem), solution_of(result), ended_of(result)
    if ended is None or ended.shape != running.shape:
        raise VerificationError("the result does not say which tasks have ended")
    require(not (running & ended).any(), "a task is running, and has ended")
    started, arcs = running | ended, data.graph.arcs
    for arc in arcs[started[arcs[:, 1]] & ~ended[arcs[:, 0]]]:
        first, second = map(shown, data.labels.take(arc))
        raise VerificationError(f"{second} has started, and {first} has not ended")
    # A file is gone if it has readers, and all of them have ended.
    starts, ends = data.files.starts, np.append(0, ended[data.files.members].cumsum())
    is_gone = (np.diff(starts) > 0) & (np.diff(ends[starts]) == np.diff(starts))
    held = started[data.writers] & ~is_gone
    amounts = [*data.weights.where(running).unscaled(), *data.sizes.where(held).unscaled()]
    total: Any = sum(own if data.exact else Fraction(own) for own in amounts)
    assert result.value is not None
    is_right = result.value == (float(total) if isinstance(result.value, float) else total)
    require(
        is_right or (not data.exact and abs(Fraction(result.value) - total) <= TOLERANCE * total),
        f"the value is {result.value}, but the tasks and files add up to {total}",
    )
    check_bound(result)
