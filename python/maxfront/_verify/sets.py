"""Solutions of set problems."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from .._data.problem import data_of
from .._errors import VerificationError, shown
from .._problems.sets import SetProblem
from .._results.result import SetResult
from .claims import require, solution_of
from .searches import check_figures
from .variants import check_net_value, check_rows


def check_sets(problem: SetProblem, result: SetResult) -> None:
    data = data_of(problem)
    if result.status == "infeasible":
        return
    family, x, demands, taken = data.family, solution_of(result), data.stated_demands, result.counts
    require(taken is not None and np.array_equal(taken > 0, x), "counts does not agree with x")
    assert taken is not None
    for at in np.flatnonzero((taken < 0) | (taken > demands.copies)).tolist():
        raise VerificationError(f"{shown(family.labels[at])} is taken {taken[at]} times")
    held, sizes = np.zeros(len(family.elements), np.int64), np.diff(family.starts)
    is_held = np.repeat(x, sizes)
    members, times = family.members[is_held], np.repeat(taken[x], sizes[x])
    if family.repeats is not None:
        times = times * np.where(demands.counts[members] > 1, family.repeats[is_held], 1)
    np.add.at(held, members, times)
    paid = Fraction(0)
    for element in np.flatnonzero(held != demands.counts).tolist():
        excess = int(held[element] - demands.counts[element])
        if (price := (demands.surplus if excess > 0 else demands.shortfall)[element]) is None:
            label = shown(family.elements[element])
            raise VerificationError(f"{label} is in {held[element]} of the selected sets")
        paid += abs(excess) * Fraction(price)
    for group in data.groups:
        check_rows(group, taken)
    if data.is_plain:
        check_figures(result, data.weights)
    else:
        check_net_value(result, taken, paid, paid)
