"""A table with a row for each arc, and perhaps a second with a row for each node."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._arrays import frozen
from ..._errors import InputError, listed, shown
from ..._graph import Graph
from ..._intake.graph_forms import END_HEADINGS
from ..._intake.numbers import AMOUNT, GAIN, LIMIT
from ..._labels import Labels
from ..._problems.base import Problem
from ..._problems.paired import PairedAntichain
from ..base import NETWORK_PROBLEMS, NODE_PROBLEMS, network_problem
from .columns import LabelColumn
from .finding import second_table
from .headers import Layout
from .limits import SIDES, find_sides
from .table import Table

_TAILS, _HEADS = zip(*END_HEADINGS, strict=True)
ARCS = Layout(
    "arcs",
    {"source": _TAILS, "target": _HEADS, "capacity": ("weight",), **SIDES},
    (("source",), ("target",)),
)
NODES = Layout(
    "nodes",
    {
        "node": ("id", "name", "label", "vertex", "task", "item"),
        "weight": ("value", "profit"),
        "partner": (),
    },
    (("node",),),
)
PROBLEMS = tuple(dict.fromkeys([*NETWORK_PROBLEMS, *NODE_PROBLEMS, "paired"]))
_NUMBER_ROLES = {"front": ["capacity"], "flow": ["capacity", *SIDES]}
_WEIGHED = (*NODE_PROBLEMS, "paired")


def read(table: Table, problem: str) -> Problem:
    options = table.options
    if not problem and options.nodes is not None:
        choices = listed(_WEIGHED, "or")
        table.refuse(None, f"weights on nodes leave the problem open; name it as {choices}")
    problem = problem or "front"
    has_terminals = problem in _NUMBER_ROLES
    nodes = None if has_terminals and options.nodes is None else second_table(table, "nodes", NODES)
    roles = ["source", "target", *_NUMBER_ROLES.get(problem, []), *(NODES.roles if nodes else [])]
    table.allow(problem, ["nodes", "source", "sink"] if has_terminals else ["nodes"], roles)
    if nodes is None and problem in ("closure", "paired"):
        table.refuse(
            None, f"a {problem} problem needs a table of nodes; pass {options.hint('nodes')}"
        )

    places = [table.column("source"), table.column("target")]
    amounts, limits = _number_columns(table, problem, places)
    (ends,), columns = table.read([places], [at for at in (amounts, limits) if at is not None])
    labels, codes = ends.filled()
    table.warn_of_twins(labels)
    if not columns:
        ends.warn_of_second_header()
    if nodes is None:
        table.check_rows(len(codes))
    graph = Graph(labels, frozen(codes.reshape(-1, 2)))
    weights, pairs = None, list[Any]()
    if nodes:
        graph, weights, pairs = _with_nodes(nodes, ends, problem)
    if problem == "paired":
        return PairedAntichain(graph, weights, pairs=pairs)
    if problem in NODE_PROBLEMS:
        return NODE_PROBLEMS[problem](graph, weights)
    lower = None if amounts is None else columns[0].checked(AMOUNT)
    upper = None if limits is None else columns[-1].checked(LIMIT, has_gaps=True)
    try:
        return network_problem(problem, graph, lower, options.source, options.sink, upper)
    except InputError as error:
        table.refuse(None, str(error))


def _number_columns(table: Table, problem: str, ends: list[int]) -> tuple[int | None, int | None]:
    """Those of the capacities or lower bounds, and of the upper bounds."""
    if problem not in _NUMBER_ROLES:
        return None, None
    amounts, limits = table.find("capacity"), None
    if problem == "flow":
        lower, limits = find_sides(table)
        # Beside lower bounds, a weight is rather a cost.
        is_weight = amounts in table.header.containing("weight") and not table.is_named("capacity")
        if lower is not None:
            amounts, limits = lower, amounts if limits is None and not is_weight else limits
    if amounts is None:
        table.warn_of_ones("capacity" if problem == "front" else "lower", "arc", [*ends, limits])
    return amounts, limits


def _with_nodes(nodes: Table, ends: LabelColumn, problem: str) -> tuple[Graph, Any, list[Any]]:
    """The graph in the order of the table of nodes, their weights, and their pairs."""
    name, partner = nodes.column("node"), nodes.column("partner") if problem == "paired" else None
    weight = nodes.find("weight") if problem in _WEIGHED else None
    if weight is None and problem in _WEIGHED and (others := nodes.others([name, partner])):
        hint = nodes.options.column_hint("weight", others[-1])
        nodes.refuse_header(f"no column is called 'weight'; name one, as with {hint}")
    (names, partners), numbers = nodes.read([name, partner], [] if weight is None else [weight])
    labels, weights = names.distinct(), None
    if numbers:
        names.refuse_total(weights := numbers[0].checked(GAIN))
    position = labels.positions()
    moved = np.array([position.get(label, -1) for label in ends.labels], np.int64)
    if (moved < 0).any():
        cause = f"which is not among the nodes in {nodes.where(None)}"
        ends.refuse(int((moved < 0).argmax()), cause)
    graph = Graph(labels, frozen(moved.astype(np.uint32)[ends.codes].reshape(-1, 2)))
    return graph, weights, [] if partner is None else _pairs(partners, labels, position)


def _pairs(partners: LabelColumn, nodes: Labels, position: dict[str, int]) -> list[Any]:
    """A pair may be stated at either node, or at both."""
    table, pairs, partner_of = partners.table, [], dict[str, str]()
    for row, (node, partner) in enumerate(zip(nodes, partners.texts(), strict=True)):
        if not partner or partner_of.get(node) == partner:
            continue
        said = f"{table.name(partners.places[0])} is {shown(partner)}"
        if partner not in position or partner == node:
            table.refuse(row, f"{said}, which is no other node")
        for taken in filter(partner_of.__contains__, (node, partner)):
            table.refuse(
                row, f"{said}, but {shown(taken)} is paired with {shown(partner_of[taken])}"
            )
        partner_of |= {node: partner, partner: node}
        pairs.append((node, partner))
    return pairs
