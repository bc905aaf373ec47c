"""A table of sets or pairings, with a row for each of them or for each membership."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..._data.labels import Labels
from ..._data.numbers import Numbers
from ..._data.sets import Family
from ..._data.source import SourceTable
from ..._errors import listed, shown
from ..headings import plain, words_of
from ..numbers import COST, FINITE, GAIN
from ..options import DEMANDS
from .accounting import (
    Doubt,
    account,
    first_if,
    flags,
    key_columns,
    lookup_names,
    more_of,
    naming,
    numbers_for,
)
from .content import Content, Names, names_a_limit
from .demands import ElementColumns, as_arguments, by_label, read_elements
from .finding import second_table
from .grid import EMPTY
from .labels import LabelColumn, stating_rows
from .layouts import BOUND_WORDS, DEMAND_WORDS, ELEMENTS, LIMITS, SETS
from .limits import StatedLimit, read_limits
from .lists import SEPARATORS, members_of
from .numbers import NumberColumn
from .source import source_of
from .strays import without_strays
from .surroundings import Subject, survey
from .table import Table

PROBLEMS = ("partition", "cover", "set-packing", "crew")
#: What a table of limits calls the number of sets.
_COUNTED = "sets", "pairings", "crews", "routes", "duties", "vehicles"
#: For a cell that was left empty to repeat the one above.
IN_EACH_ROW = "; each row needs it"


@dataclass(frozen=True)
class Sets:
    problem: str
    family: Family
    costs: Numbers | None
    #: The further arguments of its class.
    arguments: dict[str, Any]
    source: SourceTable


def read_sets(table: Table, problem: str) -> Sets:
    heading = (table.options.columns or {}).get("element")
    is_elsewhere = heading and not table.header.called(heading) and table.candidates("elements")
    forms = ["elements"] if is_elsewhere else ["elements", "element"]
    name, (form, held) = table.column("set"), table.either(*forms)
    assert held is not None
    problem = problem or _implied(table, name)
    is_crew, has_demands, options = problem == "crew", problem != "set-packing", table.options
    limits = second_table(table, "limits", LIMITS) if has_demands else None
    second = (
        second_table(table, "elements", ELEMENTS, *SETS.roles["elements"]) if has_demands else None
    )
    if is_elsewhere and second is None:
        table.column("element")
    roles = ["set", "elements", "element", "cost", *(["base", "hours"] if is_crew else ["value"])]
    roles += ["copies", *DEMAND_WORDS] * has_demands + [
        *(["resource", *BOUND_WORDS] if limits else [])
    ]
    allowed = ["limits", "elements", "max_sets", *DEMANDS] * has_demands + [*BOUND_WORDS] * is_crew
    table.allow(problem, allowed, roles)
    stated, max_sets = _limits(table, limits, is_crew)

    base = hours = None
    if is_crew:
        goal, cost = "cost", table.take("cost")
        base, hours = map(table.column if stated else table.take, ["base", "hours"])
    else:
        goal, cost = table.either("cost", "value")
    copies = table.take("copies") if has_demands else None
    has_own = has_demands and second is None and form == "element" and options.separator is None
    own_columns = ElementColumns(table, has_times=is_crew) if has_own else None
    table.numeric.update(at for at in (cost, hours, copies) if at is not None)
    names, members = _rows(table, name, held, form == "elements")
    table = names.table
    bases = None if base is None else LabelColumn.of(table, base).settled()

    noun = "pairings or flights" if is_crew else "sets or elements"
    advice = f"list all members of a set under {table.name(held)}"
    doubts = [
        naming(Names([names, members, *key_columns(table)]), f"other {noun}", advice=advice),
        *numbers_for(*([] if cost is not None else ["cost"] if is_crew else ["cost", "value"])),
        more_of(members, "members", advice),
        flags(),
    ]
    if is_crew and not stated:
        advice = f"make it a table of limits for {options.hint('limits')}"
        by_base = first_if(lambda own: _is_by_base(own, None if hours is None else bases))
        doubts.append(Doubt(by_base, "limits", (), advice))
    account(table, doubts)

    maximize = goal == "value" or problem == "set-packing"
    maximize = maximize if options.maximize is None or is_crew else options.maximize
    costs, arguments = None, dict[str, Any](() if is_crew else {"maximize": maximize})
    if cost is not None:
        costs = (
            NumberColumn.of(table, cost).in_one_unit().by_group(names, GAIN if maximize else COST)
        )
    if bases:
        arguments["base"] = _homes(names, bases)
    if hours is not None:
        arguments["hours"] = NumberColumn.of(table, hours).by_group(names, FINITE)
    if stated and bases:
        arguments["limits"] = _by_base(stated, bases)
    elements, said = members.labels, dict[str, dict[Any, Any]]()
    if second:
        elements, said = read_elements(second, members, has_times=is_crew)
    elif own_columns:
        said = {
            role: dict(zip(elements, own, strict=True))
            for role, own in own_columns.read(members).items()
        }
    if has_demands:
        arguments |= as_arguments(table, elements, said)
        arguments |= {"copies": _copies(names, copies), "max_sets": max_sets}
    subject = Subject(
        Names([names, members, *([bases] if bases else [])]),
        noun,
        takes_items=problem != "set-packing",
        lookups=lookup_names(table) if cost is None else None,
        resources=[table.headings[at] for at in [hours] if at is not None] if is_crew else None,
        option="limits" if is_crew else None,
    )
    survey([own for own in (table, limits, second) if own is not None], subject)
    family = _family(names, members, elements)
    return Sets(problem, family, costs, arguments, source_of(table, names.codes))


def _limits(
    table: Table, second: Table | None, is_crew: bool
) -> tuple[dict[str, StatedLimit], Any]:
    """Those of the bases, and the most sets. The options go before the second table."""
    stated, most = read_limits(second) if second is not None else {}, None
    for name, limit in list(stated.items()):
        if counts_sets(name):
            if limit.lower or (limit.upper is not None and (limit.upper < 0 or limit.upper % 1)):
                limit.table.refuse(
                    limit.row, f"{shown(name)} takes only a whole upper limit from 0"
                )
            most = None if stated.pop(name).upper is None else int(limit.upper)
        elif not is_crew:
            cause = f"{shown(name)} can have no limit; only the number of 'sets' can"
            limit.table.refuse(limit.row, cause)
    for bound in BOUND_WORDS:
        for name, number in (getattr(table.options, bound) or {}).items():
            limit = stated.get(str(name), StatedLimit(None, None, set(), table, None))
            stated[str(name)] = limit._replace(**{bound: number})
    return stated, most if table.options.max_sets is None else table.options.max_sets


def counts_sets(name: str) -> bool:
    """Whether a limit of this name is on the number of sets."""
    return plain(name).removeprefix("max").removeprefix("numberof") in _COUNTED


def _copies(names: LabelColumn, place: int | None) -> Any:
    usual = 1 if names.table.options.copies is None else names.table.options.copies
    if place is None:
        return usual
    return [usual if own is None else own for own in by_label(names, place, "copies")]


def _implied(table: Table, name: int) -> str:
    has_bases = table.candidates("base") and table.candidates("hours")
    if not (has_bases or name in table.header.containing("pairing")):
        table.refuse(None, f"sets leave the problem open; name it as {listed(PROBLEMS, 'or')}")
    return "crew"


def _rows(table: Table, name: int, held: int, are_lists: bool) -> tuple[LabelColumn, LabelColumn]:
    """The sets and their members, without the rows that are no data."""
    options, is_split = table.options, are_lists or table.options.separator is not None

    @cache
    def read(table: Table) -> tuple[LabelColumn, LabelColumn, LabelColumn]:
        cells = LabelColumn.of(table, held)
        members = members_of(cells, by_spaces=True) if is_split else cells
        return LabelColumn.of(table, name), cells, members

    names, cells, members = read(table)
    is_alone = _is_alone(names, members)
    names, cells, members = read(without_strays([names, cells], list(table.numeric), is_alone))
    names.table.check_rows()
    names = names.filled(IN_EACH_ROW).settled()
    cells.filled()
    hints = {role: options.column_hint(role, table.name(held)) for role in ("elements", "element")}
    if are_lists:
        names.distinct(f"; if a row is one membership, pass {hints['element']}")
    elif len(names.texts) == len(names.codes) and not (is_split or table.is_named("element")):
        for code in cells.texts.containing([*SEPARATORS, " ", "\n"])[:1]:
            cause = f"which may be a list or one element; pass {' or '.join(hints.values())}"
            cells.refuse(code, cause)
    for code in members.texts.among(["all", "All", "ALL"])[: int(options.labels != "exact")]:
        advice = f"list them, and if it is a label, pass {options.hint('labels', 'exact')}"
        members.refuse(code, f"which may stand for all members; if it does, {advice}")
    has_lists = len(members.codes) > len(cells.codes)
    reading = "write its members as the other cells do" if has_lists else None
    return names, members.refuse_placeholders().refuse_lists(reading).settled()


def _is_alone(names: LabelColumn, members: LabelColumn) -> Callable[[int], bool]:
    """A count of the rows may happen to be an element too."""

    def is_alone(row: int) -> bool:
        span = [row, row + 1]
        start, end = span if members.cells is None else np.searchsorted(members.cells, span)
        own = members.codes[start:end].tolist()
        is_count = len(own) == 1 and own[0] != EMPTY and members.texts[own[0]] == str(row)
        is_new = all(code == EMPTY or members.counts[code] == own.count(code) for code in own)
        return names.is_alone(row) and (is_new or (is_count and row == len(names.codes) - 1))

    return is_alone


def _family(names: LabelColumn, members: LabelColumn, elements: Labels) -> Family:
    of = names.codes if members.cells is None else names.codes[members.cells]
    starts = np.append(0, np.bincount(of, minlength=len(names.texts)).cumsum())
    held = members.codes[of.argsort(kind="stable")]
    return Family.tidied(names.labels, elements, starts, held)


def _homes(names: LabelColumn, bases: LabelColumn) -> list[str]:
    rows = stating_rows(names, bases.places[0], bases.codes, bases.codes != EMPTY)
    for row in rows[bases.codes[rows] == EMPTY][:1]:
        names.table.refuse(row, f"{names.table.name(bases.places[0])} is empty")
    return bases.labels.take(bases.codes[rows])


def _is_by_base(content: Content, bases: LabelColumn | None) -> bool:
    """Whether each base has one number, and either its heading or the numbers go by the base."""
    table, heading = content.table, content.table.headings[content.place]
    if bases is None or not content.is_numeric:
        return content.is_numeric and names_a_limit(heading)
    homes = bases.codes[list(content.cells)].tolist()
    stated = set(zip(homes, content.cells.values(), strict=True))
    is_repeated = len(homes) > len(stated) > 1 and len(content.distinct) > 1
    own = [table.headings[at] for at, role in table.roles.items() if role in ("base", "hours")]
    shares_a_word = not {*words_of(" ".join(own))}.isdisjoint(words_of(heading))
    is_called = shares_a_word or names_a_limit(heading)
    return len(stated) == len(set(homes)) and (is_repeated or is_called)


def _by_base(limits: dict[str, StatedLimit], bases: LabelColumn) -> dict[str, Any]:
    found = {}
    for (base, limit), code in zip(limits.items(), bases.find(list(limits)).tolist(), strict=True):
        if code < 0:
            limit.table.refuse(
                limit.row, f"{shown(base)} is no base; the bases are {listed(bases.labels)}"
            )
        found[bases.texts[code]] = limit.lower, limit.upper
    return found
