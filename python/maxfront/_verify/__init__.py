"""Checks results in plain Python and NumPy, with no code of the solvers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from .._data.problem import data_of
from .._errors import InputError
from .._problems.antichain import MaxAntichain
from .._problems.closure import MaxClosure
from .._problems.flow import MinFlow
from .._problems.front import MaxFront
from .._problems.packing import MaxClique, VertexPacking
from .._problems.paired import PairedAntichain
from .._problems.path_cover import MinPathCover
from .._problems.peak import PeakUsage
from .._problems.program import IntegerProgram
from .._problems.schedule import ClosureSchedule
from .._problems.search import SearchProblem
from .._problems.sets import SetProblem
from .._problems.variants import VariantModel
from .._results.result import Derived, Result
from .claims import require
from .closures import check_antichain, check_closure, check_front
from .flows import check_flow
from .mines import check_schedule
from .path_covers import check_path_cover
from .programs import check_program
from .searches import check_clique, check_packing, check_paired_antichain
from .sets import check_sets
from .variants import check_variants
from .workflows import check_peak

_CHECKS: dict[type, Callable[[Any, Any], None]] = {
    MaxAntichain: check_antichain,
    MaxClique: check_clique,
    MaxClosure: check_closure,
    ClosureSchedule: check_schedule,
    MaxFront: check_front,
    PairedAntichain: check_paired_antichain,
    PeakUsage: check_peak,
    VertexPacking: check_packing,
    VariantModel: check_variants,
    SetProblem: check_sets,
    IntegerProgram: check_program,
    MinFlow: check_flow,
    MinPathCover: check_path_cover,
}


def verify(result: Result) -> bool:
    """Returns ``True`` if a result's answer and proof hold, or raises ``VerificationError``.

    It checks that the solution is feasible, that all fields agree with it, and that the certificate
    proves the stated bound, or that there is no solution. The arithmetic is exact. A search
    has no certificate, so its bound and its claims that a solution is optimal, or that the problem
    is infeasible or unbounded, are not checked.
    """
    if not isinstance(result, Result):
        raise InputError(f"verify takes the result of a solve, not a {type(result).__name__}")
    problem, x = result.problem, result.x
    data = data_of(problem)
    if result.status in ("optimal", "feasible"):
        require(
            isinstance(x, np.ndarray) and x.dtype == bool and x.shape == (len(problem.labels),),
            "x is not a bool mask over the problem's items",
        )
        assert x is not None
        _check_derived(result, ["selected"])
    else:
        require(x is None and result.value is None, f"an {result.status} result has a solution")
    require(result.exact == data.exact, "exact does not say whether the data was rounded")
    no_bound = np.inf if data.maximize else -np.inf
    require(result.status != "infeasible" or result.bound == -no_bound, "nothing has that bound")
    if result.status == "unknown":
        require(
            result.bound == no_bound or isinstance(problem, SearchProblem),
            "nothing proves the bound of an unknown result",
        )
    else:
        check = next(check for kind, check in _CHECKS.items() if isinstance(problem, kind))
        check(problem, result)
    # With a solution, other paths or another source side may be as good, and have been checked.
    checked = ["selected", "paths", "source_side"] * (x is not None)
    _check_derived(result, [own.name for own in fields(result) if own.name not in checked])
    for step in getattr(result, "sequence", None) or ():
        require(step.problem is problem and verify(step), "sequence is of another problem")
    return True


def _check_derived(result: Result, names: list[str]) -> None:
    """Those of these fields that follow from the others."""
    for name in names:
        if isinstance(field := getattr(type(result), name, None), Derived):
            shown, expected = getattr(result, name), field.compute(result)
            are_arrays = isinstance(shown, np.ndarray) or isinstance(expected, np.ndarray)
            require(
                np.array_equal(shown, expected) if are_arrays else shown == expected,
                f"{name} does not agree with {'the bound' if name == 'gap' else 'x'}",
            )
