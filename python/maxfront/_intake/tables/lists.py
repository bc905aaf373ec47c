"""Cells that hold lists, such as ``101 102``, ``Kyiv; Lviv`` or ``['a', 'b']``."""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from ... import _core
from ..._errors import listed, shown
from .grid import EMPTY
from .labels import LabelColumn

SEPARATORS = ";,|"
#: What else people put between members, the likeliest first.
_SIGNS = "/+&\\-\u2013>:"
#: A name has so many words at most, and a word is no code.
_MOST_WORDS = 3
_WORD = re.compile(r"[^\W\d_](?:[^\W\d_A-Z]{2,}|[a-z]\.?)")
#: As Python, NumPy, R and JSON print them.
_PRINTED = re.compile(
    r"(?:array|frozenset|list|c)?\((?:\[([^][]*)\](?:, dtype=[^()]*)?|\{([^{}]*)\}|([^][{}]*))\)"
    r"|\[([^][]*)\]|\{([^{}]*)\}"
)
_SCALAR = re.compile(r"\b(?:np|numpy)\.\w+\(('[^']*'|\"[^\"]*\"|[^()]*)\)")
_QUOTED = r"'[^']*'|\"[^\"]*\""
#: A member that needs no separator to be told from the next.
_MEMBER = re.compile(rf"{_QUOTED}|\([^()]*\)|-?\d+(?:\.\d*)?(?![^,\s])")
_MEMBERS = re.compile(rf"\s*(?:(?:{_MEMBER.pattern})[,\s]*)*")


def members_of(column: LabelColumn, *, by_spaces: bool) -> LabelColumn:
    """The members of all cells, in order. Without any separator, ``by_spaces`` says."""
    lists = _lists(column.without_faults(), by_spaces)
    sizes = np.array([*map(len, lists), 0])
    codes = np.where(column.codes == EMPTY, len(lists), column.codes)
    members = list(chain.from_iterable(map([*lists, []].__getitem__, codes.tolist())))
    texts, numbered = _core.number_labels([_core.Cells(members)])
    cells = np.repeat(np.arange(len(codes)), sizes[codes])
    return LabelColumn(column.table, column.places, texts, numbered, cells).filled()


def _lists(column: LabelColumn, by_spaces: bool) -> list[list[str]]:
    """The members of each label."""
    options, cells = column.table.options, column.texts.to_list()
    printed = {}
    for code in column.texts.containing(list("[{(")).tolist():
        if found := _PRINTED.fullmatch(_SCALAR.sub(r"\1", cells[code])):
            inside = found[found.lastindex or 0]
            if "(" in inside and not _MEMBERS.fullmatch(inside):
                continue
            cells[code] = inside
            if _MEMBERS.fullmatch(inside):
                printed[code] = [
                    own[1:-1] if own[0] in "'\"" else own for own in _MEMBER.findall(inside)
                ]
                cells[code] = ""
            elif "..." in inside.replace(",", " ").split():
                column.refuse(code, "a list that was cut short when it was printed; save it whole")
    text = "\0".join(cells)
    used = [options.separator] if options.separator else [own for own in SEPARATORS if own in text]
    if len(used) > 1:
        firsts = (next(at for at, cell in enumerate(cells) if sign in cell) for sign in used)
        advice = f"name what separates its members with {options.hint('separator')}"
        column.refuse(max(firsts), f"and the column has {listed(used)}; {advice}")
    separator = used[0] if used else " " if by_spaces and "\n" not in text else "\n"
    lists = [printed.get(code) or _split(cell, separator) for code, cell in enumerate(cells)]
    if separator == "," and not options.separator:
        _refuse_thousands(column, lists)
    if separator == " " and not options.separator and not printed:
        _refuse_words(column, lists)
        _refuse_signs(column, lists)
    return lists


def _refuse_words(column: LabelColumn, lists: list[list[str]]) -> None:
    """Spaces also stand round a sign, as in ``a + b``, and within a name, as in ``Trip 1``."""
    hint = column.table.options.hint
    otherwise = f"and if it is a member, {hint('separator', ' ')}"
    inner = {member for each in lists for member in each[1:-1]}
    for sign in sorted(own for own in inner if own == "and" or not any(map(str.isalnum, own))):
        code = next(code for code, each in enumerate(lists) if sign in each)
        advice = f"pass {hint('separator', f' {sign} ')}, {otherwise}"
        column.refuse(code, f"and if {shown(sign)} separates its members, {advice}")
    if (word := _part_of_a_name(lists)) is not None:
        code = next(code for code, each in enumerate(lists) if word in each)
        advice = f"separate members by ';' and pass {hint('separator', ';')}, {otherwise}"
        column.refuse(code, f"and if {shown(word)} is part of a name, {advice}")


def _part_of_a_name(lists: list[list[str]]) -> str | None:
    """A word before each member, or one that ends none of some short cells, as in ``Old Town``."""
    if len(lists) > 1 and all(len(each) % 2 == 0 for each in lists):
        words = {member for each in lists for member in each[::2]}
        if len(words) == 1 and all(map(str.isalpha, words)):
            return words.pop()
    if max(map(len, lists), default=0) > _MOST_WORDS:
        return None
    firsts = [word for each in lists for word in each[:-1]]
    are_apart = {*firsts}.isdisjoint(each[-1] for each in lists if each)
    return firsts[0] if firsts and are_apart and all(map(_WORD.fullmatch, firsts)) else None


def _refuse_signs(column: LabelColumn, lists: list[list[str]]) -> None:
    """Any sign may separate members where nothing else does, and some do so between words."""
    members, hint = {*chain.from_iterable(lists)}, column.table.options.hint
    are_single = all(len(each) < 2 for each in lists)
    for sign in _SIGNS if are_single else _SIGNS[:3]:
        joined = [own for own in members if sign in own.strip(sign)]
        parts = [part for own in joined for part in {*own.split(sign)}]
        if len({*parts}) < len(parts) and (are_single or all(map(str.isalpha, parts))):
            code = next(code for code, each in enumerate(lists) if not {*each}.isdisjoint(joined))
            advice = f"pass {hint('separator', sign)}, and if not, {hint('separator', ' ')}"
            column.refuse(code, f"and if {shown(sign)} separates its members, {advice}")


def _split(cell: str, separator: str) -> list[str]:
    return list(filter(None, map(str.strip, cell.split(None if separator == " " else separator))))


def _refuse_thousands(column: LabelColumn, lists: list[list[str]]) -> None:
    """Excel takes a typed ``101,102`` for one number, and shows it as it was typed."""
    table, (place, *_) = column.table, column.places
    if not table[place].is_formatted:
        return
    rows = table[place].shown.containing([","])
    numbers = np.setdiff1d(rows, table[place].held.containing([","]))
    doubtful = set(column.codes[numbers * len(column.places)].tolist())
    known = {own for code, each in enumerate(lists) if code not in doubtful for own in each}
    for code in sorted(doubtful):
        if not known.issuperset(lists[code]):
            hint, shows = table.options.hint("separator", ","), shown(column.texts[code])
            column.refuse(
                code,
                f"which is one number that shows as {shows}; if it is a list, pass {hint}, "
                "and if not, give the cell a format without thousands",
            )
