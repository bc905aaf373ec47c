"""The columns that a table has read, and the checks that name the line of a fault."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Ids, Mask
from ..._errors import shown
from ..._intake.labels import by_first_appearance
from ..._intake.numbers import Rule
from ..._labels import Labels
from ..._numbers import Numbers

if TYPE_CHECKING:
    from .table import Table

#: The code of an empty cell.
EMPTY = np.uint32(2**32 - 1)
#: For a cell that was left empty to repeat the one above, or merged with it.
IN_EACH_ROW = "; each row needs it, so unmerge and fill such cells"
_TOTAL = re.compile(r"total|\bsum|gesamt", re.IGNORECASE)


@dataclass(frozen=True)
class LabelColumn:
    """One column, or several that share their labels."""

    table: Table
    places: list[int]
    #: In order of first appearance.
    labels: Labels
    #: Row by row, the position of each cell's label, or ``EMPTY``.
    codes: Ids

    @property
    def is_absent(self) -> bool:
        return self.places[0] == len(self.table.headings)

    def refuse(self, code: int, cause: str) -> NoReturn:
        """Names the first cell with this label."""
        row, place = divmod(int((self.codes == code).argmax()), len(self.places))
        self.table.refuse(row, f"{self.table.said(row, self.places[place])}, {cause}")

    def filled(self, rows: Mask | None = None, advice: str = "") -> tuple[Labels, Ids]:
        """The labels and codes of all rows or some, none of which may be empty."""
        codes = self.codes if rows is None else self.codes[rows]
        if codes.max(initial=0) == EMPTY:
            at = int(codes.argmax() if rows is None else np.flatnonzero(rows)[codes.argmax()])
            row, place = divmod(at, len(self.places))
            self.table.refuse(row, f"{self.table.name(self.places[place])} is empty{advice}")
        if rows is None:
            return self.labels, codes
        kept, codes = by_first_appearance(codes)
        return Labels(self.labels.take(np.asarray(kept))), codes.astype(np.uint32)

    def distinct(self, advice: str = "") -> Labels:
        """The label of each row, which no other may have."""
        labels, codes = self.filled()
        if len(labels) < len(codes):
            row = int((codes != np.arange(len(codes))).argmax())
            said, first = self.table.said(row, self.places[0]), self.table.line(codes[row])
            self.table.refuse(row, f"{said}, as it is in line {first}{advice}")
        return labels

    def texts(self) -> list[str]:
        """Each cell."""
        codes = np.minimum(self.codes, len(self.labels))
        return list(map([*self.labels, ""].__getitem__, codes.tolist()))

    def warn_of_second_header(self) -> None:
        """As where two files were joined. A column of numbers would refuse such a row."""
        headings = [self.table.headings[at] for at in self.places]
        if all(heading in self.labels for heading in headings):
            cells = self.codes.reshape(-1, len(headings))
            for row in np.flatnonzero((cells == [*map(self.labels.index, headings)]).all(1))[:1]:
                self.table.warn(row, "this row repeats the header, and is read as data")

    def refuse_total(self, numbers: Numbers) -> None:
        """If a row is called a total, and adds up the ``numbers`` above it or all others."""
        if not _TOTAL.search("\n".join(self.labels)):
            return
        units = numbers.units.astype(object)
        above, others = units.cumsum() - units, units.sum() - units
        is_sum = (np.minimum(abs(above - units), abs(others - units)) * 1000 <= abs(units)) & (
            units != 0
        )
        for code in self.codes[is_sum & (self.codes != EMPTY)].tolist():
            if _TOTAL.search(self.labels[code]):
                self.refuse(code, "and its row adds up others; delete that row")


@dataclass(frozen=True)
class NumberColumn:
    table: Table
    place: int
    #: With 0 for the empty and the infinite cells, whose rows follow.
    numbers: Numbers
    empty: Ids
    infinite: list[Ids]
    #: For the point and the comma: the first row that needs it as the decimal mark, and the first
    #: that may also have it between thousands.
    sure: list[int | None]
    unsure: list[int | None]

    def checked(self, rule: Rule, rows: Mask | None = None, *, has_gaps: bool = False) -> Numbers:
        """The numbers of all rows or some. If it ``has_gaps``, an empty cell is an infinite one."""
        table, numbers = self.table, self.numbers

        def refuse(faulty: NDArray[Any], cause: str | None) -> None:
            for row in (faulty if rows is None else faulty[rows[faulty]])[:1].tolist():
                said = cause and f"{table.said(row, self.place)}, {cause}"
                table.refuse(row, said or f"{table.name(self.place)} is empty")

        infinite = self.empty
        if not has_gaps:
            refuse(self.empty, None)
        for own, value in zip(self.infinite, (math.inf, -math.inf), strict=True):
            if value == rule.infinity:
                infinite = np.union1d(infinite, own)
            else:
                refuse(own, "and must be finite" + f" or {rule.infinity}" * bool(rule.infinity))
        if not rule.signed and numbers.with_signs.min(initial=0) < 0:
            refuse(np.flatnonzero(numbers.with_signs < 0), "and must not be negative")
        numbers = replace(numbers, infinite=infinite)
        return numbers if rows is None else numbers.where(rows)

    def at(self, rule: Rule, rows: NDArray[np.intp]) -> Numbers:
        """The numbers of some distinct rows, in their order."""
        mask = np.zeros(len(self.numbers), bool)
        mask[rows] = True
        return self.checked(rule, mask).reordered(rows.argsort().argsort())

    def is_filled(self) -> Mask:
        mask = np.ones(len(self.numbers), bool)
        mask[self.empty] = False
        return mask

    def keys(self) -> NDArray[Any]:
        """Equal exactly where the cells are."""
        units: NDArray[Any] = 3 * self.numbers.units.astype(object)
        units[self.infinite[0]], units[self.infinite[1]] = 1, 2
        return units


def stating_rows(groups: LabelColumn, column: LabelColumn | NumberColumn) -> NDArray[np.intp]:
    """For each label of ``groups``, the first of its rows that fills ``column``, or else its first.

    The others must be empty there, or say the same.
    """
    table = groups.table
    keys, filled, place = (
        (column.keys(), column.is_filled(), column.place)
        if isinstance(column, NumberColumn)
        else (column.codes, column.codes != EMPTY, column.places[0])
    )
    of, stating = groups.codes, np.zeros(len(groups.labels), np.intp)
    rows = np.flatnonzero(filled & (of != EMPTY))
    for among in np.flatnonzero(of != EMPTY), rows:
        codes, firsts = np.unique(of[among], return_index=True)
        stating[codes] = among[firsts]
    for row in rows[keys[rows] != keys[stating[of[rows]]]][:1].tolist():
        first = stating[of[row]]
        other = f"{shown(table.cells(first)[place])} in line {table.line(first)}"
        table.refuse(
            row, f"{table.said(row, place)}, but {shown(groups.labels[of[row]])} has {other}"
        )
    return stating
