"""The rows that are no data: totals, and the header of a second table."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from ..._errors import listed, shown
from ..headings import words_of
from ..options import Options
from .content import is_date, is_number
from .decimals import usual_mark
from .grid import EMPTY
from .headers import Header
from .labels import LabelColumn
from .layouts import LAYOUTS
from .table import Table

#: The words for a total. Each has one of the stems in it, which are found faster.
_OTHER_WORDS = (
    "razem|celkem|yhteensä|toplam|всего|разом|сього|∑|\u03c3|合計|合计|总计|小计|小計|합계"
)
_TOTAL = re.compile(
    r"(?:grand|sub|zwischen|end|gesamt)?(?:tota+l[est]?|totaux|sum(?:s|me|m?a)?|gesamt|somm[ae])"
    rf"|insgesamt|итог[ои]?|[ув]сього|{_OTHER_WORDS}"
)
#: The words for the other rows at the foot of a table.
_SUMMARIES = {"average", "avg", "mean", "median", "count", "overall"}
_STEMS = ["tot", "sum", "gesamt", "somm", "итог", *_OTHER_WORDS.split("|")]
_HEADINGS = [
    word + extra
    for layout in LAYOUTS
    for role, others in layout.roles.items()
    for word in (role, *others)
    for extra in ("", "id", "_id", "name", "_name")
]
#: A total may be rounded by this share.
_ROUNDING = 1e-3
#: A row that is not called a total must agree with so many numbers, or it may do so by chance.
_EVIDENCE = 3
#: So many last rows may be a table's foot.
_FOOT = 5
#: So many rows are looked at for each reason.
_MOST_SUSPECTS = 1000


def is_word(label: str) -> bool:
    """Whether it could be what a row of totals or limits is called, and is not an item's code."""
    return len(label) > 1 and not any(map(str.isdigit, label))


def without_strays(
    columns: Sequence[LabelColumn], numeric: Sequence[int], is_alone: Callable[[int], bool]
) -> Table:
    """The table of ``columns`` without the totals that are to be ignored. Any other is an error.

    ``is_alone`` says whether nothing ties a row to the others, as its nodes tie an arc.
    """
    table = columns[0].table
    rows = _Rows(table, columns, numeric, is_alone)
    for row in rows.second_headers():
        cells = listed(filter(None, rows.cells(row)))
        advice = "give that table a file or a sheet of its own"
        table.refuse(row, f"this row has {cells}, and seems to start a second table; {advice}")
    totals, kept = rows.totals(), np.ones(len(table), bool)
    names = {row: table.cell(row, place) for row, place in totals.items()}
    if others := [row for row in totals if not table.reading.ignores(names[row])]:
        hint = table.options.ignore_hint(list(dict.fromkeys(names[row] for row in others)))
        cause = (
            "its row adds up others" if rows.adds_up(others[0]) else "its row seems to be a total"
        )
        is_called = is_called_total(names[others[0]]) or not is_alone(others[0])
        mend = "rename it" if is_called else "move it among the others"
        table.refuse(
            others[0],
            f"{table.said(others[0], totals[others[0]])}, and {cause}; to leave it unread, "
            f"pass {hint}; if it is no total, {mend}",
        )
    kept[list(totals)] = False
    table.reading.unread += [f"{shown(names[row])} in {table.line(row)}" for row in totals]
    return table.part(kept) if totals else table


def is_called_total(label: str) -> bool:
    return any(map(_TOTAL.fullmatch, words_of(label) or [label]))


class _Rows:
    def __init__(
        self,
        table: Table,
        columns: Sequence[LabelColumn],
        numeric: Sequence[int],
        is_alone: Callable[[int], bool],
    ) -> None:
        self.table, self.columns, self.numeric, self.is_alone = table, columns, numeric, is_alone
        self.places = [at for column in columns for at in column.places]

    def cells(self, row: int) -> list[str]:
        return [self.table.cell(row, at) for at in self.table.span]

    def second_headers(self) -> list[int]:
        """The first row of words that stand nowhere else, if they are headings, or if the rows
        below are of another kind."""
        table, lines = self.table, self.table.grid.lines
        by_words = [own.rows_of(own.keys.among(_HEADINGS))[:_MOST_SUSPECTS] for own in self.columns]
        for row in np.unique(np.concatenate(by_words)).tolist():
            header = Header(0, 0, self.cells(row))
            is_header = any(header.roles_in(layout, Options()) > 1 for layout in LAYOUTS)
            is_header &= not any(map(is_number, header.headings))
            if is_header and (self.is_alone(row) or self._repeats(row)):
                return [row]
        # A cell with a line end also makes a step in the lines.
        steps = np.flatnonzero(np.diff(lines) > 1) + 1
        after_gaps = [
            row
            for row in steps[~np.isin(steps + 1, steps)][:_MOST_SUSPECTS].tolist()
            if row + 1 < len(table) and "\n" not in "".join(self.cells(row - 1))
        ]
        for row in [*after_gaps, *self._before_numbers()]:
            cells = [table.cell(row, at) for at in [*self.places, *table.numeric]]
            are_words = any(map(is_word, cells)) and not any(map(is_number, cells))
            are_words &= all(is_word(cell) or " " in cell for cell in cells if cell)
            if are_words and all(cells[:2]) and self.is_alone(row):
                return [row]
        return []

    def _repeats(self, row: int) -> bool:
        """Whether its labels stand only in rows like it."""
        column = self.columns[0]
        own = column.codes.reshape(-1, len(column.places))[row]
        rows = column.rows_of(own[own != EMPTY])[:_MOST_SUSPECTS]
        return all(self.cells(other) == self.cells(row) for other in rows)

    def _before_numbers(self) -> list[int]:
        """The last row with a word in a column of labels, if only numbers follow it and none came
        before, or the reverse."""
        rows = []
        for at in self.places if len(self.table) > 2 and not self.table.numeric else ():
            if is_number(self.table.cell(len(self.table) - 1, at)):
                is_word_at = np.ones(len(self.table), bool)
                is_word_at[self.table[at].shown.containing(list("0123456789"))] = False
                words = np.flatnonzero(is_word_at)
                if len(words) and words[-1] and len(words) in (1, words[-1] + 1):
                    rows.append(int(words[-1]))
        return rows

    @cached_property
    def _called(self) -> dict[int, int]:
        """The rows with a word for a total, and its column."""
        called: dict[int, int] = {}
        for column in self.columns:
            codes = column.keys.containing(_STEMS)[: 100 * _MOST_SUSPECTS].tolist()
            codes = [code for code in codes if is_called_total(column.texts[code])]
            for cell in np.flatnonzero(np.isin(column.codes, codes)).tolist() if codes else ():
                row, place = column.place(cell)
                called.setdefault(row, place)
        return called

    def totals(self) -> dict[int, int]:
        """Their rows, and the column that names each."""
        if len(self.table) < 2:
            return {}
        return dict(sorted((self._at_ends() | self._subtotals() | self._called_totals()).items()))

    def _called_totals(self) -> dict[int, int]:
        table, first, column, totals = self.table, self.places[0], self.columns[0], {}
        own_words = {"grand", *words_of(" ".join([*table.headings, table.layout.noun]))}

        @cache
        def all_add_up(code: int) -> bool:
            rows = column.rows_of([code])[:_MOST_SUSPECTS].tolist()
            return all(self._called[row] == first and self.adds_up(row) for row in rows)

        for row, place in self._called.items():
            label = table.cell(row, place)
            words = [word for word in words_of(label) if word not in own_words]
            is_bare = len(words) <= 1 and place == first and is_word(label)
            if self.is_alone(row):
                is_total = is_bare or self.adds_up(row)
            else:
                is_total = is_bare and all_add_up(column.codes[row * len(column.places)])
            if is_total:
                totals[row] = place
        return totals

    def _subtotals(self) -> dict[int, int]:
        """The rows of a label such as "Total" or "All", which in some row adds up the others
        with the same label beside it."""
        if len(self.places) != 2 or not self.numeric:
            return {}
        named = dict(self._called)
        for column in self.columns:
            for cell in np.flatnonzero(np.isin(column.codes, column.texts.among(["All", "all"]))):
                named.setdefault(*column.place(int(cell)))
        if not named:
            return {}
        codes = np.hstack([own.codes.reshape(len(self.table), -1) for own in self.columns])
        is_data, labels = ~np.isin(np.arange(len(codes)), list(named)), set()
        for row, place in list(named.items())[: _FOOT**2]:
            beside = codes[:, 1 - self.places.index(place)]
            own, others = self._numbers[row], self._numbers[is_data & (beside == beside[row])]
            is_sum = np.isclose(others.sum(axis=0), own, rtol=_ROUNDING) & (own != 0)
            if is_sum.any() and len(others) > (row not in self._called):
                labels.add(self.table.cell(row, place))
        return {row: at for row, at in named.items() if self.table.cell(row, at) in labels}

    def _at_ends(self) -> dict[int, int]:
        """Those that only their numbers show, or a word in a column that is not read."""
        table, first, totals = self.table, self.places[0], {}
        last = range(len(table) - 1, max(len(table) - 1 - _FOOT, 0), -1)
        for row in (0, last[0]):
            for at in (at for at in table.unread() if is_called_total(table.cell(row, at))):
                if table.header.is_index(at) or self._evidence(row, [row]) > 1:
                    totals[row] = at
        foot = list(takewhile(self.is_alone, last))
        for row, left_out in [(0, [0]), *((row, range(row, len(table))) for row in foot)]:
            label = table.cell(row, first)
            if not (self.is_alone(row) and (is_word(label) or " " in label)):
                continue
            is_sum = self._evidence(row, left_out) >= _EVIDENCE + (not is_word(label))
            if is_sum or (row and self._is_note(row)):
                totals[row] = first
        return totals

    def _is_note(self, row: int) -> bool:
        """Whether it has a statistic, or a number or a date where the first rows have words."""
        table, first = self.table, self.places[0]
        if table.cell(row, first).endswith(":"):
            return True
        if table.cell(row, first).casefold() in _SUMMARIES:
            return bool(self.numeric) or any(is_number(table.cell(row, at)) for at in self.places)
        cells = [table.cell(row, at) for at in self.places[1:]]
        above = "".join(table[self.places[-1]].texts(range(min(row, _MOST_SUSPECTS))))
        has_figure = any(is_number(cell) or is_date(cell) for cell in cells)
        return has_figure and row > 2 and is_word(above) and not self._numbers[row].any()

    @cached_property
    def _numbers(self) -> NDArray[np.float64]:
        """Rows by columns."""
        each = [np.zeros(len(self.table))]
        for at in self.numeric:
            with suppress(OverflowError, ValueError):
                each.append(self.table[at].amounts(usual_mark(self.table)).numbers.floats())
        return np.column_stack(each)

    @cached_property
    def _summands(self) -> NDArray[np.float64]:
        """The same without the rows that are called totals."""
        numbers = self._numbers.copy()
        numbers[list(self._called)] = 0
        return numbers

    @cached_property
    def _sums_above(self) -> NDArray[np.float64]:
        return np.vstack([self._summands[:1] * 0, self._summands.cumsum(axis=0)])

    def adds_up(self, row: int) -> bool:
        """Whether it has, in some column, the sum of all others or of a run just above or below."""
        own, sums, called = self._numbers[row], self._sums_above, self._called_rows
        at = np.searchsorted(called, row)
        start = called[at - 1] + 1 if at else 0
        end = called[at + 1] if at + 1 < len(called) else len(self.table)
        runs = [sums[row] - sums[start], sums[end] - sums[row + 1], sums[row]]
        runs.append(sums[-1] - self._summands[row])
        return bool(((abs(runs - own) <= _ROUNDING * abs(own)) & (own != 0)).any())

    @cached_property
    def _called_rows(self) -> NDArray[np.intp]:
        return np.array(sorted(self._called), np.intp)

    def _evidence(self, row: int, left_out: Sequence[int]) -> int:
        """How many of the other rows' numbers it adds up exactly, if it does so wherever it has
        one that is read."""
        own, others = self._numbers[row], np.delete(self._summands, left_out, axis=0)
        counts = np.count_nonzero(others, axis=0)
        is_sum = np.isclose(others.sum(axis=0), own, rtol=1e-9, atol=0) & (counts > 1)
        is_read = np.array([False, *(at in self.table.numeric for at in self.numeric)])
        if len(is_read) != len(own) or not is_sum[is_read & (own != 0)].all():
            return 0
        evidence = int(counts[is_sum & (own != 0)].sum())
        is_count = any(self.table.cell(row, at) == str(len(others)) for at in self.places[1:])
        return evidence + (evidence and is_count)
