"""What ``relax`` returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True, eq=False)
class Relaxation:
    """The optimum of a linear relaxation, in floats. Without one, all but two fields are ``None``.

    A dual is the change of ``value`` for each unit that its row's bounds rise.
    """

    status: Literal["optimal", "infeasible", "unbounded", "unknown"]
    reason: str | None = None
    value: float | None = None
    #: The LP value of each item.
    x: NDArray[np.float64] | None = None
    #: For each resource, each element, or each row of a program.
    duals: NDArray[np.float64] | None = None
    #: For each of a crew's ``limits`` or a table's rules, and each row of ``constraints``.
    constraint_duals: NDArray[np.float64] | None = None
    #: For each block of a variant model.
    block_duals: NDArray[np.float64] | None = None
    #: Each item's value, less its coefficients times all duals.
    reduced_costs: NDArray[np.float64] | None = None


UNBOUNDED = Relaxation(status="unbounded", reason="the objective improves without end")
UNKNOWN = Relaxation(status="unknown", reason="rounding errors stopped the simplex")


def without_optimum(rows: list[int] | None, reason: Callable[[list[int]], str]) -> Relaxation:
    """From the rows that the core found in conflict, if it came that far."""
    if rows is None:
        return UNKNOWN
    return Relaxation(status="infeasible", reason=reason(rows))
