"""The columns that say which blocks are optional, and what a variant requires or excludes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import _core
from ..._data.labels import Labels
from ..._errors import listed, shown
from .content import NO, YES, is_nothing
from .grid import EMPTY
from .labels import LabelColumn, stating_rows
from .lists import members_of


def optional_blocks(blocks: LabelColumn, place: int, stated: list[bool] | None) -> list[bool]:
    """An option or an argument may have ``stated`` the same."""
    table = blocks.table
    column = LabelColumn.of(table, place).without_faults()
    words = column.keys.to_list()
    for code in (code for code, word in enumerate(words) if word not in YES | NO):
        column.refuse(code, "and must be yes or no")
    if not words and stated is not None:
        return stated
    is_yes = np.array([*(word in YES for word in words), False])
    by_row = is_yes[np.minimum(column.codes, len(words))]
    found: list[bool] = by_row[stating_rows(blocks, place, by_row, column.codes != EMPTY)].tolist()
    if stated not in (None, found):
        option = "optional=" if table.options.keeps_types else table.options.hint("optional")
        table.refuse_header(
            f"{table.name(place)} says which blocks are optional, and {option} says otherwise; "
            f"leave that out, or pass {table.options.ignore_hint([table.handle(place)])}"
        )
    return found


def rule_pairs(
    blocks: LabelColumn, names: list[list[str]], place: int, items: Labels
) -> list[tuple[Any, Any]]:
    """Each variant with those that its cell names, as ``variant`` or ``block: variant``.

    ``names`` has one or more lists of what the variants are called.
    """
    table, homes = blocks.table, blocks.each()
    members = members_of(LabelColumn.of(table, place), by_spaces=False)
    if not len(members.codes):
        return []
    spellings = [
        (row, spelling)
        for own in names
        for row, (block, name) in enumerate(zip(homes, own, strict=True))
        for spelling in (name, f"{block}: {name}", f"{block}:{name}")
    ]
    texts, cells = _core.Cells([own for _, own in spellings]), members.texts
    if table.options.labels == "merged":
        texts, cells = texts.folded(), cells.folded()
    known: dict[str, dict[int, None]] = {}
    for (row, _), spelling in zip(spellings, texts.to_list(), strict=True):
        known.setdefault(spelling, {})[row] = None
    assert members.cells is not None
    pairs = []
    for row, code in zip(members.cells.tolist(), members.codes.tolist(), strict=True):
        meant = list(known.get(cells[code], ()))
        if not meant and is_nothing(cells[code]):
            continue
        said = f"{table.name(place)} has {shown(members.texts[code])}"
        if len(meant) > 1:
            full = (f"{homes[each]}: {names[0][each]}" for each in meant)
            table.refuse(row, f"{said}, which several blocks have; write {listed(full, 'or')}")
        if meant in ([], [row]):
            hint = f"; name their column with {table.options.column_hint('variant')}"
            are_named = "variant" in table.roles.values()
            table.refuse(row, f"{said}, which is no other variant{'' if are_named else hint}")
        pairs.append((items[row], items[meant[0]]))
    return pairs
