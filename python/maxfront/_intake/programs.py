"""The columns of an integer program: their names, their bounds, and which are integers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sized
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .._data.arrays import Mask, frozen
from .._data.columns import FLOAT_INTEGERS, Bounds, as_bounds
from .._data.labels import Labels
from .._data.numbers import Numbers
from .._data.programs import ProgramData
from .._data.rows import Rows
from .._errors import InputError, shown
from .arguments import check_flag
from .attributes import NO_ATTRIBUTES
from .labels import is_hashable, take_labels
from .libraries import is_instance, series_values
from .numbers import FINITE, exact_numbers
from .rows import take_bounds, take_vector
from .weights import Items, take_weights


def column_items(labels: Labels) -> Items:
    return Items("column", labels, NO_ATTRIBUTES, whole="program")


def take_columns(objective: Any, names: Any) -> Items:
    """Without ``names``, the objective's keys or index name them, or else their positions."""
    if names is None and is_instance(objective, "pandas", "Series"):
        names = objective.index
    elif names is None and isinstance(objective, Mapping):
        names = list(objective)
    elif names is None:
        if (
            isinstance(objective, str)
            or not isinstance(objective, Sized)
            or getattr(objective, "ndim", 1) == 0
        ):
            raise InputError(
                f"objective must have a number for each column, and is {shown(objective)}"
            )
        names = len(objective)
    return column_items(Labels(take_labels(names, "names")))


def take_coefficients(objective: Any, items: Items) -> Numbers:
    if objective is None or isinstance(objective, str):
        raise InputError(
            f"objective is {shown(objective)}; pass a number for each column, or 0 for all"
        )
    if isinstance(objective, Mapping):
        objective = _by_column(objective, "objective", items, 0)
    return take_weights(objective, "objective", items, FINITE).finest()


def take_constant(constant: Any) -> Numbers:
    return exact_numbers([constant], FINITE, lambda _: "constant")


def take_column_bounds(given: Any, name: str, items: Items) -> Bounds:
    """The argument ``lower`` or ``upper``. A column that a mapping lacks has the default."""
    absent, count = -math.inf if name == "lower" else math.inf, len(items.labels)
    if is_instance(given, "polars", "Series"):
        given = series_values(given)
    if isinstance(given, np.ndarray) and given.dtype.kind in "biuf" and given.shape == (count,):
        ends = np.ma.filled(given.astype(np.float64), np.nan)
        if ((ends == absent) | ((np.abs(ends) < FLOAT_INTEGERS) & (ends == np.floor(ends)))).all():
            return frozen(ends)
    is_one = (
        isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0
    )
    if not is_one:
        given = _by_column(given, name, items, 0 if name == "lower" else None)
    bounds = take_bounds(given, name, ["all columns"] if is_one else items.labels, absent)
    taken = as_bounds([absent if end is None else end for end in bounds])
    if (taken == -absent).any():
        label = items.labels[int((taken == -absent).argmax())] if count else None
        raise InputError(f"{name} for {shown(label)} is so large that it counts as infinite")
    return frozen(np.repeat(taken, count) if is_one else taken)


def take_integer(given: Any, items: Items) -> Mask:
    if (
        isinstance(given, np.ndarray)
        and given.dtype == bool
        and given.shape == (len(items.labels),)
    ):
        return frozen(given.copy())
    if isinstance(given, bool):
        return frozen(np.full(len(items.labels), given))
    flags = _by_column(given, "integer", items, True)
    for label, flag in zip(items.labels, flags, strict=True):
        if not (isinstance(flag, int | float | np.number | np.bool_) and flag in (0, 1)):
            raise InputError(
                f"integer for {shown(label)} is {shown(flag)}, and must be True or False"
            )
    return frozen(np.array(flags, bool))


def _by_column(given: Any, name: str, items: Items, default: Any) -> list[Any]:
    if is_instance(given, "pandas", "Series"):
        given = dict(zip(given.index, series_values(given), strict=True))
    if isinstance(given, Mapping):
        given = dict.fromkeys(items.labels, default) | dict(given)
    return take_vector(given, name, items.labels)


def program_data(
    items: Items, objective: Numbers, maximize: Any, constraints: list[Rows], **fields: Any
) -> ProgramData:
    """Unless ``fields`` has the ``rows``, those without a name go by their positions."""
    check_flag("maximize", maximize)
    if "rows" not in fields:
        fields["rows"] = row_labels(constraints)
    objective = replace(objective, infinite=objective.infinite[:0])
    return ProgramData(
        names=items.labels,
        weights=objective,
        maximize=bool(maximize),
        constraints=constraints,
        **fields,
    )


def row_labels(constraints: list[Rows], before: Iterable[Any] = ()) -> Labels:
    """For ``constraints`` that follow some rows with these labels."""
    labels = list(before)
    if not labels and not any(group.is_named for group in constraints):
        return Labels(range(sum(map(len, constraints))))
    taken = set(labels)
    for group in constraints:
        for name in group.names:
            label = (name[0] if len(name) == 1 else name) if group.is_named else len(labels)
            labels.append(unused(label, taken))
    return Labels(labels)


def unused(name: Any, taken: set[Any]) -> Any:
    """The name, with primes until it is new. It is then taken."""
    while name in taken:
        name = f"{name}'"
    taken.add(name)
    return name


def take_start(start: Any, labels: Labels) -> list[Fraction | None]:
    """A start's values, given by name, by position, or as the columns that are 1."""
    if is_instance(start, "pandas", "Series"):
        start = dict(zip(start.index, series_values(start), strict=True))
    if isinstance(start, str | bytes) or not isinstance(start, Iterable):
        raise InputError(
            f"start must be a result, or values by name or position, not {shown(start)}"
        )
    if not isinstance(start, Mapping):
        start, known = list(start), labels.positions()
        are_labels = all(is_hashable(own) and own in known for own in start)
        if are_labels and (
            len(start) != len(labels)
            or not all(isinstance(own, int | float | np.number | np.bool_) for own in start)
        ):
            start = dict.fromkeys(labels, 0) | dict.fromkeys(start, 1)
    given = take_vector(start, "start", labels)
    values = take_bounds([None if own != own else own for own in given], "start", labels, math.inf)
    return [None if own is None else Fraction(own) for own in values]
