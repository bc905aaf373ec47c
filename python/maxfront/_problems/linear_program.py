"""Makes an ``IntegerProgram`` of a linear model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .._data.arrays import Mask, frozen
from .._data.columns import as_bounds, is_infinite, listed_bounds
from .._data.labels import Labels
from .._data.limits import RowData
from .._data.linear import Coefficients, Columns, LinearModel, RowGroup
from .._data.numbers import Numbers, reported
from .._data.problem import ProblemData
from .._data.rows import Rows, has_faint_bound
from .._errors import ColumnError, InputError, shown
from .._intake import programs
from .._intake.numbers import FINITE, exact_numbers
from .._intake.rows import Terms, make_rows, take_constraints
from .._solving.run import only_ctrl_c
from .program import IntegerProgram


def program_of(
    model: LinearModel, of: ProblemData | None = None, constraints: Any = ()
) -> IntegerProgram:
    """If it is the model ``of`` a problem, that gives the objective its kind, and ``constraints``
    are on its items."""
    columns, objective, taken = model.columns, model.objective, set[Any]()
    items = programs.column_items(Labels([programs.unused(name, taken) for name in columns.names]))
    has_prices = isinstance(of, RowData) and not of.is_plain
    if of is None or has_prices or len(objective.columns) > len(of.weights):
        given = objective.coefficients.array()
        values = np.zeros(len(columns), given.dtype)
        values[objective.columns] = given
        weights = programs.take_coefficients(values, items)
        if of is not None and of.weights.kind is not Fraction and weights.kind is Fraction:
            weights = replace(weights, kind=type(reported(weights.unit, of.weights.kind)))
    else:
        weights = _padded(of.weights, len(columns))
    more = (
        take_constraints(constraints, replace(items, noun="item", labels=of.labels)) if of else []
    )
    matrix = model.matrix
    taken = set()
    names = [programs.unused(name, taken) for name in matrix.names]
    with only_ctrl_c():
        data = programs.program_data(
            items,
            weights,
            objective.maximize,
            named_rows(matrix, names, items.labels) + more,
            rows=programs.row_labels(more, names),
            lower=frozen(columns.lower),
            upper=frozen(columns.upper),
            is_integer=frozen(columns.is_integer),
            constant=programs.take_constant(objective.constant),
        )
    return IntegerProgram._of(data)


def _padded(weights: Numbers, count: int) -> Numbers:
    def padded(array: Any) -> Any:
        return np.concatenate([array, np.zeros(count - len(array), array.dtype)])

    unrounded = None if weights.unrounded is None else padded(weights.unrounded)
    return replace(weights, units=padded(weights.units), unrounded=unrounded).finest()


def named_rows(matrix: RowGroup, names: Sequence[Any], columns: Labels) -> list[Rows]:
    """All rows of a matrix whose entries are in the order of their columns."""
    if not len(matrix):
        return []
    titles, bounds, coefficients = (
        [(name,) for name in names],
        list(matrix.bounds),
        matrix.coefficients,
    )
    terms = Terms.of_entries(len(matrix), matrix.rows, matrix.columns, coefficients.codes)
    used = np.flatnonzero(np.bincount(terms.values, minlength=1)[: len(coefficients.values)])
    # Scaling only the distinct numbers is much quicker, if one scale holds them all.
    try:
        distinct = exact_numbers(replace(coefficients, codes=used).array(), FINITE, str)
        if (
            distinct.exact
            and distinct.units.dtype != object
            and not has_faint_bound(distinct, bounds)
        ):
            numbers = distinct.at(np.searchsorted(used, terms.values))
            return [Rows("row {}", titles, terms.starts, terms.items, numbers, bounds)]
    except InputError:
        pass
    given = terms._replace(values=replace(coefficients, codes=terms.values).array())
    return make_rows([given], "row {}", titles, bounds, columns)


def with_semicontinuous(model: LinearModel, is_semi: Mask) -> LinearModel:
    """Lets some columns be 0 too. Across a gap, a further 0-1 column says that one is not."""
    if not is_semi.any():
        return model
    columns, taken = model.columns, set(model.columns.names)
    names = list(columns.names)
    lower, upper = listed_bounds(columns.lower), listed_bounds(columns.upper)
    rows: list[tuple[str, tuple[int | None, int | None]]] = []
    values: list[Any] = [1]
    entries = []
    for column in np.flatnonzero(is_semi).tolist():
        ends, name = (lower[column], upper[column]), names[column]
        if ends[0] <= 0 <= ends[1]:
            continue
        if any(map(is_infinite, ends)):
            raise ColumnError(
                column, f"column {shown(name)} is semi-continuous, and needs a bound on both sides"
            )
        lower[column], upper[column] = min(ends[0], 0), max(ends[1], 0)
        for end, side in zip(ends, ["least", "most"], strict=True):
            entries += [(len(rows), column, 0), (len(rows), len(names), len(values))]
            rows.append((f"{name}_{side}", (0, None) if side == "least" else (None, 0)))
            values.append(-end)
        names.append(programs.unused(f"{name}_used", taken))
    added = len(names) - len(columns)
    is_integer = np.append(columns.is_integer, np.ones(added, bool))
    places, owners, codes = np.array(entries, np.int64).reshape(-1, 3).T
    matrix = model.matrix
    joined = RowGroup(
        "row",
        [*matrix.names, *(name for name, _ in rows)],
        [*matrix.bounds, *(bounds for _, bounds in rows)],
        np.append(matrix.rows, len(matrix) + places),
        np.append(matrix.columns, owners),
        Coefficients.joined([matrix.coefficients, Coefficients(values, codes)]),
    )
    columns = Columns(
        names, as_bounds(lower + [0] * added), as_bounds(upper + [1] * added), is_integer
    )
    return replace(model, columns=columns, groups=[joined])
