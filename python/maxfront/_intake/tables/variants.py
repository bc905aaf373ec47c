"""A table with a row for each variant, whose limits are in further rows or in a second table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from ..._data.arrays import frozen
from ..._data.labels import Labels
from ..._data.rows import Rows
from ..._data.variants import Blocks, VariantData
from ..._errors import shown
from ..blocks import take_flags
from ..numbers import COST, FINITE, GAIN
from ..rows import take_row_bounds
from ..variant_rules import take_rules, variant_labels
from ..variants import RESOURCE_ROW
from .accounting import Doubt, account, first_if, flags, key_columns, naming, numbers_for
from .content import Content, Names
from .finding import second_table
from .labels import LabelColumn
from .layouts import BOUND_WORDS, LIMITS, VARIANTS
from .limit_rows import find_limit_rows, is_limit_column, limited_columns, mask_of, refuse_unnamed
from .limits import Limit, read_limits, stated_bounds
from .numbers import NumberColumn
from .rule_columns import optional_blocks, rule_pairs
from .sets import IN_EACH_ROW
from .strays import without_strays
from .surroundings import Subject, survey
from .table import Table

_GOALS = ["value", "cost"]
_RULES = ["requires", "excludes"]


@dataclass(frozen=True)
class Stated:
    """What the arguments of ``from_frame`` add to a table."""

    #: By column.
    limits: dict[int, Limit] = field(default_factory=dict)
    optional: Any = None
    requires: Any = ()
    excludes: Any = ()
    #: The frame's own headings; and its index, if that names the variants.
    headings: list[Any] | None = None
    names: list[Any] | None = None


def read_variants(table: Table, stated: Stated | None = None) -> VariantData:
    stated, options = stated or Stated(optional=table.options.optional), table.options
    second = second_table(table, "limits", LIMITS)
    roles = [*VARIANTS.roles, *(LIMITS.roles if second else BOUND_WORDS)]
    table.allow("variants", ["limits", "optional"], roles)
    table.numeric.update(stated.limits)
    block, goals = table.column("block"), _goals(table)
    variant = table.take("variant") if stated.names is None else None
    flag, *rules = map(table.take, ["optional", *_RULES])
    labels = [block] if variant is None else [block, variant]

    limit_rows = find_limit_rows(table, labels, goals[0][1], by_option=second is None)
    in_rows = limited_columns(table, limit_rows, [at for _, at in goals])
    limits = _limits(table, dict.fromkeys(in_rows), stated.limits, second)
    goal, place = _goal(table, goals, set(limits))
    table.roles |= dict.fromkeys(limits, "resource") | {place: goal}
    table.numeric.update([place, *limits])
    limits |= _in_rows(table, limit_rows, in_rows)

    table = table.part(~mask_of(table, limit_rows))
    unlimited = [at for at in table.unread() if Content(table, at).is_numeric]
    blocks, names = _rows(table, block, variant, [*table.numeric, *unlimited])
    table, resources = blocks.table, sorted({*limits, *unlimited} - {place})
    bounds = {
        bound for own in limits.values() for bound in BOUND_WORDS if getattr(own, bound) is not None
    }
    refuse_unnamed(blocks, names, place, resources, bounds)
    blocks = blocks.filled(IN_EACH_ROW).refuse_lists("give each block a row").settled()
    names = names and names.filled().settled()

    aliases = [names] if names else _aliases(blocks)
    known = Names([blocks, *aliases, *key_columns(table)])
    is_open = place in limits and not table.is_named(goal)
    advice = "put that number in a row called 'upper' or 'lower', under its resource"
    is_limit = first_if(lambda own: is_limit_column(own, unlimited, bool(bounds)))
    free_rules = [role for role, at in zip(_RULES, rules, strict=True) if at is None]
    account(
        table,
        [
            naming(known, "other variants", *free_rules, advice="merge it with the other rules"),
            flags(*["optional"] * (flag is None)),
            *numbers_for(*_GOALS * is_open),
            Doubt(is_limit, "numbers, and may state a limit", (), advice),
        ],
    )

    is_optional = take_flags(False if stated.optional is None else stated.optional, blocks.labels)
    if flag is not None:
        is_optional = optional_blocks(
            blocks, flag, None if stated.optional is None else is_optional
        )
    grouped = Blocks(blocks.labels, frozen(blocks.codes), is_optional)
    own_names = _names(blocks, names, stated)
    items = variant_labels(own_names, grouped)
    # Beside an index, rules may also go by the column that a file would name the variants by.
    called = [LabelColumn.of(table, at) for at in table.candidates("variant") if stated.names]
    texts = [own.each() for own in called] + [names.each() if names else list(map(str, own_names))]
    found = [[] if at is None else rule_pairs(blocks, texts, at, items) for at in rules]
    maximize = goal == "value" if options.maximize is None else bool(options.maximize)
    values = NumberColumn.of(table, place).in_one_unit().checked(GAIN if maximize else COST)
    headings = stated.headings or table.headings
    usage = [
        _row(NumberColumn.of(table, at), headings[at], own) for at, own in limits.items() if own
    ]
    subject = Subject(
        Names([blocks, *aliases]),
        "blocks",
        _of_several_blocks(blocks, aliases),
        resources=[table.headings[at] for at in resources if at in table.span or at in limits],
        lacks_limits=bool(unlimited) and not bounds,
        option="limits",
    )
    survey([table, *([second] if second else [])], subject)
    return VariantData(
        variants=items,
        blocks=grouped,
        weights=values.finest(),
        maximize=maximize,
        resources=Labels([headings[at] for at in limits]),
        usage=usage,
        constraints=take_rules(stated.requires, stated.excludes, items, found),
        names=Labels(own_names),
    )


def _goals(table: Table) -> list[tuple[str, int]]:
    """The columns that could be the value or the cost."""
    roles = [*filter(table.is_named, _GOALS)] or _GOALS
    return [(role, at) for role in roles for at in table.candidates(role)]


def _goal(table: Table, goals: list[tuple[str, int]], limited: set[int]) -> tuple[str, int]:
    """Of several, it is the one that has no limit."""
    free = [(role, at) for role, at in goals if at not in limited] or goals
    if len(free) > 1:
        hints = " or ".join(table.options.column_hint(r, table.name(at)) for r, at in free[:3])
        table.refuse_header(f"only one column can be the value or the cost; pass {hints}")
    return free[0]


def _limits(
    table: Table, found: dict[int, Limit | None], given: dict[int, Limit], second: Table | None
) -> dict[int, Limit | None]:
    """The columns that have a limit, in order. Those ``found`` in rows are joined by the others."""
    others = list(given.items())
    for name, limit in (read_limits(second) if second else {}).items():
        places = table.header.called(name)
        if len(places) != 1:
            count = "no column" if not places else "more than one column"
            cause = f"{shown(name)} is {count} of the variants; {table.listing()}"
            limit.table.refuse(limit.row, cause)
        others.append((places[0], limit))
    for place, limit in others:
        if place in found:
            limit.table.refuse(
                limit.row, f"the limits of {shown(table.name(place))} are stated twice"
            )
        found[place] = limit
    repeated = Counter(table.headings)
    for name in (table.headings[at] for at in found if repeated[table.headings[at]] > 1):
        table.refuse_header(f"more than one column is called {shown(name)}")
    return dict(sorted(found.items()))


def _in_rows(table: Table, rows: dict[str, int], places: list[int]) -> dict[int, Limit]:
    parts = {bound: table.part(mask_of(table, {bound: row})) for bound, row in rows.items()}
    table.reading.read[table.sheet] += [f"{table.line(r)} as {s} limits" for s, r in rows.items()]
    limits = {}
    for at in places:
        columns = {bound: NumberColumn.of(part, at) for bound, part in parts.items()}
        bounds = {bound: stated_bounds(column, bound)[0] for bound, column in columns.items()}
        forms = set().union(*(column.forms() for column in columns.values()))
        limits[at] = Limit(bounds.get("lower"), bounds.get("upper"), forms, table, None)
    return limits


def _rows(
    table: Table, block: int, variant: int | None, numeric: list[int]
) -> tuple[LabelColumn, LabelColumn | None]:
    """The blocks and the variants as they are written, without the rows that are no data."""
    columns = [LabelColumn.of(table, at) for at in (block, variant) if at is not None]
    kept = without_strays(columns, numeric, columns[0].is_alone)
    kept.check_rows()
    if kept is not table:
        columns = [LabelColumn.of(kept, own.places[0]) for own in columns]
    return columns[0], columns[1] if columns[1:] else None


def _aliases(blocks: LabelColumn) -> list[LabelColumn]:
    """Without a column of variants, those that could be one: they tell a block's rows apart."""
    table, aliases = blocks.table, []
    for content in (Content(table, at) for at in table.unread()):
        if not (content.has_gaps or content.is_numeric):
            own = LabelColumn.of(table, content.place)
            if len(np.unique(np.column_stack([blocks.codes, own.codes]), axis=0)) == len(table):
                aliases.append(own)
    return aliases


def _names(blocks: LabelColumn, names: LabelColumn | None, stated: Stated) -> list[Any]:
    """Without a column or an index for them, the variants of each block are numbered from 1."""
    table = blocks.table
    if stated.names is not None:
        return list(map(stated.names.__getitem__, table.grid.lines.tolist()))
    if names is None:
        counters = [count(1) for _ in blocks.labels]
        return [str(next(counters[block])) for block in blocks.codes.tolist()]
    first_row: dict[tuple[int, int], int] = {}
    for row, key in enumerate(zip(blocks.codes.tolist(), names.codes.tolist(), strict=True)):
        if first_row.setdefault(key, row) != row:
            said, first = table.said(row, names.places[0]), table.line(first_row[key])
            table.refuse(row, f"{said}, as it is for the same block in {first}")
    return names.labels.take(names.codes)


def _row(column: NumberColumn, name: Any, limit: Limit) -> Rows:
    numbers = column.in_one_unit(limit.forms).checked(FINITE)
    is_used = numbers.with_signs != 0
    items = np.flatnonzero(is_used).astype(np.uint32)
    both = take_row_bounds([limit.lower], [limit.upper], [name])
    return Rows(RESOURCE_ROW, [(name,)], [0, len(items)], items, numbers.where(is_used), both)


def _of_several_blocks(blocks: LabelColumn, names: list[LabelColumn]) -> Callable[[set[str]], bool]:
    """A block and its own variant are one item."""

    def are_several(keys: set[str]) -> bool:
        if len(keys) < 2:
            return False
        homes = (
            {own for column in (blocks, *names) for own in _blocks_with(blocks, column, key)}
            for key in keys
        )
        return not set.intersection(*homes)

    return are_several


def _blocks_with(blocks: LabelColumn, column: LabelColumn, key: str) -> list[int]:
    codes: list[int] = blocks.codes[column.rows_of(column.keys.among([key]))].tolist()
    return codes
