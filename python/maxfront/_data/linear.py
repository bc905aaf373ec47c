"""The linear model: columns, an objective and rows, with exact numbers.

A file's reader produces one, and so does each problem that is an integer program. Writers and the
recognition of a problem's class consume it, and know nothing of where it came from.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arrays import Mask
from .columns import FLOAT_INTEGERS, Bounds
from .numbers import Numbers
from .rows import RowBound, Rows

#: A float is a number that was computed. The others are meant exactly.
Coefficient: TypeAlias = int | float | Decimal | Fraction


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
        used, places = np.unique(self.codes, return_inverse=True)
        numbers = list(map(self.scaled_values().__getitem__, used.tolist()))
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
    bounds: Sequence[tuple[RowBound, RowBound]]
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


@dataclass(frozen=True, eq=False)
class LinearModel:
    columns: Columns
    objective: Objective
    groups: Sequence[RowGroup]
    name: str = ""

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
