"""Solutions of set problems."""

from __future__ import annotations

import numpy as np

from .._data.problem import data_of
from .._errors import VerificationError, shown
from .._problems.sets import SetCovering, SetPacking, SetProblem
from .._results.result import Result
from .claims import solution_of
from .searches import check_figures
from .variants import check_rows


def check_sets(problem: SetProblem, result: Result) -> None:
    data = data_of(problem)
    if result.status == "infeasible":
        return
    family, x = data.family, solution_of(result)
    held = family.members[np.repeat(x, np.diff(family.starts))]
    counts = np.bincount(held, minlength=len(family.elements))
    too_few = (counts < 1) & (not isinstance(problem, SetPacking))
    too_many = (counts > 1) & (not isinstance(problem, SetCovering))
    for element in np.flatnonzero(too_few | too_many).tolist():
        label = shown(family.elements[element])
        raise VerificationError(f"{label} is in {counts[element]} of the selected sets")
    for group in data.groups:
        check_rows(group, x)
    check_figures(result, data.weights)
