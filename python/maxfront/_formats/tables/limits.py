"""A second table with the least and the most of each resource, or of each base's hours."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..._arrays import Mask
from ..._errors import shown
from ..._intake.headings import plain
from ..._intake.numbers import Rule
from .columns import NumberColumn
from .headers import Layout
from .table import Table

#: The other words for each side, as headings and as the names of rows.
SIDES = {
    "lower": ("min", "minimum", "low", "atleast", "lowerlimit", "lowerbound", "minhours"),
    "upper": (
        "max",
        "maximum",
        "high",
        "atmost",
        "upperlimit",
        "upperbound",
        "maxhours",
        "limit",
        "limits",
        "budget",
    ),
}
LIMITS = Layout("limits", {"resource": ("base", "name"), **SIDES}, (("resource",), tuple(SIDES)))


class Limit(NamedTuple):
    lower: Any
    upper: Any
    #: Where it is stated.
    table: Table
    row: int


def read_limits(table: Table) -> dict[str, Limit]:
    (names,), sides = table.read([table.column("resource")], find_sides(table))
    lowers, uppers = (stated_sides(each, side) for each, side in zip(sides, SIDES, strict=True))
    rows = enumerate(zip(names.distinct(), lowers, uppers, strict=True))
    return {name: Limit(lower, upper, table, row) for row, (name, lower, upper) in rows}


def find_sides(table: Table) -> list[int | None]:
    """The columns of the lower and the upper limits. One that may be meant is mentioned."""
    places = list(map(table.find, SIDES))
    for side, place, hints in zip(SIDES, places, [("min", "low"), ("max", "upp")], strict=True):
        alike = [
            at
            for at in range(len(table.headings))
            if plain(table.name(at)).startswith(hints) and at not in places
        ]
        if place is None and alike:
            hint = table.options.column_hint(side, table.name(alike[0]))
            table.warn(None, f"{shown(table.name(alike[0]))} is not read; to take it, pass {hint}")
    return places


def stated_sides(column: NumberColumn, side: str, rows: Mask | None = None) -> list[Any]:
    """Exact numbers, with ``None`` for an empty cell or an infinite one."""
    rule = Rule(signed=True, infinity=math.inf if side == "upper" else -math.inf)
    numbers = column.checked(rule, rows, has_gaps=True)
    sides = numbers.given()
    for at in numbers.infinite.tolist():
        sides[at] = None
    return sides
