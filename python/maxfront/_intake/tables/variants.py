"""A table with a row for each variant, whose limits are in further rows or in a second table."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from ..._data.arrays import frozen
from ..._data.labels import Labels
from ..._data.variants import Blocks, VariantData
from ..headings import words_of
from ..numbers import COST, GAIN
from ..variant_rules import Parties, take_rules, variant_labels
from .accounting import Doubt, account, first_if, flags, key_columns, naming, numbers_for
from .content import Content, Names
from .finding import second_table
from .labels import LabelColumn
from .layouts import BOUND_WORDS, ITEMS, LIMITS, SOFT_WORDS, VARIANTS
from .limit_rows import find_limit_rows, is_limit_column, limited_columns, mask_of, refuse_unnamed
from .limits import StatedLimit
from .numbers import NumberColumn
from .rule_columns import flag_columns, optional_blocks, rules_in
from .sets import IN_EACH_ROW
from .source import source_of
from .strays import without_strays
from .surroundings import Subject, survey
from .table import Table
from .variant_limits import Key, VariantLimits

_GOALS = ["value", "cost"]
_RULES = ["requires", "excludes"]
_FLAGS = ["optional", "mandatory"]
_OPTIONS = ["limits", "optional", *BOUND_WORDS, *SOFT_WORDS]


@dataclass(frozen=True)
class Stated:
    """What the arguments of ``from_frame`` add to a table."""

    limits: Mapping[Key, StatedLimit] = field(default_factory=dict)
    optional: Any = None
    requires: Any = ()
    excludes: Any = ()
    penalty: Any = ()
    carry: Any = ()
    #: The frame's own headings; and its index, if that names the variants.
    headings: list[Any] | None = None
    names: list[Any] | None = None


def read_variants(table: Table, stated: Stated | None = None) -> VariantData:
    stated, options = stated or Stated(optional=table.options.optional), table.options
    second = second_table(table, "limits", LIMITS)
    table.allow(
        "variants",
        _OPTIONS,
        [*VARIANTS.roles, *(LIMITS.roles if second else [*BOUND_WORDS, *SOFT_WORDS])],
    )
    table.numeric.update(key for key in stated.limits if isinstance(key, int))
    block, goals = table.column("block"), _goals(table)
    variant = table.take("variant") if stated.names is None else None
    optional, *rules = map(table.take, ["optional", *_RULES])
    labels = [block] if variant is None else [block, variant]

    limit_rows = find_limit_rows(table, labels, goals[0][1], by_option=second is None)
    in_rows = limited_columns(table, limit_rows, [at for _, at in goals])
    limits = VariantLimits(table, in_rows, stated.limits, second)
    goal, place = _goal(table, goals, {*limits.resources, *limits.summed})
    table.roles |= dict.fromkeys([*limits.resources, *limits.summed], "resource") | {place: goal}
    table.numeric.update([place, *limits.resources, *limits.summed])
    limits.read(limit_rows)

    table = table.part(~mask_of(table, limit_rows))
    flagged = flag_columns(table, optional)
    table.roles |= {at: "kind" for at in limits.counted if at not in table.roles}
    unlimited = [at for at in table.unread() if Content(table, at).is_numeric]
    blocks, names = _rows(table, block, variant, [*table.numeric, *unlimited])
    table, resources = blocks.table, sorted({*limits.resources, *unlimited} - {place})
    bounds = limits.bounds
    refuse_unnamed(blocks, names, place, resources, bounds)
    blocks = blocks.filled(IN_EACH_ROW).refuse_lists("give each block a row").settled()
    names = names and names.filled().settled()
    if table.layout is ITEMS and not names:
        blocks.distinct(f"; if those are its variants, pass {options.column_hint('variant')}")

    aliases = [names] if names else _aliases(blocks)
    known = Names([blocks, *aliases, *key_columns(table)])
    is_open = place in limits.resources and not table.is_named(goal)
    advice = "put that number in a row called 'upper' or 'lower', under its resource"
    is_limit = first_if(lambda own: is_limit_column(own, unlimited, bool(bounds)))
    free_rules = [role for role, at in zip(_RULES, rules, strict=True) if at is None]
    account(
        table,
        [
            naming(known, "other variants", *free_rules, advice="merge it with the other rules"),
            Doubt(
                first_if(_has_exclusive_groups),
                "groups that exclude each other",
                (),
                "limit each label as a kind, as in 'HEADING: LABEL'",
            ),
            flags(*_FLAGS * (not flagged)),
            *numbers_for(*_GOALS * is_open),
            Doubt(is_limit, "numbers, and may state a limit", (), advice),
        ],
    )

    maximize = goal == "value" if options.maximize is None else bool(options.maximize)
    are_alone = names is None and len(blocks.texts) == len(table)
    are_items = are_alone and ("upper" if maximize else "lower") in bounds
    is_optional = optional_blocks(blocks, flagged, stated.optional, default=are_items)
    grouped = Blocks(blocks.labels, frozen(blocks.codes), is_optional)
    is_knapsack = are_items and (table.layout is ITEMS or (stated.optional is None and not flagged))
    own_names = _names(blocks, names, stated, is_knapsack)
    parties = Parties(variant_labels(own_names, grouped), grouped)
    # Beside an index, rules may also go by the column that a file would name the variants by.
    called = [LabelColumn.of(table, at) for at in table.candidates("variant") if stated.names]
    texts = [own.each() for own in called] + [names.each() if names else list(map(str, own_names))]
    found = [[] if at is None else rules_in(blocks, texts, at, parties) for at in rules]
    values = NumberColumn.of(table, place).in_one_unit().checked(GAIN if maximize else COST)
    headings = stated.headings or table.headings
    usage, counts = limits.usage(table, headings), limits.counts(blocks, headings)
    subject = Subject(
        Names([blocks, *aliases]),
        "blocks",
        _of_several_blocks(blocks, aliases),
        resources=[
            table.headings[at] for at in resources if at in table.span or at in limits.resources
        ],
        lacks_limits=bool(unlimited) and not bounds,
        option="limits",
    )
    survey([table, *([second] if second else [])], subject)
    if table.layout is ITEMS and are_alone and not bounds:
        hint = f"pass {options.limit_hint(table.name(unlimited[0]))}, or " if unlimited else ""
        table.refuse(None, f"the items have no limit; {hint}add a row called 'upper' with one")
    data = VariantData(
        variants=parties.labels,
        blocks=grouped,
        weights=values.finest(),
        maximize=maximize,
        resources=Labels([headings[at] for at in limits.resources]),
        usage=usage,
        constraints=take_rules(stated.requires, stated.excludes, parties, found) + counts,
        names=Labels(own_names),
        source=source_of(table, np.arange(len(table))),
    )
    if is_knapsack and not flagged and stated.optional is None:
        table.reading.read[table.sheet].append("each row as an item that may be left out")
    return limits.softened(data, stated.penalty, stated.carry)


def _has_exclusive_groups(content: Content) -> bool:
    return "exclusive" in words_of(content.table.headings[content.place])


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


def _names(
    blocks: LabelColumn, names: LabelColumn | None, stated: Stated, is_knapsack: bool
) -> list[Any]:
    """Without a column or an index for them, the variants of each block are numbered from 1. The
    items of a knapsack go by their blocks."""
    table = blocks.table
    if stated.names is not None:
        return list(map(stated.names.__getitem__, table.grid.lines.tolist()))
    if is_knapsack:
        return list(blocks.labels)
    if names is None:
        counters = [count(1) for _ in blocks.labels]
        return [str(next(counters[block])) for block in blocks.codes.tolist()]
    first_row: dict[tuple[int, int], int] = {}
    for row, key in enumerate(zip(blocks.codes.tolist(), names.codes.tolist(), strict=True)):
        if first_row.setdefault(key, row) != row:
            said, first = table.said(row, names.places[0]), table.line(first_row[key])
            table.refuse(row, f"{said}, as it is for the same block in {first}")
    return names.labels.take(names.codes)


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
