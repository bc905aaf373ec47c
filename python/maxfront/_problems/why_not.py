"""The best solution that has one more item, and how it differs from a given one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from .._data.labels import Labels
from .._data.numbers import Numbers, reported
from .._data.programs import ProgramData
from .._data.rows import RULE, Rows
from .._data.variants import VariantData
from .._errors import InputError, listed, shown
from .._intake.labels import is_hashable
from .._intake.programs import row_labels
from .._intake.variant_rules import Parties
from .._results.answers import changes
from .._results.result import Result
from .._results.wording import WhyNot
from .base import Problem
from .planning import PlanningProblem

_R = TypeVar("_R", bound=Result)


def why_not(result: _R, label: Any, options: Mapping[str, Any]) -> _R:
    problem = result.problem
    if result.x is None:
        advice = "; explain() says why" * (result.status == "infeasible")
        raise InputError(f"why_not needs a solution, and the result is {result.status}{advice}")
    if not isinstance(problem, PlanningProblem):
        raise InputError(
            "why_not takes variant models, set problems and programs; for a "
            f"{type(problem).__name__}, ask the result of its to_program()"
        )
    items = _items(problem, label)
    other: Any = (
        result if result.x[items].any() else _with_rule(problem, label, items).solve(**options)
    )
    cost = None
    if other.value is not None and result.value is not None:
        # The difference of two decimals is a decimal.
        before, after = (Fraction(str(own)) for own in (result.value, other.value))
        cost = reported(
            before - after if problem._data.maximize else after - before, type(other.value)
        )
    is_proved = other.status in ("optimal", "infeasible")
    answer: _R = replace(other, _question=WhyNot(label, cost, *changes(result, other), is_proved))
    return answer


def _items(problem: PlanningProblem, label: Any) -> list[int]:
    data = problem._data
    if isinstance(data, VariantData):
        return list(Parties(data.labels, data.blocks).called(label, "why_not").variants)
    if not is_hashable(label) or label not in data.labels:
        raise InputError(
            f"why_not has {shown(label)}, which is none of {listed(data.labels, 'or')}"
        )
    at = data.labels.index(label)
    if isinstance(data, ProgramData) and not (data.is_integer[at] and data.lower[at] >= 0):
        raise InputError(
            f"why_not takes an integer column that is never negative, and {shown(label)} is none; "
            "give it a bound by to_program"
        )
    return [at]


def _with_rule(problem: PlanningProblem, label: Any, items: list[int]) -> Problem:
    data, ones = problem._data, Numbers(np.ones(len(items), np.int64))
    title, held = f"{RULE}{{}} is chosen", np.array(items, np.uint32)
    rule = Rows(title, [(label,)], [0, len(items)], held, ones, [(1, None)])
    fields: dict[str, list[Rows] | Labels] = {"constraints": [*data.constraints, rule]}
    if isinstance(data, ProgramData):
        fields["rows"] = row_labels([rule], data.rows)
    return problem._with(**fields)
