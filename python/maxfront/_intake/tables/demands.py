"""What a table says of each element: its demand, the prices of missing that, and its times."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from ..._data.labels import Labels
from ..._errors import InputError
from ..demands import MOST_TIMES
from ..times import moment, take_times
from .accounting import account, flags, numbers_for
from .content import Content
from .grid import EMPTY, Kind
from .labels import LabelColumn, stating_rows
from .layouts import ELEMENTS
from .limits import stated_bounds
from .numbers import NumberColumn
from .strays import without_strays
from .table import Table

_AMOUNTS = "demand", "shortfall", "surplus"
_TIMES = "departure", "arrival"


class ElementColumns:
    """In a second table, or in a table of memberships. Take them before its accounting."""

    def __init__(self, table: Table, *, has_times: bool) -> None:
        layout, table.layout = table.layout, ELEMENTS
        self._amounts = {role: at for role in _AMOUNTS if (at := table.take(role)) is not None}
        found = [table.candidates(role) for role in _TIMES] if has_times else []
        are_times = all(len(own) == 1 and _has_times(table, own[0]) for own in found)
        self._times = [table.column(role) for role in _TIMES] if found and are_times else []
        table.layout = layout
        table.numeric.update(self._amounts.values())

    @property
    def lacking(self) -> list[str]:
        return [role for role in _AMOUNTS if role not in self._amounts]

    def read(self, elements: LabelColumn) -> dict[str, list[Any]]:
        """For each argument of a set problem, a value or ``None`` for each of the labels."""
        found = {role: by_label(elements, at, role) for role, at in self._amounts.items()}
        if self._times:
            table, each = elements.table, []
            for at in self._times:
                codes = LabelColumn.of(table, at).codes
                each.append(table[at].texts(stating_rows(elements, at, codes, table[at].filled)))
            found["times"] = list(zip(*each, strict=True))
        return found


def _has_times(table: Table, place: int) -> bool:
    """Such a column may also name airports."""
    cells = Content(table, place).distinct
    return bool(cells) and None not in map(moment, cells)


def by_label(labels: LabelColumn, place: int, role: str) -> list[Any]:
    """The number that the rows of each label agree on, or ``None`` if they are empty."""
    table = labels.table
    column = NumberColumn.of(table, place)
    numbers, is_filled = stated_bounds(column, role), column.kinds != Kind.EMPTY
    for row in np.flatnonzero(is_filled).tolist():
        own = numbers[row] = np.inf if numbers[row] is None else numbers[row]
        is_count = (own == np.inf and role == "copies") or (own <= MOST_TIMES and own % 1 == 0)
        if role in ("demand", "copies") and not is_count:
            table.refuse(row, f"{table.said(row, place)}, and must be a whole number up to 10^12")
    rows = stating_rows(labels, place, np.array(numbers, object), is_filled)
    return [numbers[row] for row in rows.tolist()]


def read_elements(
    table: Table, members: LabelColumn, *, has_times: bool
) -> tuple[Labels, dict[str, dict[Any, Any]]]:
    """From a second table: the members and any further elements, and what it says of them."""
    names = LabelColumn.of(table, table.column("element"))
    columns = ElementColumns(table, has_times=has_times)
    is_member = members.find(names.texts.to_list()) >= 0

    def is_alone(row: int) -> bool:
        return names.codes[row] == EMPTY or not is_member[names.codes[row]]

    table = without_strays([names], list(table.numeric), is_alone)
    table.check_rows()
    account(table, [*numbers_for(*columns.lacking), flags()])
    names = LabelColumn.of(table, names.places[0]).settled().distinct()
    codes = members.find(names.texts.to_list())
    for code in np.flatnonzero(codes < 0).tolist() if table.options.labels != "exact" else ():
        if len(members.keys.among([names.keys[code]])):
            names.refuse_unknown(code, members, "members")
    labels = [
        names.texts[at] if code < 0 else members.texts[code]
        for at, code in enumerate(codes.tolist())
    ]
    stated = {
        role: dict(zip(labels, own, strict=True)) for role, own in columns.read(names).items()
    }
    return Labels([*members.labels, *names.labels.where(codes < 0)]), stated


def as_arguments(
    table: Table, elements: Labels, stated: dict[str, dict[Any, Any]]
) -> dict[str, Any]:
    """The options speak for the elements of which the table says nothing."""
    arguments = {
        role: own for role in _AMOUNTS if (own := getattr(table.options, role)) is not None
    }
    for role in (role for role in _AMOUNTS if role in stated):
        usual = arguments.get(role, 1 if role == "demand" else None)
        each = (stated[role].get(element) for element in elements)
        arguments[role] = [usual if own is None else own for own in each]
    # They are only drawn, so a timetable with gaps is no error.
    with suppress(InputError):
        if "times" in stated:
            arguments["times"] = take_times(stated["times"], elements).tolist()
    return arguments
