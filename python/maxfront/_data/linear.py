"""The linear model: columns, an objective and rows, with exact numbers.

A file's reader produces one, and so does each problem that is an integer program. Writers and the
recognition of a problem's class consume it, and know nothing of where it came from.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, compress, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arrays import Mask
from .columns import FLOAT_INTEGERS, Bounds, as_bounds, listed_bounds
from .numbers import Number, Numbers
from .rows import Pair, Rows

#: A float is a number that was computed. The others are meant exactly.
Coefficient: TypeAlias = int | float | Decimal | Fraction
#: A row, and 0 for its lower bound or 1 for its upper one.
End: TypeAlias = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The numbers ``values[code] * unit``, one for each code.

    A model has many coefficients and few distinct ones, so exact arithmetic runs on ``values`` and
    all else on the array of codes.
    """

    values: Sequence[Coefficient]
    codes: NDArray[Any]
    #: It is 1 unless all values are integers.
    unit: int | Fraction = 1

    @classmethod
    def of(cls, numbers: Numbers) -> Coefficients:
        """As they were given, also if the solvers get them rounded."""
        given = numbers.units if numbers.unrounded is None else numbers.unrounded
        values, codes = np.unique(given, return_inverse=True)
        return cls(values.tolist(), codes, numbers.unit if numbers.exact else 1)

    @classmethod
    def joined(cls, parts: Sequence[Coefficients]) -> Coefficients:
        values: list[Coefficient] = []
        codes = []
        for part in parts:
            codes.append(len(values) + part.codes.astype(np.int64))
            values += part.scaled_values()
        return cls(values, _joined(codes))

    def at(self, positions: NDArray[Any]) -> Coefficients:
        """Those at some positions, or under a mask."""
        return replace(self, codes=self.codes[positions])

    def scaled_values(self) -> Sequence[Coefficient]:
        """What each code stands for."""
        return self.values if self.unit == 1 else [int(each) * self.unit for each in self.values]

    def are_one(self) -> Mask:
        is_one: Mask = np.array([value == 1 for value in self.scaled_values()], bool)[self.codes]
        return is_one

    def array(self) -> NDArray[Any]:
        """In the narrowest array that keeps them as they are."""
        is_used = np.bincount(self.codes, minlength=len(self.values)) > 0
        places: NDArray[np.intp] = (np.cumsum(is_used) - 1)[self.codes]
        numbers = list(compress(self.scaled_values(), is_used.tolist()))
        kinds = set(map(type, numbers))
        if kinds - {int, float} or any(not -FLOAT_INTEGERS < n < FLOAT_INTEGERS for n in numbers):
            return np.array(numbers, object)[places]
        return np.array(numbers, np.float64 if float in kinds else np.int64)[places]


@dataclass(frozen=True, eq=False)
class Columns:
    names: Sequence[Any]
    lower: Bounds
    upper: Bounds
    is_integer: Mask

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Objective:
    maximize: bool
    #: The column of each coefficient. The other columns have none.
    columns: NDArray[Any]
    coefficients: Coefficients
    constant: Coefficient = 0
    name: str | None = None


@dataclass(frozen=True, eq=False)
class RowGroup:
    """Rows of one meaning, by the row, the column and the coefficient of each entry."""

    #: What a row is called in a file, in front of a name that is a number.
    noun: str
    names: Sequence[Any]
    #: The lower and the upper bound of each row.
    bounds: Sequence[Pair]
    #: Counted from the group's first.
    rows: NDArray[Any]
    columns: NDArray[Any]
    coefficients: Coefficients

    def __len__(self) -> int:
        return len(self.names)

    def entries_at(self, positions: NDArray[Any]) -> RowGroup:
        """The same rows with only the entries at some positions, or under a mask."""
        return replace(
            self,
            rows=self.rows[positions],
            columns=self.columns[positions],
            coefficients=self.coefficients.at(positions),
        )

    def without_row(self, row: int) -> RowGroup:
        rest = self.entries_at(self.rows != row)
        return replace(
            rest,
            names=[*self.names[:row], *self.names[row + 1 :]],
            bounds=[*self.bounds[:row], *self.bounds[row + 1 :]],
            rows=rest.rows - (rest.rows > row),
        )


class Column(NamedTuple):
    """One more, from 0 up."""

    name: Any
    value: Coefficient
    upper: Number = math.inf
    is_integer: bool = False


class Row(NamedTuple):
    name: Any
    terms: Mapping[int, Coefficient]
    bounds: Pair


@dataclass(frozen=True, eq=False)
class LinearModel:
    columns: Columns
    objective: Objective
    groups: Sequence[RowGroup]
    name: str = ""
    #: For a bound that other rows state in place of its own, their bounds. They all move with it.
    restated: Mapping[End, Sequence[End]] = field(default_factory=dict)

    def ends(self, row: int, side: int) -> Sequence[End]:
        """Where a bound of a row is stated."""
        return self.restated.get((row, side), [(row, side)])

    def with_columns(self, new: Sequence[Column]) -> LinearModel:
        old, objective = self.columns, self.objective
        columns = Columns(
            [*old.names, *(own.name for own in new)],
            np.append(old.lower, np.zeros(len(new), np.int64).astype(old.lower.dtype)),
            as_bounds([*listed_bounds(old.upper), *(own.upper for own in new)]),
            np.append(old.is_integer, np.array([own.is_integer for own in new], bool)),
        )
        values = Coefficients([own.value for own in new], np.arange(len(new)))
        objective = replace(
            objective,
            columns=np.append(objective.columns, len(old) + values.codes),
            coefficients=Coefficients.joined([objective.coefficients, values]),
        )
        return replace(self, columns=columns, objective=objective)

    def with_rows(self, noun: str, new: Sequence[Row]) -> LinearModel:
        values = [value for own in new for value in own.terms.values()]
        group = RowGroup(
            noun,
            [own.name for own in new],
            [own.bounds for own in new],
            np.repeat(np.arange(len(new)), np.array([len(own.terms) for own in new], np.intp)),
            np.array([column for own in new for column in own.terms], np.int64),
            Coefficients(values, np.arange(len(values))),
        )
        return replace(self, groups=[*self.groups, group])

    def without(self, ends: Iterable[End]) -> LinearModel:
        """The same rows, with none of these bounds."""
        bounds: list[Pair] = [pair for group in self.groups for pair in group.bounds]
        for row, side in ends:
            bounds[row] = (bounds[row][0], None) if side else (None, bounds[row][1])
        spans = pairwise(accumulate(map(len, self.groups), initial=0))
        each = zip(self.groups, spans, strict=True)
        return replace(self, groups=[replace(own, bounds=bounds[a:b]) for own, (a, b) in each])

    @cached_property
    def matrix(self) -> RowGroup:
        """All rows as one group, with its entries in the order of their columns.

        The rows of several groups are named ``(noun, name)``, unless their noun is just "row".
        """
        whole = self.groups[0] if len(self.groups) == 1 else _merged(self.groups)
        if (whole.columns[:-1] <= whole.columns[1:]).all():
            return whole
        return whole.entries_at(whole.columns.argsort(kind="stable"))


def row_groups(noun: str, groups: Sequence[Rows], labels: Sequence[Any] = ()) -> list[RowGroup]:
    """Without ``labels``, a row goes by a name that is text or the user's, else by number."""
    found, first = [], 0
    for group in groups:
        places = range(first, first := first + len(group))
        if labels:
            names = [labels[at] for at in places]
        else:
            names = [
                name[0]
                if len(name) == 1 and (group.is_named or isinstance(name[0], str))
                else name
                if group.is_named
                else at
                for at, name in zip(places, group.names, strict=True)
            ]
        rows = np.repeat(np.arange(len(group)), np.diff(group.starts))
        found.append(
            RowGroup(noun, names, group.bounds, rows, group.items, Coefficients.of(group.numbers))
        )
    return found


def _merged(groups: Sequence[RowGroup]) -> RowGroup:
    firsts = np.cumsum([0, *map(len, groups)])[:-1]
    return RowGroup(
        "row",
        [
            name if group.noun == "row" else (group.noun, name)
            for group in groups
            for name in group.names
        ],
        [pair for group in groups for pair in group.bounds],
        _joined([first + group.rows for first, group in zip(firsts, groups, strict=True)]),
        _joined([group.columns for group in groups]),
        Coefficients.joined([group.coefficients for group in groups]),
    )


def _joined(positions: list[NDArray[Any]]) -> NDArray[np.int64]:
    return np.concatenate([np.empty(0, np.int64), *positions])
