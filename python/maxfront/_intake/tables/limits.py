"""The least and the most of each resource, or of each base's hours."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from ..headings import plain, stem
from ..numbers import Rule
from .accounting import Doubt, account, first_if, flags, naming
from .content import Content, Names, is_amount
from .grid import Kind
from .labels import LabelColumn
from .layouts import BOUND_OF, BOUND_WORDS
from .numbers import NumberColumn
from .table import Table

_COMPARISON = re.compile(
    r"[<>=≤≥]+|[lge]|[lg]t?eq?|eq|equal|exactly|floor|ceiling|(?:not?)?(?:greater|less|more)than.*"
)


class Limit(NamedTuple):
    lower: Any
    upper: Any
    #: Whether those are times, or plain numbers.
    forms: set[Kind]
    #: Where it is stated.
    table: Table
    row: int | None


def read_limits(table: Table) -> dict[str, Limit]:
    """From a second table."""
    names = LabelColumn.of(table, table.column("resource"))
    places = {bound: at for bound in BOUND_WORDS if (at := table.take(bound)) is not None}
    table.numeric.update(places.values())
    lacking = [bound for bound in BOUND_WORDS if bound not in places]
    account(
        table,
        [
            Doubt(_first_amount, "further numbers", lacking or list(BOUND_WORDS)),
            Doubt(
                first_if(_has_senses),
                "the senses of limits",
                advice="put each limit under 'lower' or 'upper'",
            ),
            flags(),
            naming(Names([names]), "other resources", advice="give each limit a row of its own"),
        ],
    )
    if not places:
        table.column("upper")
    columns = {bound: NumberColumn.of(table, at) for bound, at in places.items()}
    lowers, uppers = (
        stated_bounds(columns[bound], bound) if bound in columns else [None] * len(table)
        for bound in BOUND_WORDS
    )
    return {
        name: Limit(
            lowers[row],
            uppers[row],
            set().union(*(column.forms([row]) for column in columns.values())),
            table,
            row,
        )
        for row, name in enumerate(names.settled().distinct().texts.to_list())
    }


def _first_amount(content: Content) -> int | None:
    amounts = (row for row, cell in content.cells.items() if is_amount(cell))
    return None if content.is_key else next(amounts, None)


def _has_senses(content: Content) -> bool:
    cells = [plain(cell).rstrip(".") for cell in content.distinct]
    # Litres and minutes are none.
    is_unit = stem(content.table.headings[content.place]) in ("unit", "units")
    return not is_unit and any(cell in BOUND_OF or _COMPARISON.fullmatch(cell) for cell in cells)


def stated_bounds(column: NumberColumn, bound: str) -> list[Any]:
    """Exact numbers, with ``None`` for an empty cell or an infinite one."""
    rule = Rule(signed=True, infinity=math.inf if bound == "upper" else -math.inf)
    numbers = column.checked(rule, has_gaps=True)
    bounds = numbers.given()
    for at in numbers.infinite.tolist():
        bounds[at] = None
    return bounds
