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
from .layouts import BOUND_OF, BOUND_WORDS, SOFT_WORDS
from .numbers import NumberColumn
from .table import Table

_COMPARISON = re.compile(
    r"[<>=≤≥]+|[lge]|[lg]t?eq?|eq|equal|exactly|floor|ceiling|(?:not?)?(?:greater|less|more)than.*"
)


class StatedLimit(NamedTuple):
    lower: Any
    upper: Any
    #: Whether those are times, or plain numbers.
    forms: set[Kind]
    #: Where it is stated.
    table: Table
    row: int | None
    penalty: Any = None
    #: The cell that says where the rest of it goes.
    carry: str = ""


def read_limits(table: Table, *, may_be_soft: bool = False) -> dict[str, StatedLimit]:
    """From a second table."""
    names = LabelColumn.of(table, table.column("resource"))
    places = {bound: at for bound in BOUND_WORDS if (at := table.take(bound)) is not None}
    penalty, carry = (table.take(role) if may_be_soft else None for role in SOFT_WORDS)
    table.numeric.update(at for at in (*places.values(), penalty) if at is not None)
    lacking = [bound for bound in BOUND_WORDS if bound not in places] or list(BOUND_WORDS)
    may_carry = ["carry"] * (may_be_soft and carry is None)
    advice = "give each limit a row of its own"
    account(
        table,
        [
            Doubt(
                _first_amount,
                "further numbers",
                lacking + ["penalty"] * (may_be_soft and penalty is None),
            ),
            Doubt(
                first_if(_has_senses),
                "the senses of limits",
                advice="put each limit under 'lower' or 'upper'",
            ),
            flags(),
            naming(Names([names]), "other resources", *may_carry, advice=advice),
        ],
    )
    if not places:
        table.column("upper")
    columns = {bound: NumberColumn.of(table, at) for bound, at in places.items()}
    nothing = [None] * len(table)
    lowers, uppers = (
        stated_bounds(columns[bound], bound) if bound in columns else nothing
        for bound in BOUND_WORDS
    )
    prices = (
        nothing if penalty is None else stated_bounds(NumberColumn.of(table, penalty), "penalty")
    )
    return {
        name: StatedLimit(
            lowers[row],
            uppers[row],
            set().union(*(column.forms([row]) for column in columns.values())),
            table,
            row,
            prices[row],
            "" if carry is None else table.cell(row, carry),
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
    """Exact numbers, with ``None`` for an empty cell or an infinite one. Any ``bound`` but a lower
    or an upper one is not negative."""
    rule = Rule(signed=bound in BOUND_WORDS, infinity=-math.inf if bound == "lower" else math.inf)
    numbers = column.checked(rule, has_gaps=True)
    bounds = numbers.given()
    for at in numbers.infinite.tolist():
        bounds[at] = None
    return bounds
