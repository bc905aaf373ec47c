"""The one way in for linear rows: matrices in any form, their bounds, and ``constraints``."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Ids
from .._data.labels import Labels
from .._data.rows import RowBound, Rows, are_equal, has_faint_bound
from .._errors import InputError, listed, shown
from .libraries import is_instance, is_sparse, series_values
from .numbers import FINITE, Rule, exact_numbers
from .weights import Items, matched


class Terms(NamedTuple):
    """The entries of some rows that are not zero, as they were given."""

    starts: list[int]
    items: Ids
    values: NDArray[Any]

    @classmethod
    def of_dense(cls, matrix: NDArray[Any]) -> Terms:
        try:
            present = matrix != 0
        except (TypeError, ValueError):
            # What cannot be compared is no number, which scaling will say.
            present = np.ones(matrix.shape, bool)
        starts = [0, *present.sum(axis=1).cumsum().tolist()]
        return cls(starts, present.nonzero()[1].astype(np.uint32), matrix[present])

    @classmethod
    def of_entries(
        cls, count: int, rows: NDArray[Any], items: NDArray[Any], values: NDArray[Any]
    ) -> Terms:
        """``count`` rows, from the row, item and value of each entry in the order of the items."""
        order = rows.argsort(kind="stable")
        starts = [0, *np.bincount(rows, minlength=count).cumsum().tolist()]
        return cls(starts, items[order].astype(np.uint32), values[order])

    def row(self, row: int) -> Terms:
        start, end = self.starts[row : row + 2]
        return Terms([0, end - start], self.items[start:end], self.values[start:end])


def as_array(given: Any, name: str) -> NDArray[Any]:
    """An array in which no number has changed: nested lists stay Python objects."""
    if np.ma.is_masked(given):
        given = given.tolist()
    try:
        array = np.asarray(given) if hasattr(given, "__array__") else np.array(given, object)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if (
        array.dtype == object
        and array.size
        and isinstance(array.flat[0], list | tuple | np.ndarray)
    ):
        raise InputError(f"the rows of {name} differ in length")
    if array.dtype.kind in "mM":
        raise InputError(f"{name} holds dates or durations; convert them to numbers")
    return array if array.dtype.kind in "biufO" else array.astype(object)


def take_matrix(given: Any, name: str, items: Items, *, by_item: bool) -> list[Terms]:
    """A matrix with a column for each item, or if ``by_item`` a row. A vector is one row."""
    if isinstance(given, Terms):
        return [given]
    if isinstance(given, Mapping) and not by_item:
        return [_row_by_label(given, name, items)]
    if is_instance(given, "pandas", "Series", "DataFrame"):
        given, by_item = in_order(given if by_item else given.T, name, items), True
    elif (
        not by_item
        and is_instance(given, "polars", "DataFrame")
        and set(given.columns) == set(items.labels)
    ):
        given = given.select(list(items.labels))
    if by_item and (columns := _columns(given)) is not None:
        return [terms for each in columns for terms in take_matrix(each, name, items, by_item=True)]
    matrix: Any = given if is_sparse(given) else as_array(given, name)
    count, shape = len(items.labels), matrix.shape
    if len(shape) == 1:
        matrix = matrix.reshape((shape[0], 1) if by_item else (1, shape[0]))
    matrix = matrix.T if by_item else matrix
    if len(shape) not in (1, 2) or matrix.shape[1] != count:
        line = "row" if by_item else "column"
        raise InputError(
            f"{name} needs a {line} for each of the {count} {items.noun}s, and its shape is {shape}"
        )
    if not is_sparse(matrix):
        return [Terms.of_dense(matrix)]
    matrix = matrix.tocsr()
    if not (matrix.has_canonical_format and matrix.data.all()):
        matrix = matrix.copy()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    return [Terms(matrix.indptr.tolist(), matrix.indices.astype(np.uint32), matrix.data)]


def _row_by_label(given: Mapping[Any, Any], name: str, items: Items) -> Terms:
    """An item that it lacks has no term."""
    for key in given.keys() - items.positions.keys():
        raise InputError(
            f"{name} has a value for {shown(key)}, which is no {items.noun} of the {items.whole}"
        )
    terms = sorted(
        (items.positions[key], value)
        for key, value in given.items()
        if not isinstance(value, Number) or value
    )
    values = np.fromiter((value for _, value in terms), object, len(terms))
    return Terms([0, len(terms)], np.array([at for at, _ in terms], np.uint32), values)


def in_order(given: Any, name: str, items: Items) -> Any:
    """A pandas object with its rows in the order of the items. Anything else goes by position."""
    if not is_instance(given, "pandas", "Series", "DataFrame"):
        return given
    index = given.index.tolist()
    if index == list(items.labels if items.index is None else items.index):
        return given
    if not given.index.is_unique:
        raise InputError(
            f"the index of {name} has repeats, and differs from that of the {items.noun}s"
        )
    return given.iloc[matched(index, np.arange(len(index)), name, items)]


def _columns(given: Any) -> list[NDArray[Any]] | None:
    """The columns of a data frame or a series, each in its own type."""
    if is_instance(given, "polars", "DataFrame"):
        return list(map(series_values, given.get_columns()))
    if is_instance(given, "pandas", "DataFrame"):
        return [series_values(column) for _, column in given.items()]
    is_series = is_instance(given, "pandas", "Series") or is_instance(given, "polars", "Series")
    return [series_values(given)] if is_series else None


def take_vector(given: Any, name: str, keys: Sequence[Any]) -> list[Any]:
    """A value for each key, from a scalar, a sequence, or a mapping that may lack some."""
    if is_instance(given, "pandas", "Series"):
        given = dict(zip(given.index, series_values(given), strict=True))
    if isinstance(given, Mapping):
        for key in given.keys() - set(keys):
            raise InputError(f"{name} names {shown(key)}, which is none of {listed(keys, 'or')}")
        return [given.get(key) for key in keys]
    if isinstance(given, np.ndarray):
        given = given[()] if given.dtype == np.float32 else given.tolist()
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given] * len(keys)
    if isinstance(given, Set):
        raise InputError(f"{name} goes by position, but a set has no order; pass a list")
    if len(values := list(given)) != len(keys):
        raise InputError(f"{name} has {len(values)} values, and needs {len(keys)}")
    return values


def take_bounds(given: Any, name: str, keys: Sequence[Any], absent: float) -> list[RowBound]:
    """A bound for each key. ``None`` and the infinity ``absent`` are none."""
    is_array = (
        isinstance(given, np.ndarray) and given.dtype == float and given.shape == (len(keys),)
    )
    if is_array and len(keys) > 1 and (given == given[0]).all() and given[0] != -absent:
        return [_bound(float(given[0]), name, absent)] * len(keys)
    values = take_vector(given, name, keys)
    kinds = set(map(type, values))
    if kinds <= {int, type(None)}:
        return values
    # Many rows or columns have few distinct bounds.
    if (
        kinds == {float}
        and not any(map(math.isnan, distinct := set(values)))
        and -absent not in distinct
    ):
        return list(map({own: _bound(own, name, absent) for own in distinct}.__getitem__, values))
    return [
        value
        if value is None or type(value) is int
        else _bound(value, f"{name} for {shown(key)}", absent)
        for key, value in zip(keys, values, strict=True)
    ]


def _bound(value: Any, name: str, absent: float) -> RowBound:
    if isinstance(value, float) and (value == absent or (abs(value) < 1e15 and value.is_integer())):
        return None if value == absent else int(value)
    numbers = exact_numbers([value], Rule(signed=True, infinity=absent), lambda _: name)
    if len(numbers.infinite):
        return None
    if numbers.unrounded is not None:
        return float(numbers.unrounded[0])
    exact = Fraction(int(numbers.units[0]) * numbers.unit)
    return exact.numerator if exact.denominator == 1 else exact


def take_row_bounds(
    lower: Any, upper: Any, keys: Sequence[Any], of: str = ""
) -> list[tuple[RowBound, RowBound]]:
    lowers = take_bounds(lower, f"lower{of}", keys, -math.inf)
    uppers = take_bounds(upper, f"upper{of}", keys, math.inf)
    if are_equal(lowers) and are_equal(uppers):
        return [(lowers[0], uppers[0])] * len(keys)
    return list(zip(lowers, uppers, strict=True))


def make_rows(
    matrix: list[Terms],
    title: str,
    names: Sequence[tuple[Any, ...]],
    bounds: list[tuple[RowBound, RowBound]],
    labels: Labels,
    is_named: bool = False,
) -> list[Rows]:
    """Rows share a scale where one holds them exactly, and otherwise each has its own."""
    groups: list[Rows] = []
    first = 0
    for terms in matrix:
        own = slice(first, first := first + len(terms.starts) - 1)
        groups += _scaled(terms, title, names[own], bounds[own], labels, is_named)
    return groups


def _scaled(
    terms: Terms,
    title: str,
    names: Sequence[tuple[Any, ...]],
    bounds: list[tuple[RowBound, RowBound]],
    labels: Labels,
    is_named: bool,
) -> list[Rows]:
    def describe(term: int) -> str:
        row = title.format(*map(shown, names[0]))
        return f"the entry for {shown(labels[int(terms.items[term])])} in {row}"

    try:
        numbers = exact_numbers(terms.values, FINITE, describe)
        if len(bounds) == 1 or (numbers.exact and not has_faint_bound(numbers, bounds)):
            return [Rows(title, names, terms.starts, terms.items, numbers, bounds, is_named)]
    except InputError:
        if len(bounds) == 1:
            raise
    return make_rows(
        list(map(terms.row, range(len(bounds)))), title, names, bounds, labels, is_named
    )


def row_count(matrix: list[Terms]) -> int:
    return sum(len(terms.starts) - 1 for terms in matrix)


def take_constraints(constraints: Any, items: Items) -> list[Rows]:
    """``(matrix, lower, upper)`` triples or SciPy's ``LinearConstraint``s, perhaps by name."""
    if is_instance(constraints, "scipy.optimize", "LinearConstraint"):
        constraints = [constraints]
    if isinstance(constraints, str) or not isinstance(constraints, Iterable):
        raise InputError(f"constraints must be a list or a dict, not {shown(constraints)}")
    groups, is_named = [], isinstance(constraints, Mapping)
    for key, given in (
        constraints.items() if isinstance(constraints, Mapping) else enumerate(constraints)
    ):
        if isinstance(given, Rows):
            groups.append(given)
            continue
        name = f"constraint {shown(key)}"
        if is_instance(given, "scipy.optimize", "LinearConstraint"):
            given = given.A, given.lb, given.ub
        if not isinstance(given, tuple | list) or len(given) != 3:
            raise InputError(
                f"{name} is {shown(given)}, not (matrix, lower, upper); pass a list of those"
            )
        matrix = take_matrix(given[0], f"the matrix of {name}", items, by_item=False)
        rows = range(row_count(matrix))
        bounds = take_row_bounds(given[1], given[2], rows, f" of {name}")
        if not is_named:
            title, names = name if len(rows) == 1 else f"row {{}} of {name}", list[Any](zip(rows))
        elif len(rows) == 1:
            title, names = "constraint {}", [(key,)]
        else:
            title, names = "row {1} of constraint {0}", [(key, row) for row in rows]
        groups += make_rows(matrix, title, names, bounds, items.labels, is_named)
    return groups
