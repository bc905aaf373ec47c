"""A table with a row for each variant, whose limits are in further rows or in a second table."""

from __future__ import annotations

from collections import Counter
from itertools import count
from typing import Any

import numpy as np

from ..._arrays import Mask, frozen
from ..._errors import listed, shown
from ..._intake.blocks import Blocks
from ..._intake.headings import plain
from ..._intake.numbers import COST, FINITE, GAIN
from ..._intake.rows import take_both_sides
from ..._intake.variant_table import take_rules, variant_labels
from ..._labels import Labels
from ..._problems.base import Problem
from ..._problems.variants import VariantModel
from ..._rows import Rows
from ..._variants.data import RESOURCE_ROW, VariantData
from .columns import EMPTY, IN_EACH_ROW, LabelColumn, NumberColumn, stating_rows
from .finding import second_table
from .headers import Layout
from .limits import LIMITS, SIDES, Limit, read_limits, stated_sides
from .lists import split_cells
from .table import Table

VARIANTS = Layout(
    "variants",
    {
        "block": ("project", "group", "enterprise"),
        "variant": ("option", "plan", "alternative"),
        "value": ("profit", "npv", "gain", "benefit"),
        "cost": (),
        "optional": (),
        "requires": (),
        "excludes": (),
    },
    (("block",), ("value", "cost")),
)
_GOALS = ["value", "cost"]
_SIDE_OF = {word: side for side, words in SIDES.items() for word in (side, *words)}
_FLAGS = dict.fromkeys(["yes", "y", "true", "1", "x"], True)
_FLAGS |= dict.fromkeys(["no", "n", "false", "0", ""], False)


def read(table: Table, problem: str) -> Problem:
    second = second_table(table, "limits", LIMITS)
    roles = [*VARIANTS.roles, *(LIMITS.roles if second else [])]
    table.allow("variants", ["limits", "optional", "separator"], roles)
    places = [table.find(role) for role in ("block", "variant", "optional", "requires", "excludes")]
    goals = _goals(table)
    (blocks, names, flags, *rules, gains), _ = table.read([*places, goals[0][1]])

    limit_rows = _limit_rows(blocks, names, gains)
    is_variant = np.ones(len(blocks.codes), bool)
    is_variant[list(limit_rows.values())] = False
    table.check_rows(is_variant.sum())
    limits = _resources(table, second, limit_rows, places)
    goal, place = _goal(table, goals, set(limits))
    _, (values, *usage) = table.read([], [place, *limits])

    labels, of = blocks.filled(is_variant, IN_EACH_ROW)
    table.warn_of_twins(labels)
    if names.is_absent:
        blocks.refuse_total(values.numbers)
    grouped = Blocks(labels, frozen(of), _optional(blocks, flags, labels))
    own_names = _names(names, grouped, is_variant)
    items = variant_labels(own_names, grouped)
    requires, excludes = (_rules(each, is_variant, items, grouped, own_names) for each in rules)
    if not limits:
        advice = f"add a row called 'upper' or 'lower', or pass {table.options.hint('limits')}"
        table.warn(None, f"no column has a limit; {advice}")
    return VariantModel._of(
        VariantData(
            items,
            grouped,
            values.checked(GAIN if goal == "value" else COST, is_variant),
            goal == "value",
            Labels([table.headings[at] for at in limits]),
            [_row(each, is_variant, limit_rows, limits[each.place]) for each in usage],
            take_rules(requires, excludes, items),
            Labels(own_names),
        )
    )


def _limit_rows(blocks: LabelColumn, names: LabelColumn, values: LabelColumn) -> dict[str, int]:
    """For each side, the row that has a word for it in place of a block and a variant."""
    table, rows = blocks.table, dict[str, int]()
    for own, other in (blocks, values if names.is_absent else names), (names, blocks):
        for code, label in enumerate(own.labels):
            if side := _SIDE_OF.get(plain(label).rstrip(":")):
                for row in np.flatnonzero((own.codes == code) & (other.codes == EMPTY)).tolist():
                    if rows.setdefault(side, row) != row:
                        table.refuse(
                            row, f"line {table.line(rows[side])} has the {side} limits too"
                        )
    return rows


def _resources(
    table: Table, second: Table | None, rows: dict[str, int], labels: list[int | None]
) -> dict[int, Limit | None]:
    """The columns that have a limit, in order, with what the second table says of each."""
    found: dict[int, Limit | None] = {}
    for row in rows.values():
        for at, cell in enumerate(table.cells(row)):
            if not cell or at in labels or table.header.is_index(at):
                continue
            if any(map(str.isdigit, cell)) or cell.lower().lstrip("+-") == "inf":
                found[at] = None
            else:
                table.warn(row, f"{table.said(row, at)}, which is no limit, and is not read")
    for name, limit in (read_limits(second) if second else {}).items():
        if not (places := table.header.called(name)):
            cause = f"{shown(name)} is no column of the variants; {table.listing()}"
            limit.table.refuse(limit.row, cause)
        if places[0] in found:
            limit.table.refuse(limit.row, f"the limits of {shown(name)} are stated twice")
        found[places[0]] = limit
    repeated = Counter(table.headings)
    for name in (table.headings[at] for at in found if repeated[table.headings[at]] > 1):
        table.refuse_header(f"more than one column is called {shown(name)}")
    return dict(sorted(found.items()))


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


def _row(column: NumberColumn, is_variant: Mask, rows: dict[str, int], limit: Limit | None) -> Rows:
    name, numbers = column.table.headings[column.place], column.checked(FINITE, is_variant)
    sides = {side: limit and getattr(limit, side) for side in SIDES}
    for side, row in rows.items() if limit is None else ():
        (sides[side],) = stated_sides(column, side, np.arange(len(is_variant)) == row)
    is_used = numbers.with_signs != 0
    items = np.flatnonzero(is_used).astype(np.uint32)
    both = take_both_sides([sides["lower"]], [sides["upper"]], [name])
    return Rows(RESOURCE_ROW, [(name,)], [0, len(items)], items, numbers.where(is_used), both)


def _optional(blocks: LabelColumn, flags: LabelColumn, labels: Labels) -> list[bool]:
    table = blocks.table
    if not flags.labels:
        return [bool(table.options.optional)] * len(labels)
    if table.options.optional is not None:
        table.refuse_header(
            f"a column says what is optional, and so does {table.options.hint('optional')}"
        )
    for code, word in enumerate(flags.labels):
        if word.lower() not in _FLAGS:
            flags.refuse(code, "and must be yes or no")
    words, rows = flags.texts(), dict(zip(blocks.labels, stating_rows(blocks, flags), strict=True))
    return [_FLAGS[words[rows[label]].lower()] for label in labels]


def _names(names: LabelColumn, blocks: Blocks, is_variant: Mask) -> list[Any]:
    """Without a column for them, the variants of each block are numbered from 1."""
    table = names.table
    if names.is_absent:
        counters = [count(1) for _ in blocks.labels]
        return [str(next(counters[block])) for block in blocks.of.tolist()]
    labels, codes = names.filled(is_variant, "; a row of limits is called 'upper' or 'lower'")
    first_row: dict[tuple[int, int], int] = {}
    keys = zip(blocks.of.tolist(), codes.tolist(), strict=True)
    for row, key in zip(np.flatnonzero(is_variant).tolist(), keys, strict=True):
        if first_row.setdefault(key, row) != row:
            said, first = table.said(row, names.places[0]), table.line(first_row[key])
            table.refuse(row, f"{said}, as it is for the same block in line {first}")
    return labels.take(codes)


def _rules(
    column: LabelColumn, is_variant: Mask, items: Labels, blocks: Blocks, names: list[str]
) -> list[tuple[Any, Any]]:
    """Each variant with those that its cell names, as ``variant`` or ``block: variant``."""
    if not column.labels:
        return []
    table, lists, known = column.table, split_cells(column, by_spaces=False), dict[str, list[int]]()
    for at, (block, name) in enumerate(zip(blocks.labels.take(blocks.of), names, strict=True)):
        for spelling in {name, f"{block}: {name}", f"{block}:{name}"}:
            known.setdefault(spelling, []).append(at)
    pairs = []
    for at, row in enumerate(np.flatnonzero(is_variant).tolist()):
        for name in [] if column.codes[row] == EMPTY else lists[column.codes[row]]:
            meant, said = known.get(name, []), f"{table.name(column.places[0])} has {shown(name)}"
            if len(meant) > 1:
                full = (f"{blocks.labels[blocks.of[each]]}: {names[each]}" for each in meant)
                table.refuse(row, f"{said}, which several blocks have; write {listed(full, 'or')}")
            if meant in ([], [at]):
                table.refuse(row, f"{said}, which is no other variant")
            pairs.append((items[at], items[meant[0]]))
    return pairs
