"""Cells that hold lists, such as ``101 102``, ``Kyiv; Lviv`` or ``['a', 'b']``."""

from __future__ import annotations

import re
from itertools import chain

from ..._errors import listed, shown
from .columns import LabelColumn

SEPARATORS = ";,|"
_BRACKETED = re.compile(r"\[[^][]*\]|\{[^{}]*\}|\([^()]*\)")
#: Members as Python, NumPy and JSON print them.
_QUOTED = re.compile(r"'[^']*'" r'|"[^"]*"')
_QUOTED_LIST = re.compile(rf"(?:(?:{_QUOTED.pattern})[,\s]*)*")


def split_cells(column: LabelColumn, *, by_spaces: bool) -> list[list[str]]:
    """The members of each label of ``column``. Without any separator, ``by_spaces`` says."""
    table, given = column.table, column.table.options.separator
    cells = [cell[1:-1] if _BRACKETED.fullmatch(cell) else cell for cell in column.labels]
    is_quoted = [
        own != cell and _QUOTED_LIST.fullmatch(cell)
        for own, cell in zip(column.labels, cells, strict=True)
    ]
    bare = ["" if quoted else cell for cell, quoted in zip(cells, is_quoted, strict=True)]
    text, advice = (
        "\n".join(bare),
        f"name what separates its members with {table.options.hint('separator')}",
    )
    used = [given] if given else [sign for sign in SEPARATORS if sign in text]
    if len(used) > 1:
        firsts = (next(at for at, cell in enumerate(bare) if sign in cell) for sign in used)
        column.refuse(max(firsts), f"and the column has {listed(used)}; {advice}")
    separator = used[0] if used else " " if by_spaces else SEPARATORS[0]
    lists = [
        [member[1:-1] for member in _QUOTED.findall(cell)] if quoted else _split(cell, separator)
        for cell, quoted in zip(cells, is_quoted, strict=True)
    ]
    known = dict.fromkeys(chain.from_iterable(lists)) if by_spaces and not given else {}
    for member in known:
        if len(words := member.split()) > 1 and all(word in known for word in words):
            code = next(at for at, own in enumerate(lists) if member in own)
            if not is_quoted[code]:
                column.refuse(
                    code, f"where {shown(member)} may be one member or {len(words)}; {advice}"
                )
    return lists


def _split(cell: str, separator: str) -> list[str]:
    return list(filter(None, map(str.strip, cell.split(None if separator == " " else separator))))
