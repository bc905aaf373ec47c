"""A table of sets or pairings, with a row for each of them or for each membership."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np

from ..._errors import listed, shown
from ..._intake.labels import positions_in
from ..._intake.numbers import COST, FINITE, GAIN
from ..._intake.sets import Family
from ..._labels import Labels
from ..._problems.base import Problem
from ..._problems.crew import CrewScheduling
from ..set_files import CLASSES
from .columns import IN_EACH_ROW, LabelColumn, stating_rows
from .finding import second_table
from .headers import Layout
from .limits import LIMITS, read_limits
from .lists import SEPARATORS, split_cells
from .table import Table

_MEMBERS = ("flight", "leg", "trip", "member", "item", "task")
SETS = Layout(
    "sets",
    {
        "set": ("pairing", "duty", "route", "name", "id"),
        "elements": tuple(f"{each}s" for each in _MEMBERS),
        "element": _MEMBERS,
        "cost": ("price", "weight"),
        "value": ("profit",),
        "base": ("crewbase", "homebase"),
        "hours": (),
    },
    (("set",), ("elements", "element")),
)
PROBLEMS = (*CLASSES, "crew")


def read(table: Table, problem: str) -> Problem:
    name, (form, members) = table.column("set"), table.either("elements", "element")
    problem = problem or _implied(table, name)
    is_crew = problem == "crew"
    limits = second_table(table, "limits", LIMITS) if is_crew else None
    roles = ["set", "elements", "element", "cost", *(["base", "hours"] if is_crew else ["value"])]
    roles += LIMITS.roles if limits else []
    table.allow(problem, ["separator", "limits"] if is_crew else ["separator"], roles)

    base = hours = None
    if is_crew:
        goal, cost = "cost", table.find("cost")
        base, hours = map(table.column if limits else table.find, ["base", "hours"])
    else:
        goal, cost = table.either("cost", "value")
    if cost is None:
        table.warn_of_ones("cost", "pairing" if is_crew else "set", [name, members, base, hours])
    (names, held, bases), (costs, times) = table.read([name, members, base], [cost, hours])
    family = (_of_lists if form == "elements" else _of_memberships)(names, held)
    table.check_rows(len(names.codes))
    if cost is None:
        names.warn_of_second_header()
    for labels in names.labels, family.elements, bases.labels:
        table.warn_of_twins(labels)
    maximize = goal == "value" or problem == "set-packing"
    weights = (
        None if cost is None else costs.at(GAIN if maximize else COST, stating_rows(names, costs))
    )
    if not is_crew:
        return CLASSES[problem](family, weights, maximize=maximize)

    homes = None
    if base is not None:
        rows = stating_rows(names, bases)
        bases.filled(np.isin(np.arange(len(bases.codes)), rows))
        homes = bases.labels.take(bases.codes[rows])
    return CrewScheduling(
        family,
        weights,
        base=homes,
        hours=None if hours is None else times.at(FINITE, stating_rows(names, times)),
        limits=_by_base(limits, bases.labels) if limits else None,
    )


def _implied(table: Table, name: int) -> str:
    has_bases = table.candidates("base") and table.candidates("hours")
    if not (has_bases or name in table.header.containing("pairing")):
        table.refuse(None, f"sets leave the problem open; name it as {listed(PROBLEMS, 'or')}")
    return "crew"


def _of_lists(names: LabelColumn, held: LabelColumn) -> Family:
    table = names.table
    hint = table.options.column_hint("element", table.name(held.places[0]))
    labels = names.distinct(f"; if a row is one membership, pass {hint}")
    codes, lists = held.filled()[1], split_cells(held, by_spaces=True)
    each = list(map(lists.__getitem__, codes.tolist()))
    members = list(chain.from_iterable(each))
    elements, starts = list(dict.fromkeys(members)), np.cumsum([0, *map(len, each)])
    return Family.tidied(labels, Labels(elements), starts, positions_in(elements, members))


def _of_memberships(names: LabelColumn, held: LabelColumn) -> Family:
    table, (labels, of), (elements, members) = (
        names.table,
        names.filled(advice=IN_EACH_ROW),
        held.filled(),
    )
    if len(labels) == len(of) and not table.is_named("element"):
        signs = {*SEPARATORS, " "}
        for code in (at for at, cell in enumerate(elements) if not signs.isdisjoint(cell)):
            heading = table.name(held.places[0])
            hints = (table.options.column_hint(role, heading) for role in ("elements", "element"))
            held.refuse(code, f"which may be a list or one element; pass {' or '.join(hints)}")
    starts = np.append(0, np.bincount(of, minlength=len(labels)).cumsum())
    return Family.tidied(labels, elements, starts, members[of.argsort(kind="stable")])


def _by_base(table: Table, bases: Labels) -> dict[str, Any]:
    limits = read_limits(table)
    for base, limit in limits.items():
        if base not in bases:
            table.refuse(limit.row, f"{shown(base)} is no base; the bases are {listed(bases)}")
    return {base: (limit.lower, limit.upper) for base, limit in limits.items()}
