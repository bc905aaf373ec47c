"""What unread cells hold, as far as their content tells: numbers, flags, or the table's items."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ... import _core
from ..headings import plain, words_of
from ..options import Options
from .faults import fault_in
from .labels import LabelColumn
from .layouts import SIDE_OF
from .table import Table

#: A column is judged by so many of its first cells, and as many of its distinct ones.
_JUDGED = 2000
#: What people type for nothing.
_NOTHING = re.compile(r"[-\u2013\u2014?.]*|n/?a|nan|none|null|tbd|unknown|\[\]", re.IGNORECASE)
#: A number in any spelling, perhaps with a currency or a unit. A date is none.
_NUMBER = re.compile(
    r"[-+\u2212\u2013(<>=≤≥~≈$€£¥₹₴\s]{0,6}(?:(?:EUR|USD|GBP|CHF|UAH|PLN)\s?-?)?"
    r"(?:\d+(?:[.,'\u2019\s]\d{2,3})*?(?:[.,]\d*)?|[.,]\d+|∞|[iI]nf)(?:[eE][-+]?\d+)?\)?"
    r"\s?(?!(?:st|nd|rd|th)$)(?:[^\W\d_]|[%$€£¥₹₴/²³]){0,9}\.?"
)
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{2,4}")
_TIME = re.compile(r"\d+:\d\d(?::\d\d)?")
YES = {"yes", "y", "true", "1", "x", "✓", "✔"}
NO = {"no", "n", "false", "0"}
_FLAG = re.compile(
    r"yes|no|true|false|[ynxtfj01]|on|off|ja|nein|nee|oui|non|s[ií]|sim|não|tak|nie|wahr|falsch"
    r"|vrai|faux|да|нет|так|ні|(?:in|ex)cluded?|(?:in)?active|(?:en|dis)abled|mandatory|required"
    r"|must|optional",
    re.IGNORECASE,
)
#: A heading that ends in one of these is of a key, whose numbers are no amounts.
_KEYS = {"id", "no", "nr", "key", "code", "index", "row"}
_AMOUNTS = {"capacity", "lower", "upper", "weight", "cost", "value", "hours"}
_BETWEEN = [
    re.compile(r"[,;|\n]"),
    re.compile(r"[,;|\n:/+&]| and | or | - "),
    re.compile(r"[\s,;|:/+&-]"),
]


def is_nothing(cell: str) -> bool:
    return bool(_NOTHING.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Or an error that may stand for one."""
    is_short = len(cell) < 60 and not _DATE.fullmatch(cell)
    return is_short and bool(_NUMBER.fullmatch(cell) or fault_in(cell))


def is_amount(cell: str) -> bool:
    return is_number(cell) or bool(_TIME.fullmatch(cell))


def is_flag(cell: str) -> bool:
    is_mark = len(cell.rstrip("\ufe0f")) == 1 and not (cell.isalnum() or is_nothing(cell))
    return is_mark or bool(_FLAG.fullmatch(cell))


def names_a_limit(text: str) -> bool:
    return len(text) < 40 and not SIDE_OF.keys().isdisjoint([plain(text), *words_of(text)])


class Content:
    """Of one column."""

    def __init__(self, table: Table, place: int) -> None:
        self.table, self.place = table, place
        rows = table[place].telling_rows(_JUDGED)
        cells: Iterable[tuple[int, str]] = zip(rows.tolist(), table[place].texts(rows), strict=True)
        #: Those that say something, by row.
        self.cells = {row: cell for row, cell in cells if not is_nothing(cell)}
        self.distinct = list(dict.fromkeys(self.cells.values()))
        self.has_gaps = len(self.cells) < len(rows) or not table[place].filled.all()

    @cached_property
    def is_numeric(self) -> bool:
        """Whether at least half of what it says are amounts."""
        numbers = sum(map(is_number, self.distinct))
        if not numbers and self.table.sheet.name is not None:
            numbers = sum(map(is_number, self.table[self.place].held.take(self._rows).to_list()))
        is_duration = not {"duration", "hours"}.isdisjoint(
            words_of(self.table.headings[self.place])
        )
        numbers += sum(map(is_amount, self.distinct)) * is_duration
        return 2 * numbers >= len(self.distinct) > 0 and not self.is_key

    @property
    def _rows(self) -> np.typing.NDArray[np.intp]:
        return np.fromiter(self.cells, np.intp)

    @cached_property
    def is_key(self) -> bool:
        """Whether it numbers the rows, or identifies them by its heading."""
        table, cells = self.table, list(self.cells.values())
        words = words_of(table.headings[self.place])
        if table.headings[self.place] == "#" or (words and words[-1] in _KEYS):
            return True
        if self.has_gaps or len(self.distinct) < len(cells) or not all(map(str.isdecimal, cells)):
            return False
        is_first = all(map(table.header.is_index, range(self.place)))
        counts = any(cells == [str(start + at) for at in range(len(cells))] for start in (0, 1))
        return is_first and (table.header.is_index(self.place) or (counts and len(cells) > 2))

    @cached_property
    def _is_known_amount(self) -> bool:
        """Whether its heading calls it amounts of a kind that this problem has no use for."""
        header, layout = self.table.header, self.table.layout
        roles = (role for role in layout.roles if role in _AMOUNTS)
        is_called = any(self.place in header.candidates(layout, role, Options()) for role in roles)
        return is_called and self.is_numeric

    @property
    def has_flags(self) -> bool:
        cells = {cell.casefold() for cell in self.distinct}
        cells = {cell[0] if cell in ("0.0", "1.0") else cell for cell in cells}
        if not all(map(is_flag, cells)) or self._is_known_amount:
            return "optional" in cells
        if not all(len(cell) == 1 and cell.isalnum() for cell in cells):
            return True
        # A letter or a digit is a flag beside its opposite, or beside empty cells.
        heading = self.table.headings[self.place]
        is_asked = heading.endswith("?") or "optional" in words_of(heading)
        is_mark = cells in ({"x"}, {"1"}, {"j"}) and (self.has_gaps or is_asked)
        is_pair = cells in ({"0", "1"}, {"y", "n"}, {"t", "f"}, {"j", "n"}, {"x", "n"}, {"y"})
        return is_mark or (is_pair and not (self.is_key and len(self.cells) == 2))

    def naming(self, names: Names) -> int | None:
        """The first row whose cell names another item than its own."""
        are_numbers = all(map(is_number, self.distinct))
        # Numbers are often among the labels by chance. A rule also has rows that it leaves out.
        if are_numbers and (self._is_known_amount or not self.has_gaps):
            return None
        named = names.in_cells(self.distinct)
        if are_numbers and len(named) < len(self.distinct):
            return None
        for row, cell in self.cells.items():
            is_telling = cell in named and (are_numbers or not is_number(cell) or self.has_gaps)
            if is_telling and not names.of_row(row).issuperset(named[cell]):
                return row
        return None


class Names:
    """The labels of a table's items, in any case and spacing."""

    def __init__(self, columns: Sequence[LabelColumn], own: Sequence[LabelColumn] = ()) -> None:
        """``own`` are those of the table whose columns are looked at, if there are others."""
        self.columns, self._own = columns, own or columns

    def in_cells(self, cells: Iterable[str]) -> dict[str, list[str]]:
        """For each cell that is a label or a list of labels, their keys."""
        splits = {cell: _splits(cell) for cell in cells if len(cell) < 1000}
        parts = list({part for each in splits.values() for own in each for part in own})
        keys = dict(zip(parts, _keys(parts), strict=True))
        known = self._known(parts, list(keys.values()))
        named = {}
        for cell, each in splits.items():
            if found := next((own for own in each if known.issuperset(own)), None):
                named[cell] = [keys[part] for part in found]
        return named

    def _known(self, parts: list[str], keys: list[str]) -> set[str]:
        exact, folded = set[str](), set[str]()
        for column in self.columns:
            exact.update(column.texts.take(column.texts.among(parts).astype(np.intp)).to_list())
            folded.update(column.keys.take(column.keys.among(keys).astype(np.intp)).to_list())
        # A grade B is no node b.
        pairs = zip(parts, keys, strict=True)
        return {part for part, key in pairs if part in exact or (key in folded and len(part) > 1)}

    def of_row(self, row: int) -> set[str]:
        cells = {own.table.cell(row, at) for own in self._own for at in own.places}
        return set(_keys([part for cell in cells for own in _splits(cell) for part in own]))


def _splits(cell: str) -> list[list[str]]:
    """Itself, and its parts by ever weaker separators."""
    each = ([part.strip(" []{}()'\"") for part in sign.split(cell)] for sign in _BETWEEN)
    return [[cell], *filter(None, (list(filter(None, parts)) for parts in each))]


def _keys(texts: list[str]) -> list[str]:
    return _core.Cells(texts).folded().to_list()
