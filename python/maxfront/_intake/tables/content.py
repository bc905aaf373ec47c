"""What unread cells hold, as far as their content tells: numbers, flags, or the table's items."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from ... import _core
from ..headings import plain, words_of
from ..options import Options
from .faults import fault_in
from .labels import LabelColumn
from .layouts import BOUND_OF
from .table import Table

#: A column is judged by so many of its first cells, and as many of its distinct ones.
_JUDGED = 2000
#: What people type for nothing.
_NOTHING = re.compile(r"[-\u2013\u2014?.]*|n/?a|nan|none|null|tbd|unknown|\[\]", re.IGNORECASE)
#: A number in any spelling, perhaps with a currency or a unit. A date is none.
_NUMBER = re.compile(
    r"[-+\u2212\u2013(<>=≤≥~≈$€£¥₹₴\s]{0,6}"
    r"(?:(?:EUR|USD|GBP|CHF|UAH|PLN|CZK|[SD][EK]K|NOK|CAD|AUD|JPY|CNY|INR|kr|[A-Z]{1,2}\$)\s?-?)?"
    r"(?:\d+(?:[.,'\u2019\s]\d{2,3})*?(?:[.,]\d*)?|[.,]\d+|∞|[iI]nf)(?:[eE][-+]?\d+)?\)?"
    r"\s?(?!(?:st|nd|rd|th)$)(?:[^\W\d_]|[%$€£¥₹₴/²³]|(?<=m)[23]){0,9}\.?-?"
)
#: A number, and words that are its unit if all numbers of a column have them.
_MEASURE = re.compile(r"\d[\d.,]*\s?([^\W\d_][^\d]{0,24})")
_DATE = re.compile(
    r"\d\d?\.\d\d?\.\d{2,4}|\d{4}-\d\d-\d\d.*|\d\d?/\d\d?/\d{2,4}"
    r"|\d\d?\.? ?(?:Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sep|Oct|Nov|Dec)[a-z]*\.?"
)
_YEAR = re.compile(r"(?:19|20)\d\d(?:[01]\d[0-3]\d)?")
_STATEMENT = re.compile(r"(\D*?)([:=<>≤≥]*)[\s$€£]*(\d[\d.,]*)\D{0,8}")
_TIME = re.compile(r"\d+:\d\d(?::\d\d)?")
YES = {
    "yes",
    "y",
    "true",
    "1",
    "x",
    "✓",
    "✔",
    "ja",
    "wahr",
    "oui",
    "vrai",
    "sí",
    "sim",
    "tak",
    "так",
    "да",
}
NO = {"no", "n", "false", "0", "nein", "nee", "falsch", "non", "faux", "não", "nie", "ні", "нет"}
_FLAG = re.compile(
    r"yes|no|true|false|[ynxtfj01]|on|off|ja|nein|nee|oui|non|s[ií]|sim|não|tak|nie|wahr|falsch"
    r"|vrai|faux|да|нет|так|ні|(?:in|ex)cluded?|(?:in)?active|(?:en|dis)abled|mandatory|required"
    r"|must|optional|open|closed|up|down|(?:un)?available",
    re.IGNORECASE,
)
_OPPOSITES = [{*pair.split()} for pair in ("0 1", "0 -1", "y n", "t f", "j n", "x n", "o n", "s n")]
#: A heading that ends in one of these is of a key, whose numbers are no amounts.
_KEYS = {"id", "uid", "edgeid", "key", "ref", "sku", "zip", "phone"}
#: These may also end the heading of amounts, as in "Staff no" and "Risk index".
_SERIALS = {"no", "nr", "number", "code", "index", "row"}
_AMOUNTS = {"capacity", "lower", "upper", "weight", "cost", "value", "hours"}
_BETWEEN = [
    re.compile(r"[,;|\n]"),
    re.compile(r"[,;|\n:/+&]| and | or | - |->"),
    re.compile(r"[\s,;|:/+&#>-]|(?<=\D)\."),
]


def is_nothing(cell: str) -> bool:
    return bool(_NOTHING.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Or an error that may stand for one."""
    is_short = len(cell) < 60 and not _DATE.fullmatch(cell)
    return is_short and bool(_NUMBER.fullmatch(cell) or fault_in(cell))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def is_amount(cell: str) -> bool:
    return is_number(cell) or bool(_TIME.fullmatch(cell))


def is_flag(cell: str) -> bool:
    is_mark = len(cell.rstrip("\ufe0f")) == 1 and not (cell.isalnum() or is_nothing(cell))
    return (is_mark and cell not in "$€£¥₹₴%") or bool(_FLAG.fullmatch(cell))


def names_a_limit(text: str) -> bool:
    return len(text) < 40 and not BOUND_OF.keys().isdisjoint([plain(text), *words_of(text)])


def states_a_limit(text: str) -> bool:
    """As "Budget: 700" and "spend (max 700)" do, but not "Budget 2027"."""
    found = _STATEMENT.fullmatch(text) if len(text) < 60 else None
    if not found or (not found[2] and _YEAR.fullmatch(found[3]) and found[3][2] in "23"):
        return False
    return names_a_limit(found[1]) or not set("<>≤≥").isdisjoint(found[2])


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
        """Whether half of what it says are amounts, or a quarter plain numbers."""
        column, heading = self.table[self.place], self.table.headings[self.place]
        cells = [cell for cell in self.distinct if not fault_in(cell)] or self.distinct
        numbers = sum(map(is_number, cells))
        if not numbers and self.table.sheet.name is not None:
            held = column.held.take(self._rows).to_list()
            numbers = sum(is_number(cell) and not fault_in(cell) for cell in held)
        are_spans = column.values is not None and column.values.dtype.kind == "m"
        if are_spans or not {"duration", "hours"}.isdisjoint(words_of(heading)):
            numbers += sum(map(is_amount, cells))
        units = {found and found[1] for found in map(_MEASURE.fullmatch, cells)}
        has_one_unit = len(units) == 1 < len(cells) and all(units) and not is_date(cells[0])
        are_many = max(2 * numbers, 4 * sum(map(str.isdecimal, cells))) >= len(cells) > 0
        return (are_many or has_one_unit) and not self.is_key

    @property
    def has_amounts(self) -> bool:
        """Times count too, although they may be those of a clock."""
        return self.is_numeric or all(map(_TIME.fullmatch, self.distinct))

    @property
    def _rows(self) -> np.typing.NDArray[np.intp]:
        return np.fromiter(self.cells, np.intp)

    @property
    def _words(self) -> list[str]:
        return words_of(self.table.headings[self.place].replace("#", " no")) or [""]

    @property
    def is_called_key(self) -> bool:
        *others, last = self._words
        return last in _KEYS or (last in _SERIALS and not others)

    @cached_property
    def is_key(self) -> bool:
        """Whether its numbers count the rows, or identify or date them."""
        heading, cells = self.table.headings[self.place], list(self.cells.values())
        last = self._words[-1]
        if self.is_called_key or (last in ("year", "date") and all(map(_YEAR.fullmatch, cells))):
            return True
        if self.has_gaps or not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
            return False
        steps = {int(own) - int(before) for before, own in pairwise(cells)}
        if last in _SERIALS:
            rise = min(steps, default=1) > 0 and (last != "index" or cells[0] in ("0", "1"))
            return rise and not names_a_limit(heading)
        header, is_distinct = self.table.header, len(self.distinct) == len(cells)
        counts = steps == {1} and cells[0] in ("0", "1") and len(cells) > 2
        is_first = all(map(header.is_index, range(self.place)))
        return is_first and is_distinct and (header.is_index(self.place) or counts)

    @cached_property
    def _is_known_amount(self) -> bool:
        """Whether its heading calls it amounts of a kind that this problem has no use for."""
        header, layout = self.table.header, self.table.layout
        roles = (role for role in layout.roles if role in _AMOUNTS)
        is_called = any(self.place in header.candidates(layout, role, Options()) for role in roles)
        return is_called and self.is_numeric

    @property
    def has_flags(self) -> bool:
        each = [cell.casefold().removesuffix(".0") for cell in self.cells.values()]
        cells = set(each)
        if self._is_known_amount:
            return False
        if cells in _OPPOSITES:
            return not (self.is_key and len(each) == 2)
        if not all(map(is_flag, cells)):
            # A "maybe" does not hide the others.
            are_answers = 2 * sum(len(cell) > 1 and cell in YES | NO for cell in each) > len(each)
            return are_answers or "optional" in cells
        if len(cells) > 1:
            return not all(len(cell) == 1 and cell.isalnum() for cell in cells)
        # What all rows say tells none apart, and a letter or a digit may be a unit or an amount.
        (cell,), heading = cells, self.table.headings[self.place]
        if self.has_gaps or heading.endswith("?") or "optional" in words_of(heading):
            return cell not in ("t", "f")
        return cell in {*YES, *NO, "optional"} - {"0", "1", "x", "n"} and self.distinct != ["NO"]

    def resembles(self, labels: LabelColumn) -> bool:
        """Whether it is headed like a column of labels or adjoins it, and has cells like those."""
        table, last = self.table, labels.places[-1]
        own, other = (words_of(table.headings[at]) for at in (self.place, last))
        if own and own == other:
            return True
        if not (own[-1:] == other[-1:] if table.headings[self.place] else self.place == last + 1):
            return False
        some = labels.texts.take(np.arange(min(len(labels.texts), _JUDGED))).to_list()
        return {*map(_shape, some)}.issuperset(map(_shape, self.distinct))

    def naming(self, names: Names) -> int | None:
        """The first row whose cell names another item than its own."""
        are_numbers, distinct = all(map(is_number, self.distinct)), self.distinct
        has_gaps = self.has_gaps
        if are_numbers and "0" in distinct and not names.in_cells(["0"]):
            # It may stand for none.
            distinct = [cell for cell in distinct if cell != "0"]
            has_gaps |= 2 * list(self.cells.values()).count("0") >= len(self.cells)
        # Numbers are often among the labels by chance. A rule also has rows that it leaves out.
        if are_numbers and (self._is_known_amount or not has_gaps):
            return None
        named = names.in_cells(distinct)
        if are_numbers and len(named) < len(distinct):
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


def _shape(cell: str) -> str:
    return re.sub(r"\d", "0", cell)


def _splits(cell: str) -> list[list[str]]:
    """Itself, and its parts by ever weaker separators."""
    each = ([part.strip(" []{}()'\"") for part in sign.split(cell)] for sign in _BETWEEN)
    return [[cell], *filter(None, (list(filter(None, parts)) for parts in each))]


def _keys(texts: list[str]) -> list[str]:
    return _core.Cells(texts).folded().to_list()
