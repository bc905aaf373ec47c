"""``scipy.optimize.milp``, with its arguments and its result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError, listed, warn
from ._intake.libraries import is_sparse
from ._problems.interface import linear_model_of
from ._problems.linear_program import program_of, with_semicontinuous
from ._problems.program import IntegerProgram
from .adapters import _shared

#: SciPy's names for the options of ``solve``.
_OPTIONS = {
    "time_limit": "time_limit",
    "node_limit": "node_limit",
    "mip_rel_gap": "gap",
    "mip_abs_gap": "absolute_gap",
    "threads": "threads",
    "random_seed": "seed",
}
_WITHOUT_SOLUTION = {
    "infeasible": (2, "The problem is infeasible"),
    "unbounded": (3, "The problem is unbounded"),
}


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimises ``c @ x``, as ``scipy.optimize.milp`` does. It needs SciPy.

    The gap is 0 unless ``mip_rel_gap`` says otherwise, and ``presolve`` changes nothing.

    Raises:
        InputError: An argument is wrong, or a continuous column is of no kind that
            ``docs/programs.md`` lists.
    """
    from scipy.optimize import OptimizeResult

    given = dict(options or {})
    if unknown := given.keys() - {*_OPTIONS, "disp", "presolve"}:
        warn(f"the options {listed(sorted(unknown))} are unknown, and were ignored")
    program, count = _program(c, integrality, bounds, constraints)
    renamed = {own: given.get(name) for name, own in _OPTIONS.items()}
    answer = _shared.solve(program, print if given.get("disp") else None, **renamed)
    result, values = answer.result, answer.floats()
    if answer.is_done:
        status, message = 0, "Optimization terminated successfully."
    elif result.status in _WITHOUT_SOLUTION:
        status, message = _WITHOUT_SOLUTION[result.status]
        message += f": {result.reason}."
    else:
        status, message = 1, f"The {result.stop_reason.replace('_', ' ')} was reached."
    has_solution = values is not None
    return OptimizeResult(
        status=status,
        message=message,
        success=status == 0,
        x=None if values is None else np.array(values[:count]),
        fun=None if result.value is None else float(result.value),
        mip_node_count=result.stats.nodes if has_solution else None,
        mip_dual_bound=float(result.bound) if has_solution else None,
        mip_gap=result.gap if has_solution else None,
    )


def _program(c: Any, integrality: Any, bounds: Any, constraints: Any) -> tuple[IntegerProgram, int]:
    """And the number of the caller's columns, which are its first."""
    from scipy.optimize import Bounds

    if is_sparse(c) or np.ndim(costs := np.atleast_1d(c)) != 1 or not len(costs):
        raise InputError("c must be a dense array of one dimension, with at least one number")
    kinds = _for_each(0 if integrality is None else integrality, "integrality", len(costs))
    if not np.isin(kinds, range(4)).all():
        raise InputError("integrality must hold only 0, 1, 2 and 3")
    if not isinstance(bounds, Bounds):
        try:
            bounds = Bounds(0, np.inf) if bounds is None else Bounds(*bounds)
        except (TypeError, ValueError):
            raise InputError("bounds must be a scipy.optimize.Bounds, or its arguments") from None
    lower, upper = (_for_each(own, "bounds", len(costs)) for own in (bounds.lb, bounds.ub))
    program = IntegerProgram(
        costs, _rows(constraints), lower=lower, upper=upper, integer=kinds % 2 == 1
    )
    if (kinds > 1).any():
        program = program_of(with_semicontinuous(linear_model_of(program), kinds > 1))
    return program, len(costs)


def _for_each(given: Any, name: str, count: int) -> Any:
    try:
        return np.broadcast_to(given, count)
    except ValueError:
        raise InputError(
            f"{name} must have one value, or one for each of the {count} columns"
        ) from None


def _rows(constraints: Any) -> list[Any]:
    """One ``LinearConstraint`` or its arguments, or a sequence of those."""
    from scipy.optimize import LinearConstraint

    if constraints is None or isinstance(constraints, LinearConstraint):
        return [constraints] * (constraints is not None)
    try:
        if len(constraints := list(constraints)) == 3:
            try:
                return [LinearConstraint(*constraints)]
            except (TypeError, ValueError):
                pass
        return [
            own if isinstance(own, LinearConstraint) else LinearConstraint(*own)
            for own in constraints
        ]
    except (TypeError, ValueError):
        raise InputError(
            "constraints must be a scipy.optimize.LinearConstraint or its arguments, "
            "or a list of those"
        ) from None
