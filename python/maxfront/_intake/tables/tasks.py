"""A table with a row for each task and a list of its dependencies, and the numbers of tasks."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._data.arrays import frozen
from ..._data.graph import Graph
from ..._data.numbers import Numbers, as_units
from ..._data.sizes import size_in, whole_size
from ..._errors import listed, shown
from ..headings import unit_bytes_of
from ..numbers import GAIN, NOT_NEGATIVE, exact_numbers
from ..times import span_in
from .accounting import account, flags, key_columns, naming, numbers_for
from .content import Names, is_nothing
from .labels import LabelColumn
from .layouts import PEAK_ROLES, TASKS
from .lists import members_of
from .network import WEIGHED, Network, pairs_in
from .numbers import NumberColumn
from .resources import SCHEDULE_OPTIONS, take_resources
from .strays import without_strays
from .surroundings import Subject, survey
from .table import Table


class NodeColumns:
    """Those of a table of nodes or tasks that a problem reads."""

    def __init__(self, table: Table, problem: str) -> None:
        self._partner = table.column("partner") if problem == "paired" else None
        found: dict[str, int | None] = (
            {"weight": table.take("weight")} if problem in WEIGHED else {}
        )
        self._resources = take_resources(table) if problem == "schedule" else {}
        if problem == "schedule":
            found = {"weight": table.column("weight")}
        if problem in PEAK_ROLES:
            found = {"usage": table.column(PEAK_ROLES[problem])}
            # A peak needs no durations, so some that are missing do not stop it.
            if (at := table.find("duration")) is not None and table[at].filled.all():
                found["duration"] = table.take("duration")
        self._places = {role: at for role, at in found.items() if at is not None}
        self._is_size = problem in ("peak-disk", "peak-memory")
        table.numeric.update(self._places.values())
        #: For the accounting.
        self.doubts = numbers_for(*["weight"] * (problem in WEIGHED and not self._places))

    def added_to(self, network: Network) -> Network:
        """Its nodes are the rows of the table."""
        table, numbers, unit = network.nodes.table, dict(network.numbers), None
        for role, at in self._places.items():
            is_size = role == "usage" and self._is_size
            if is_size and (sizes := _sizes(table, at)) is not None:
                numbers[role], unit = sizes, 1
                continue
            if role == "duration" and (spans := _spans(table, at)) is not None:
                numbers[role] = spans
                continue
            numbers[role] = (
                NumberColumn.of(table, at)
                .in_one_unit()
                .checked(GAIN if role == "weight" else NOT_NEGATIVE)
            )
            unit = unit_bytes_of(table.headings[at]) if is_size else unit
        pairs = [] if self._partner is None else pairs_in(network.nodes, self._partner)
        return replace(
            network, numbers=numbers, pairs=pairs, unit_bytes=unit, resources=self._resources
        )


def _sizes(table: Table, place: int) -> Numbers | None:
    """In bytes, if the cells have units."""
    if all(size_in(own) is None for own in table[place].texts(table[place].telling_rows(100))):
        return None
    sizes: list[Any] = list(map(whole_size, table[place].shown.to_list()))
    if None in sizes:
        _refuse_unlike(table, sizes.index(None), place, "'1.5 GB' or '1500 MB'")
    return Numbers(as_units(sizes))


def _spans(table: Table, place: int) -> Numbers | None:
    """In the smallest unit that a cell has, if they have any."""
    if not any(map(span_in, table[place].texts(table[place].telling_rows(100)))):
        return None
    texts = table[place].shown.to_list()
    spans = list(map(span_in, texts))
    for row in (row for row, own in enumerate(spans) if not own and texts[row] != "0"):
        _refuse_unlike(table, row, place, "'1.5 h' or '1h 30m'")
    least = min(unit for own in spans for _, unit in own)
    totals = [sum(amount * unit / least for amount, unit in own) for own in spans]
    return exact_numbers([float(own) if own % 1 else int(own) for own in totals], NOT_NEGATIVE, str)


def _refuse_unlike(table: Table, row: int, place: int, examples: str) -> None:
    if not (cell := table.cell(row, place)):
        table.refuse(row, f"{table.name(place)} is empty; write 0 if it has none")
    cause = "which is not understood" if cell[-1].isalpha() else "and others have a unit"
    table.refuse(row, f"{table.said(row, place)}, {cause}; write it as {examples}")


def implied_problem(table: Table) -> str:
    found = [name for name, role in PEAK_ROLES.items() if table.candidates(role)]
    if len(found) != 1:
        choices = listed(found or ["antichain", "closure", "paths"], "or")
        table.refuse(
            None,
            f"tasks leave the problem open; pass {table.options.hint('problem')}, as {choices}",
        )
    return found[0]


def read_tasks(table: Table, problem: str) -> Network:
    terminals = (
        ["source", "sink"] if problem in ("front", "flow") else ["source"] * (problem == "paths")
    )
    table.allow(problem, SCHEDULE_OPTIONS if problem == "schedule" else terminals, TASKS.roles)
    held = table.column("dependencies")
    place, columns = _names_place(table, held), NodeColumns(table, problem)
    written = LabelColumn.of(table, place)
    listed_there = Names([written]).in_cells(LabelColumn.of(table, held).texts.to_list())
    mentioned = {key for keys in listed_there.values() for key in keys}

    def is_alone(row: int) -> bool:
        return not (
            table[held].filled[row]
            or (written.table[place].filled[row] and written.keys[written.codes[row]] in mentioned)
        )

    kept = without_strays([written], list(table.numeric), is_alone)
    kept.check_rows()
    names = LabelColumn.of(kept, place).settled().distinct("; list all its dependencies in one row")
    advice = f"list them under {table.name(held)}"
    account(
        kept,
        [
            naming(Names([names, *key_columns(kept)]), "other tasks", advice=advice),
            *columns.doubts,
            flags(),
        ],
    )
    network = columns.added_to(Network(Graph(names.labels, frozen(_arcs(names, held))), {}, names))
    survey(
        [kept],
        Subject(
            Names([names]),
            "tasks",
            takes_numbers=problem in (*WEIGHED, *PEAK_ROLES),
            takes_items=True,
        ),
    )
    return network


def _names_place(table: Table, held: int) -> int:
    """Of an ID and a name, it is the column that the dependencies name."""
    cells, places = LabelColumn.of(table, held).texts.to_list()[:1000], table.candidates("node")
    hits = [len(Names([LabelColumn.of(table, at)]).in_cells(cells)) for at in places]
    if len(places) < 2 or hits.count(max(hits)) > 1:
        return table.column("node")
    table.roles[place := places[hits.index(max(hits))]] = "node"
    return place


def _arcs(names: LabelColumn, held: int) -> Any:
    """Spaces separate dependencies only if no task's name has one."""
    has_spaces = len(names.texts.containing([" "])) > 0
    members = members_of(LabelColumn.of(names.table, held), by_spaces=not has_spaces)
    texts = members.texts.to_list()
    tails = names.find(texts)
    for code in (
        code for code in np.flatnonzero(tails < 0).tolist() if not is_nothing(texts[code])
    ):
        alike = names.keys.among([members.keys[code]])
        merging = names.table.options.hint("labels", "merged")
        hint = f"if it is {shown(names.texts[alike[0]])}, pass {merging}" if len(alike) else ""
        members.refuse(code, f"and {shown(texts[code])} is no task; {hint or 'give it a row'}")
    assert members.cells is not None
    arcs = np.column_stack([tails[members.codes], members.cells])
    return arcs[arcs[:, 0] >= 0].astype(np.uint32)
