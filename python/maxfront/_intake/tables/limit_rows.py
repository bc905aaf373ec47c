"""The rows among the variants that hold limits, and the rows and columns that may."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from ..._data.arrays import Mask
from ..._errors import shown
from ..headings import plain, stem, words_of
from .content import Content, is_amount, is_nothing, is_number, names_a_limit, states_a_limit
from .decimals import usual_mark
from .grid import EMPTY
from .labels import LabelColumn
from .layouts import BOUND_OF, BOUND_WORDS, ROW_OF
from .strays import is_word
from .table import Table

_LABELS = {"block", "variant"}


def find_limit_rows(table: Table, labels: list[int], goal: int, by_option: bool) -> dict[str, int]:
    """For each bound, and for penalties and carrying, the row that has a word for it in place of a
    block and a variant.

    If they can be named ``by_option``, its words count too.
    """
    named = {role: own for role, own in (table.options.columns or {}).items() if role in ROW_OF}
    named = named if by_option else {}
    bound_of = ROW_OF | {plain(word): bound for bound, word in named.items()}
    columns, rows = [LabelColumn.of(table, at) for at in labels], dict[str, int]()
    for own in columns:
        for code, label in enumerate(own.texts.to_list()):
            bound = bound_of.get(plain(label)) or bound_of.get(stem(label.rstrip(":.")))
            for row in np.flatnonzero(own.codes == code).tolist() if bound else ():
                is_bare = any(other.codes[row] == EMPTY for other in columns)
                is_named = plain(label) in map(plain, named.values())
                is_worthless = _is_worthless(table, row, goal) and columns[0].is_alone(row)
                # A variant may be called "minimum".
                is_worthless &= own is columns[0] or names_a_limit(table.cell(row, labels[0]))
                is_empty = not columns[1:] and not table[goal].filled[row]
                has_limits = is_bare or is_worthless or is_empty or is_named
                if bound and has_limits and rows.setdefault(bound, row) != row:
                    table.refuse(row, f"{table.line(rows[bound])} has the {held_in(bound)} too")
    for bound in named.keys() - rows.keys():
        table.refuse(None, f"no row is called {shown(named[bound])}")
    return rows


def held_in(role: str) -> str:
    """What such a row holds."""
    return {"penalty": "penalties", "carry": "limits that carry over"}.get(role, f"{role} limits")


def _is_worthless(table: Table, row: int, goal: int) -> bool:
    cell = table.cell(row, goal)
    return is_nothing(cell) or not cell.strip("0.,-$€£ ")


def limited_columns(table: Table, rows: dict[str, int], goals: list[int]) -> list[int]:
    """Those with a limit in one of ``rows``. Text there is a note, unless it is under numbers."""
    places, is_variant = set(), ~mask_of(table, rows)
    variants = table.part(is_variant)
    for row in (row for role, row in rows.items() if role in BOUND_WORDS):
        has_labels = sum(table[at].filled[row] for at in table.roles if table.roles[at] in _LABELS)
        is_full = has_labels == len(_LABELS & {*table.roles.values()})
        for at in table.unread():
            cell = table.cell(row, at)
            # Where a row has no empty label to show what it is, a value of 0 does.
            if not cell or (at in goals and is_full and _is_worthless(table, row, at)):
                continue
            content = Content(variants, at)
            is_aside = at not in table.span and not (table.headings[at] and content.is_numeric)
            if not (is_aside or _goes_on(content, cell)) and (
                content.is_numeric or is_amount(cell)
            ):
                places.add(at)
        if not any(table[at].filled[row] for at in places):
            for at in (at for at in table.span if re.search("[1-9]", table.cell(row, at))):
                table.refuse(row, f"{table.said(row, at)}; put each limit under its resource")
    return sorted(places)


def _goes_on(content: Content, cell: str) -> bool:
    """Whether it is a key, and a row of limits merely has one too."""
    if not (content.is_key and is_number(cell)):
        return content.is_key
    numbers = sorted(int(own) for own in {*content.distinct, cell} if own.isdecimal())
    return content.is_called_key or (bool(numbers) and numbers[-1] - numbers[0] <= len(numbers))


def mask_of(table: Table, rows: dict[str, int]) -> Mask:
    return np.isin(np.arange(len(table)), list(rows.values()))


def refuse_unnamed(
    blocks: LabelColumn, names: LabelColumn | None, goal: int, numeric: list[int], stated: set[str]
) -> None:
    """A row that is alone in its block and worth nothing may hold limits under another name.

    ``numeric`` are the other columns of numbers, and ``stated`` the bounds that have limits.
    """
    table, place = blocks.table, blocks.places[0]
    texts = enumerate(blocks.texts.to_list())
    called = blocks.rows_of([code for code, label in texts if names_a_limit(label)]).tolist()
    bare = np.flatnonzero(~table[goal].filled | (names is not None and names.codes == EMPTY))
    ends = [0, len(table) - 1] * (len(table) > 2)
    nameless = []
    if names is not None:
        dashes = [code for code, name in enumerate(names.texts.to_list()) if is_nothing(name)]
        nameless = names.rows_of(dashes).tolist()
    for row in dict.fromkeys([*bare[:1].tolist(), *called, *ends, *nameless]):
        label = table.cell(row, place)
        if not (label and blocks.is_alone(row) and any(table[at].filled[row] for at in numeric)):
            continue
        bound = BOUND_OF.get(stem(label))
        is_suspect = row in ends and is_word(label) and not (stated and names)
        is_large = (is_suspect or row in nameless) and _is_large(
            table, row, numeric, not stated or row in nameless
        )
        is_worthless = _is_worthless(table, row, goal) and (row in called or is_large)
        if row in bare[:1] or is_worthless or (bound and bound not in stated and names is None):
            hints = " or ".join(
                table.options.column_hint(own, label) for own in reversed(BOUND_WORDS)
            )
            mend = "rename it" if row in called else "move it inward"
            mend = "fill it" if row in bare or row in nameless else mend
            table.refuse(
                row,
                f"{table.said(row, place)}, and its row may hold limits; if it does, call it "
                f"'upper' or 'lower', or pass {hints}; if it is a variant, {mend}",
            )


def _is_large(table: Table, row: int, numeric: list[int], is_any_enough: bool) -> bool:
    """Whether it has the largest number of some column."""
    for at in numeric:
        with suppress(OverflowError, ValueError):
            numbers = table[at].amounts(usual_mark(table)).numbers.floats()
            if numbers[row] > (0 if is_any_enough else np.delete(numbers, row).max()):
                return True
    return False


def is_limit_column(content: Content, unlimited: list[int], has_limits: bool) -> bool:
    """Whether its heading states a limit, or it has one number for the whole table while another
    column is ``unlimited``."""
    table, place = content.table, content.place
    if content.is_numeric and states_a_limit(table.headings[place]):
        return True
    if len(content.distinct) != 1 or not content.is_numeric or len(table) < 2:
        return False
    words = set(words_of(table.headings[place]))
    others = [set(words_of(table.headings[at])) for at in unlimited if at != place]
    is_called = names_a_limit(table.headings[place]) or any(own and own < words for own in others)
    is_lone = len(content.cells) == 1 or not (has_limits or content.distinct[0] in "01")
    return is_called or (bool(others) and is_lone)
