"""Columns of labels, and the spellings that leave open which label is meant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._data.arrays import Ids, Mask
from ..._data.labels import Labels, LazyLabels
from ..._errors import shown
from ..labels import is_hashable, label_list
from .faults import MARKS, fault_in
from .grid import EMPTY, first_rows
from .table import Table

_TIMES = "mM"
_PLACEHOLDERS = ["\u2013", "\u2014", "n/a", "N/A", "none", *("-" * count for count in range(1, 30))]


@dataclass(frozen=True, eq=False)
class LabelColumn:
    """One column, or several that share their labels."""

    table: Table
    places: list[int]
    #: In order of first appearance.
    texts: _core.Cells
    #: Row by row, the position of each cell's label, or ``EMPTY``.
    codes: Ids
    #: Where the cells are lists, the codes are their members', and this has the cell of each.
    cells: NDArray[np.intp] | None = None

    @classmethod
    def of(cls, table: Table, *places: int) -> LabelColumn:
        """As they are written."""
        return cls(table, list(places), *_core.number_labels([table[at].shown for at in places]))

    @cached_property
    def keys(self) -> _core.Cells:
        """The texts without case, spacing and a trailing ``.0``."""
        return self.texts.folded()

    @cached_property
    def counts(self) -> NDArray[np.intp]:
        """How often each label stands, and last how often none does."""
        codes = np.minimum(self.codes, len(self.texts))
        return np.bincount(codes, minlength=len(self.texts) + 1)

    @cached_property
    def labels(self) -> Labels:
        """The texts, or for a constructor the frame's own objects."""
        if not self.table.options.keeps_types or self.cells is not None:
            return LazyLabels(len(self.texts), self.texts.to_list)
        return Labels(label_list(self._objects[first_rows(self.codes)]))

    @cached_property
    def _objects(self) -> NDArray[Any]:
        arrays: list[Any] = [self.table[at].values for at in self.places]
        kinds = "".join({array.dtype.kind for array in arrays})
        if len({array.dtype for array in arrays}) > 1 and kinds not in ("i", *_TIMES):
            arrays = [np.fromiter(label_list(array), object, len(array)) for array in arrays]
        return np.column_stack(arrays).ravel()

    def place(self, position: int) -> tuple[int, int]:
        """The row and the column of one of the codes."""
        cell = position if self.cells is None else self.cells[position]
        row, at = divmod(int(cell), len(self.places))
        return row, self.places[at]

    def first(self, code: int) -> tuple[int, int]:
        return self.place(int((self.codes == code).argmax()))

    def rows_of(self, codes: Any) -> NDArray[np.intp]:
        """Those in which one of these labels stands."""
        cells = np.flatnonzero(np.isin(self.codes, codes)) if len(codes) else np.empty(0, np.intp)
        return np.unique(cells // len(self.places))

    def is_alone(self, row: int) -> bool:
        """Whether the labels of a row stand in no other."""
        own = self.codes[row * len(self.places) :][: len(self.places)].tolist()
        return all(code == EMPTY or self.counts[code] == own.count(code) for code in own)

    def refuse(self, code: int, cause: str) -> NoReturn:
        """Names the first cell with this label."""
        row, place = self.first(code)
        self.table.refuse(row, f"{self.table.said(row, place)}, {cause}")

    def refuse_unknown(self, code: int, known: LabelColumn, noun: str) -> NoReturn:
        """For a label that another table lacks."""
        cause = f"which is not among the {noun} in {known.table.where()}"
        if len(alike := known.keys.among([self.keys[code]])):
            hint = self.table.options.hint("labels", "merged")
            cause += f"; if it is {shown(known.texts[alike[0]])}, pass {hint}"
        self.refuse(code, cause)

    def take(self, positions: NDArray[np.intp]) -> LabelColumn:
        """Some of the members of lists, numbered anew."""
        assert self.cells is not None
        texts, codes = _core.number_labels([self.texts.take(self.codes[positions].astype(np.intp))])
        return replace(self, texts=texts, codes=codes, cells=self.cells[positions])

    def filled(self, advice: str = "") -> LabelColumn:
        """The same, once it is known that no cell is empty."""
        if self.codes.max(initial=0) == EMPTY:
            row, place = self.place(int(self.codes.argmax()))
            self.table.refuse(row, f"{self.table.name(place)} is empty{advice}")
        return self

    def distinct(self, advice: str = "") -> LabelColumn:
        """The same, once it is known that each row has a label of its own."""
        if len(self.filled().texts) < len(self.codes):
            row = int((self.codes != np.arange(len(self.codes))).argmax())
            said, first = self.table.said(row, self.places[0]), self.table.line(self.codes[row])
            self.table.refuse(row, f"{said}, as it is in {first}{advice}")
        return self

    def each(self) -> list[str]:
        """The text of each cell."""
        codes = np.minimum(self.codes, len(self.texts))
        return list(map([*self.texts.to_list(), ""].__getitem__, codes.tolist()))

    def find(self, texts: Sequence[str]) -> NDArray[np.int64]:
        """The code of each of some texts from elsewhere, or -1."""
        both = _core.Cells([*self.texts.to_list(), *texts])
        both = both.folded() if self.table.options.labels == "merged" else both
        found = _core.number_labels([both])[1][len(self.texts) :].astype(np.int64)
        return np.where(found < len(self.texts), found, -1)

    def without_faults(self) -> LabelColumn:
        for code in self.texts.containing(MARKS).tolist():
            if fault := fault_in(self.texts[code]):
                row, place = self.first(code)
                self.table.refuse(row, f"{self.table.name(place)} {fault}")
        return self

    def settled(self) -> LabelColumn:
        """With one spelling for each label, as the option ``labels`` says. Without it, two that
        may be one label are an error."""
        column = self.without_faults()
        if self.table.options.keeps_types and self.cells is None:
            column = column.by_type(exact=self.table.options.labels == "exact")
        if self.table.options.labels == "exact":
            return column
        column = column.merged(_core.number_labels([column.keys])[1])
        if self.cells is None and any(self.table[at].is_formatted for at in self.places):
            # One number in two formats.
            held = _core.number_labels([self.table[at].held for at in self.places])[1]
            firsts = held[first_rows(column.codes)].astype(np.int64)
            column = column.merged(_core.number_labels([_core.Cells.of_integers(firsts)])[1])
        return column

    def merged(self, groups: Ids) -> LabelColumn:
        """``groups`` numbers the labels in order, with one number for those that may be one."""
        if not len(groups) or groups.max() == len(groups) - 1:
            return self
        kept = first_rows(groups)
        if self.table.options.labels != "merged":
            code = int((groups != np.arange(len(groups))).argmax())
            positions = [int((self.codes == own).argmax()) for own in (code, kept[groups[code]])]
            self._refuse_twins(positions, [self.texts[code], self.texts[int(kept[groups[code]])]])
        codes = np.append(groups, EMPTY)[np.minimum(self.codes, len(groups))]
        return replace(self, texts=self.texts.take(kept), codes=codes)

    def by_type(self, exact: bool) -> LabelColumn:
        """Objects of one spelling, such as 2 and ``"2"``, need not be equal, and the reverse."""
        objects, is_filled = self._objects, self.codes != EMPTY
        if objects.dtype != object or set(map(type, objects)) <= {str}:
            return self
        for position in (at for at, own in enumerate(objects) if not is_hashable(own)):
            row, place = self.place(position)
            self.table.refuse(row, f"{self.table.said(row, place)}, which is unhashable")
        if self.table.options.labels == "merged":
            return self
        # Texts are one label if their cells are. All else is if it is equal.
        known: dict[Any, int] = {}
        codes = self.codes.copy()
        for at in np.flatnonzero(is_filled).tolist():
            key = (
                isinstance(own := objects[at], str),
                self.codes[at] if isinstance(own, str) else own,
            )
            codes[at] = known.setdefault(key, len(known))
        firsts = first_rows(codes)
        spellings = self.codes[firsts]
        if not exact and len(set(spellings.tolist())) < len(firsts):
            seen: dict[int, int] = {}
            pairs = zip(firsts.tolist(), spellings.tolist(), strict=True)
            twins = next([at, seen[code]] for at, code in pairs if seen.setdefault(code, at) != at)
            self._refuse_twins(twins, list(objects[twins]))
        return replace(self, texts=self.texts.take(spellings.astype(np.intp)), codes=codes)

    def _refuse_twins(self, positions: list[int], spellings: list[Any]) -> NoReturn:
        table, hint = self.table, self.table.options.hint
        (row, place), (first, _) = map(self.place, positions)
        table.refuse(
            row,
            f"{table.name(place)} has {shown(spellings[0])}, and {table.line(first)} has "
            f"{shown(spellings[1])}; if they are one label, pass {hint('labels', 'merged')}, "
            f"and if they are two, {hint('labels', 'exact')}",
        )

    def refuse_placeholders(self) -> LabelColumn:
        """The same, unless a label may stand for none."""
        options = self.table.options
        for code in self.texts.among(_PLACEHOLDERS)[: int(options.labels != "exact")]:
            hint = options.hint("labels", "exact")
            advice = f"if it does, delete that row, and if it is a label, pass {hint}"
            self.refuse(code, f"which may stand for nothing; {advice}")
        return self

    def refuse_lists(self, reading: str | None = None) -> LabelColumn:
        """The same, unless a label may be a list of others. ``reading`` says how to state one."""
        options = self.table.options
        is_settled = options.labels == "exact" or options.separator is not None
        if not is_settled and (found := self.texts.first_list() or self.keys.first_list()):
            code, sign = found
            reading = reading or f"pass {options.hint('separator', sign)}"
            which = "which" if self.cells is None else f"where {shown(self.texts[code])}"
            self.refuse(
                code,
                f"{which} may be a list of other labels; if it is, {reading}, and if it is one "
                f"label, pass {options.hint('labels', 'exact')}",
            )
        return self


def stating_rows(
    groups: LabelColumn, place: int, keys: NDArray[Any], filled: Mask
) -> NDArray[np.intp]:
    """For each label of ``groups``, the first of its rows that fills a column, or else its first.

    The others must be empty there, or have the same of ``keys``.
    """
    table, of = groups.table, groups.codes
    stating, rows = first_rows(of), np.flatnonzero(filled)
    codes, firsts = np.unique(of[rows], return_index=True)
    stating[codes] = rows[firsts]
    for row in rows[keys[rows] != keys[stating[of[rows]]]][:1].tolist():
        first = stating[of[row]]
        other = f"{shown(table.cell(first, place))} in {table.line(first)}"
        table.refuse(
            row, f"{table.said(row, place)}, but {shown(groups.texts[of[row]])} has {other}"
        )
    return stating
