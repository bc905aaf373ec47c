"""A table with a row for each arc, and perhaps a second with a row for each node."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..._data.arrays import Ids, frozen
from ..._data.graph import Graph
from ..._errors import listed
from ..headings import stem, words_of
from ..numbers import LIMIT, NOT_NEGATIVE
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
from .content import Content, Names
from .finding import second_table
from .labels import LabelColumn
from .layouts import ARCS, BOUND_WORDS, END_HEADINGS, NODES, PEAK_ROLES, WEIGHED_TASKS
from .lists import members_of
from .network import WEIGHED, Network
from .numbers import NumberColumn
from .resources import SCHEDULE_OPTIONS
from .strays import without_strays
from .surroundings import Subject, survey
from .table import Table
from .tasks import NodeColumns

#: The numbers that each problem takes for its arcs.
ON_ARCS = {"front": ["capacity"], "flow": list(BOUND_WORDS)}


def read_network(table: Table, problem: str) -> Network:
    """Without a ``problem``, it is a front."""
    options, name = table.options, problem or "front"
    if not problem and options.nodes is not None:
        choices = listed(WEIGHED, "or")
        table.refuse(None, f"weights on nodes leave the problem open; name it as {choices}")
    has_terminals = name in ON_ARCS
    layout = WEIGHED_TASKS if name in PEAK_ROLES else NODES
    nodes = (
        None if has_terminals and options.nodes is None else second_table(table, "nodes", layout)
    )
    roles = ["source", "target", *["capacity"] * has_terminals, *ON_ARCS.get(name, [])]
    roles += layout.roles if nodes else []
    terminals = ["source", "sink"] if has_terminals else ["source"] * (name == "paths")
    table.allow(name, ["nodes", *terminals, *SCHEDULE_OPTIONS * (name == "schedule")], roles)
    if nodes is None and name in ("closure", "paired", "schedule", *PEAK_ROLES):
        others = [own.name for own in table.reading.books[0].sheets if own is not table.sheet]
        hint = " or ".join(options.hint("nodes", own) for own in others[:4] or [None])
        table.refuse(None, f"a {name} problem needs a table of nodes; pass {hint}")
    arcs = read_arcs(table, name, given=["weight"] if nodes else [], are_declared=bool(nodes))
    network = arcs if nodes is None else _with_nodes(nodes, arcs, name)
    is_weighed = name in (*WEIGHED, *PEAK_ROLES)
    # Who names no problem and has no capacities may have meant a sheet of weights to count.
    is_open = not problem and not arcs.numbers
    subject = Subject(
        Names([network.nodes]),
        "nodes",
        takes_numbers=is_weighed or is_open,
        takes_items=not has_terminals,
        lookups=lookup_names(table) if has_terminals and not arcs.numbers else None,
        option="nodes" if not has_terminals or is_open else None,
        also=f" and {options.hint('problem')}" * is_open,
    )
    survey([arcs.nodes.table, *[network.nodes.table] * bool(nodes)], subject)
    return network


def read_arcs(table: Table, problem: str, given: Collection[str], are_declared: bool) -> Network:
    """``given`` are the roles that come from elsewhere. If the nodes ``are_declared``, a list of
    them says which labels there are."""
    places, numeric = _ends(table), _number_columns(table, problem, given)
    ends = LabelColumn.of(table, *places)
    if not (are_declared and table.options.keeps_types):
        kept = without_strays([ends], list(numeric.values()), ends.is_alone)
        table, ends = kept, ends if kept is table else LabelColumn.of(kept, *places)
    if not are_declared:
        table.check_rows()
    ends = ends.filled()
    columns = {role: NumberColumn.of(table, at) for role, at in numeric.items()}
    if table.options.separator is not None:
        ends, rows = _split(ends)
    elif not are_declared:
        ends.refuse_placeholders().refuse_lists()
    ends = _as_declared(ends) if are_declared else ends.settled()

    empty = [role for role in ON_ARCS.get(problem, []) if role not in {*numeric, *given}]
    capacities = table.header.candidates(ARCS, "capacity", table.options)
    if empty == ["upper"] and numeric.get("lower") in capacities:
        # Beside lower bounds, that column would be the upper ones.
        empty = list(BOUND_WORDS)
    advice = "give each further arc a row of its own"
    doubts = [
        naming(Names([ends]), "other nodes", advice=advice),
        *numbers_for(*empty),
        more_of(ends, "nodes", advice),
        flags(),
    ]
    if problem in WEIGHED and "weight" not in given:
        advice = "pass the nodes' weights as " + (
            "weight=" if table.options.keeps_types else f"a table for {table.options.hint('nodes')}"
        )
        of_nodes = first_if(lambda own: own.is_numeric and _weighs_nodes(own, ends, problem))
        doubts.append(Doubt(of_nodes, "numbers, while the nodes have no weights", (), advice))
    account(table, doubts)

    numbers = {}
    for role, column in columns.items():
        column.in_one_unit(*(other.forms() for other in columns.values() if other is not column))
        is_upper = role == "upper"
        numbers[role] = column.checked(LIMIT if is_upper else NOT_NEGATIVE, has_gaps=is_upper)
        if table.options.separator is not None:
            numbers[role] = numbers[role].at(rows)
    return Network(Graph(ends.labels, frozen(ends.codes.reshape(-1, 2))), numbers, ends)


def _ends(table: Table) -> list[int]:
    """Of source, from and to, the two that belong together."""
    tails, heads = map(table.candidates, ["source", "target"])
    stems = [(stem(table.headings[u]), stem(table.headings[v])) for u in tails for v in heads]
    pairs = [at for at, pair in enumerate(stems[:100]) if pair in END_HEADINGS]
    if len(pairs) != 1:
        return [table.column("source"), table.column("target")]
    tail, head = tails[pairs[0] // len(heads)], heads[pairs[0] % len(heads)]
    table.roles |= {tail: "source", head: "target"}
    return [tail, head]


def _number_columns(table: Table, problem: str, given: Collection[str]) -> dict[str, int]:
    found = {role: table.find(role) for role in ON_ARCS.get(problem, []) if role not in given}
    if problem == "flow" and None in found.values():
        capacity = table.find("capacity")
        # Beside lower bounds, a weight is rather a cost.
        is_weight = capacity in table.header.containing("weight") and not table.is_named("capacity")
        if found.get("lower", 0) is None:
            found["lower"] = capacity if is_weight or "upper" not in given else None
        elif not is_weight:
            found["upper"] = capacity
    numeric = {role: at for role, at in found.items() if at is not None}
    table.roles |= {at: role for role, at in numeric.items()}
    table.numeric.update(numeric.values())
    return numeric


def _as_declared(ends: LabelColumn) -> LabelColumn:
    """A constructor's labels must equal those of its list of nodes, so they stay as they are."""
    return ends.by_type(exact=True) if ends.table.options.keeps_types else ends.without_faults()


def _split(ends: LabelColumn) -> tuple[LabelColumn, Ids]:
    """An arc from each member of a row's source to each of its target, and the row of each."""
    members = members_of(ends, by_spaces=False)
    assert members.cells is not None
    sizes = np.bincount(members.cells, minlength=len(ends.codes))
    for cell in np.flatnonzero(sizes == 0)[:1]:
        ends.refuse(ends.codes[cell], "which has no member")
    starts, (tails, heads) = sizes.cumsum() - sizes, sizes.reshape(-1, 2).T
    counts = tails * heads
    if counts.sum() > _MOST_ARCS_PER_MEMBER * len(members.codes):
        ends.table.refuse(int(counts.argmax()), "both ends are long lists; give each arc a row")
    rows = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)
    chosen = np.column_stack(
        [starts[2 * rows] + within // heads[rows], starts[2 * rows + 1] + within % heads[rows]]
    ).ravel()
    # The labels are numbered anew, since the members no longer stand in their first order.
    return members.take(chosen), rows.astype(np.uint32)


#: Lists at both ends multiply, and a small file must not fill the memory.
_MOST_ARCS_PER_MEMBER = 100


def _weighs_nodes(content: Content, ends: LabelColumn, problem: str) -> bool:
    """Whether numbers go with one end, as in a list of tasks with a row for each predecessor."""
    table = content.table
    heading = table.headings[content.place]
    is_of_an_end = "weight" in words_of(heading)[1:]
    if problem == "closure" or is_of_an_end or stem(heading) in NODES.roles["weight"]:
        return True
    roles = ["capacity", *BOUND_WORDS]
    is_for_arcs = any(
        content.place in table.header.candidates(ARCS, r, table.options) for r in roles
    )
    for place in ends.places if len(content.distinct) > 1 and not is_for_arcs else ():
        nodes = table[place].texts(list(content.cells))
        stated = set(zip(nodes, content.cells.values(), strict=True))
        if len(stated) == len(set(nodes)):
            return True
    return False


def _with_nodes(table: Table, arcs: Network, problem: str) -> Network:
    """In the order of the table of nodes, with their weights and their pairs."""
    place = table.column("node")
    columns = NodeColumns(table, problem)
    ends, written = arcs.nodes, LabelColumn.of(table, place)
    named = written.find(ends.texts.to_list())
    is_tied = np.isin(written.codes, named)
    table = without_strays([written], list(table.numeric), lambda row: not is_tied[row])
    names = LabelColumn.of(table, place).settled().distinct()
    advice = "add its arcs to the table of arcs"
    doubts = [naming(Names([names, *key_columns(table)]), "other nodes", advice=advice), flags()]
    account(table, [*doubts[:1], *columns.doubts, *doubts[1:]])
    moved = names.find(ends.texts.to_list())
    if (moved < 0).any():
        ends.refuse_unknown(int((moved < 0).argmax()), names, "nodes")
    graph = Graph(names.labels, frozen(moved.astype(np.uint32)[ends.codes].reshape(-1, 2)))
    return columns.added_to(replace(arcs, graph=graph, nodes=names))
