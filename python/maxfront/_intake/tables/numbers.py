"""Columns of numbers, and the checks that name the cell of a fault."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._data.arrays import Mask
from ..._data.numbers import Numbers
from ..headings import words_of
from ..numbers import FINITE, Rule, exact_numbers
from .content import is_nothing, is_number
from .decimals import amounts_in
from .faults import fault_in
from .grid import Kind
from .labels import LabelColumn, stating_rows
from .table import Table

_HOURS = {"h", "hr", "hrs", "hour", "hours"}
_INFINITIES = {Kind.INFINITY: math.inf, Kind.MINUS_INFINITY: -math.inf}


@dataclass(frozen=True, eq=False)
class NumberColumn:
    table: Table
    place: int
    #: With 0 for the empty and the infinite cells, and hours for the times.
    numbers: Numbers
    kinds: NDArray[np.uint8]

    @classmethod
    def of(cls, table: Table, place: int) -> NumberColumn:
        """Of one of ``table.numeric``, which together settle the decimal mark."""
        if table.options.keeps_types and (own := _own_numbers(table, place)):
            return own
        numbers, kinds, *_ = amounts_in(table, place)
        for row in np.flatnonzero(kinds > Kind.TIME)[:1]:
            if fault := fault_in(table.cell(row, place)):
                table.refuse(row, f"{table.name(place)} {fault}")
            is_money = kinds[row] == Kind.OTHER_CURRENCY
            cause = "and others are in another currency" if is_money else "which is not a number"
            unit = "; write it without a unit" * is_number(table.cell(row, place))
            unit += "; for none, write 0" * is_nothing(table.cell(row, place))
            table.refuse(row, f"{table.said(row, place)}, {cause}{unit * (not is_money)}")
        is_time = kinds == Kind.TIME
        return cls(table, place, _in_hours(numbers, is_time) if is_time.any() else numbers, kinds)

    def checked(self, rule: Rule, rows: Mask | None = None, *, has_gaps: bool = False) -> Numbers:
        """The numbers of all rows or some. If it ``has_gaps``, an empty cell is an infinite one."""
        table, numbers = self.table, self.numbers
        kinds = self.kinds if rows is None else self.kinds * rows
        special = np.flatnonzero(kinds)
        infinite = special[kinds[special] != Kind.TIME]
        allowed = [kind for kind, value in _INFINITIES.items() if value == rule.infinity]
        for row in infinite[~np.isin(kinds[infinite], allowed + [Kind.EMPTY] * has_gaps)][:1]:
            if kinds[row] == Kind.EMPTY:
                table.refuse(row, f"{table.name(self.place)} is empty; write 0 if it has none")
            other = f" or {rule.infinity}" * bool(rule.infinity)
            table.refuse(row, f"{table.said(row, self.place)}, and must be finite{other}")
        if not rule.signed and numbers.with_signs.min(initial=0) < 0:
            row = int((numbers.with_signs < 0).argmax())
            table.refuse(row, f"{table.said(row, self.place)}, and must not be negative")
        numbers = replace(numbers, infinite=infinite.astype(np.uint32))
        return numbers if rows is None else numbers.where(rows)

    def by_group(self, groups: LabelColumn, rule: Rule) -> Numbers:
        """The number that the rows of each group agree on."""
        keys = 8 * self.numbers.units.astype(object) + self.kinds * (self.kinds != Kind.TIME)
        rows = stating_rows(groups, self.place, keys, self.kinds != Kind.EMPTY)
        mask = np.zeros(len(self.numbers), bool)
        mask[rows] = True
        return self.checked(rule, mask).at(rows.argsort().argsort())

    def forms(self, rows: Any = slice(None)) -> set[Kind]:
        """Whether some rows have times, and plain numbers other than 0."""
        kinds = self.kinds[rows][self.numbers.with_signs[rows] != 0]
        return {kind for kind in (Kind.NUMBER, Kind.TIME) if (kinds == kind).any()}

    def in_one_unit(self, *others: set[Kind]) -> NumberColumn:
        """The same, unless times meet plain numbers whose unit the heading leaves open. ``others``
        are the forms of what it is compared with."""
        table, has_times = self.table, (self.kinds == Kind.TIME).any()
        if not (has_times or any(Kind.TIME in own for own in others)):
            return self
        if len(self.forms().union(*others)) > 1 and _HOURS.isdisjoint(
            words_of(table.headings[self.place])
        ):
            table.refuse(
                int((self.kinds == Kind.TIME).argmax()) if has_times else None,
                f"{table.name(self.place)} or its limit has both times and plain numbers, whose "
                "unit is open; use one form, or add '(hours)' to the heading",
            )
        return self


def _in_hours(numbers: Numbers, is_time: Mask) -> Numbers:
    """Exactly, although twenty minutes are no decimal."""
    pairs = zip(numbers.given(), is_time.tolist(), strict=True)
    hours = exact_numbers([Fraction(own) / (3600 if t else 1) for own, t in pairs], FINITE, str)
    return replace(hours, kind=int if isinstance(hours.unit, int) else float)


def _own_numbers(table: Table, place: int) -> NumberColumn | None:
    """A frame's numbers by the rules for any array, unless it has texts or times."""
    values, filled = table[place].values, table[place].filled
    if values is None or values.dtype.kind not in "biufO":
        return None
    if values.dtype == object and any(
        hasattr(own, "seconds") or isinstance(own, str) for own in values
    ):
        return None
    kinds = np.where(filled, Kind.NUMBER, Kind.EMPTY).astype(np.uint8)
    if values.dtype.kind in "fO":
        values = np.where(filled, values, values.dtype.type(0))
        for kind, infinity in _INFINITIES.items():
            is_infinite = _equal(values, infinity)
            kinds[is_infinite], values[is_infinite] = kind, 0
    numbers = exact_numbers(values, FINITE, lambda row: f"{table.where(row)}: {table.name(place)}")
    return NumberColumn(table, place, numbers, kinds)


def _equal(values: NDArray[Any], number: float) -> Mask:
    if values.dtype != object:
        return np.asarray(values == number)
    return np.array([np.ndim(own) == 0 and bool(own == number) for own in values], bool)
