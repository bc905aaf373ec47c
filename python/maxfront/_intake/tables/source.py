"""Keeps the rows of a table, so that an answer can be shown in them."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._data.labels import LazyLabels
from ..._data.source import SourceTable
from ..._errors import InputError
from .content import Content
from .decimals import amounts_in
from .grid import Kind
from .table import Table

#: A spreadsheet keeps so many digits of a number.
_DIGITS = 15


def source_of(table: Table, items: NDArray[Any]) -> SourceTable:
    """``items`` has the item of each row. Labels and keys stay text, whatever they look like."""
    places = [at for at, heading in enumerate(table.headings) if heading or table[at].filled.any()]
    numbers = {}
    for column, at in enumerate(places):
        if at in table.numeric or (at not in table.roles and Content(table, at).is_numeric):
            # A column that is not read may have numbers that cannot be.
            with suppress(InputError):
                numbers[column] = _numbers(table, at)
    texts = [LazyLabels(len(table), table[at].shown.to_list) for at in places]
    return SourceTable([table.headings[at] for at in places], [*texts], numbers, items)


def _numbers(table: Table, place: int) -> NDArray[np.float64]:
    numbers, kinds, *_ = amounts_in(table, place)
    floats, shown = numbers.floats(), table[place].shown
    is_plain = (kinds == Kind.NUMBER) & (np.abs(floats) < 10**_DIGITS)
    if place not in table.numeric:
        is_plain[shown.containing(["%", ":", "/"])] = False
        rows = np.flatnonzero(is_plain & (np.abs(floats) >= 1))
        is_plain[rows] = [not own.startswith("0") for own in table[place].texts(rows)]
    return np.where(is_plain, floats, np.nan)
