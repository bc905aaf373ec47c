"""The columns that say which blocks are optional, and what a variant requires or excludes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import _core
from ..._errors import listed, shown
from ..blocks import take_flags
from ..variant_rules import Parties, Rule
from .content import NO, YES, Content, is_nothing
from .grid import EMPTY
from .labels import LabelColumn, stating_rows
from .lists import members_of
from .table import Table


def flag_columns(table: Table, optional: int | None) -> dict[int, bool]:
    """Those that say which blocks are optional, and whether a yes does. A heading such as
    "required" may also stand over amounts or dates."""
    found = {} if optional is None else {optional: True}
    contents = (Content(table, at) for at in table.candidates("mandatory") if at not in table.roles)
    for own in contents:
        are_answers = {cell.casefold() for cell in own.distinct} <= YES | NO
        if table.is_named("mandatory") or are_answers or own.has_flags:
            table.roles[own.place], found[own.place] = "mandatory", False
    return found


def optional_blocks(
    blocks: LabelColumn, columns: dict[int, bool], stated: Any, *, default: bool
) -> list[bool]:
    """By the ``columns`` of flags. An option or an argument may have ``stated`` the same."""
    table = blocks.table
    source = "optional=" if table.options.keeps_types else table.options.hint("optional")
    # Beside a column of mandatory blocks, that all are optional can only mean the others.
    is_void = stated is None or (stated is True and False in columns.values())
    found = None if is_void else take_flags(stated, blocks.labels)
    for place, is_optional in columns.items():
        if found is not None and not table[place].filled.any():
            continue
        own = [flag == is_optional for flag in _flags(blocks, place)]
        if found not in (None, own):
            table.refuse_header(
                f"{table.name(place)} says which blocks are optional, and {source} says otherwise; "
                f"leave that out, or pass {table.options.ignore_hint([table.handle(place)])}"
            )
        found, source = own, table.name(place)
    return [default] * len(blocks.texts) if found is None else found


def _flags(blocks: LabelColumn, place: int) -> list[bool]:
    """For each block, whether it has a yes."""
    column = LabelColumn.of(blocks.table, place).without_faults()
    words = column.keys.to_list()
    for code in (code for code, word in enumerate(words) if word not in YES | NO):
        column.refuse(code, "and must be yes or no")
    is_yes = np.array([*(word in YES for word in words), False])
    by_row = is_yes[np.minimum(column.codes, len(words))]
    found: list[bool] = by_row[stating_rows(blocks, place, by_row, column.codes != EMPTY)].tolist()
    return found


def rules_in(
    blocks: LabelColumn, names: list[list[str]], place: int, parties: Parties
) -> list[Rule]:
    """Each variant with what its cell names: a ``variant``, a ``block: variant`` or a ``block``.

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
    named_blocks = blocks.find(members.texts.to_list()).tolist()
    are_named = "variant" in table.roles.values()
    rules = []
    for row, code in zip(members.cells.tolist(), members.codes.tolist(), strict=True):
        meant, block = list(known.get(cells[code], ())), named_blocks[code]
        is_block = block not in (-1, blocks.codes[row])
        if is_block and (len(meant) != 1 or meant == [row] or not are_named):
            rules.append((parties.variant(row), parties.block(block)))
            continue
        if not meant and is_nothing(cells[code]):
            continue
        said = f"{table.name(place)} has {shown(members.texts[code])}"
        if len(meant) > 1:
            full = (f"{homes[each]}: {names[0][each]}" for each in meant)
            table.refuse(row, f"{said}, which several blocks have; write {listed(full, 'or')}")
        if meant in ([], [row]):
            hints = map(table.options.column_hint, ["block", "variant"])
            hint = f"; name their column with {' or '.join(hints)}"
            table.refuse(
                row, f"{said}, which is no other variant or block{'' if are_named else hint}"
            )
        rules.append((parties.variant(row), parties.variant(meant[0])))
    return rules
