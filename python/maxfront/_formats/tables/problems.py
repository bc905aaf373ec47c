"""Builds the problem that a table holds."""

from __future__ import annotations

from dataclasses import replace

from ..._data.problem import data_of
from ..._errors import InputError
from ..._intake.tables import sets
from ..._intake.tables.arcs import read_network
from ..._intake.tables.network import Network
from ..._intake.tables.table import Table
from ..._intake.tables.tasks import implied_problem, read_tasks
from ..._intake.tables.variants import read_variants
from ..._problems.base import Problem
from ..._problems.crew import CrewScheduling
from ..._problems.interface import from_data
from ..._problems.paired import PairedAntichain
from ..._problems.partition import SET_CLASSES
from ..._problems.path_cover import MinPathCover
from ..._problems.variants import VariantModel
from ..base import NETWORK_PROBLEMS, NODE_PROBLEMS, PEAK_PROBLEMS, network_problem, peak_problem

ON_ARCS = tuple(dict.fromkeys([*NETWORK_PROBLEMS, *NODE_PROBLEMS, "paired", *PEAK_PROBLEMS]))
ON_SETS = sets.PROBLEMS


def of_arcs(table: Table, problem: str) -> Problem:
    return _of_network(table, read_network(table, problem), problem)


def of_tasks(table: Table, problem: str) -> Problem:
    problem = problem or implied_problem(table)
    return _of_network(table, read_tasks(table, problem), problem)


def _of_network(table: Table, network: Network, problem: str) -> Problem:
    graph, numbers = network.graph, network.numbers.get
    if problem in PEAK_PROBLEMS:
        usage = network.numbers["usage"].given()
        return peak_problem(problem, graph, usage, numbers("duration"), network.unit_bytes)
    if problem == "paired":
        return PairedAntichain(graph, numbers("weight"), pairs=network.pairs)
    if problem in NODE_PROBLEMS:
        return NODE_PROBLEMS[problem](graph, numbers("weight"))
    source, sink = map(network.label_of, [table.options.source, table.options.sink])
    amounts = numbers("lower" if problem == "flow" else "capacity")
    try:
        if problem == "paths":
            return MinPathCover(graph, source=source)
        return network_problem(problem or "front", graph, amounts, source, sink, numbers("upper"))
    except InputError as error:
        table.refuse(None, str(error))


def of_sets(table: Table, problem: str) -> Problem:
    found = sets.read_sets(table, problem)
    kind = CrewScheduling if found.problem == "crew" else SET_CLASSES[found.problem]
    made = kind(found.family, found.costs, **found.arguments)
    return from_data(kind, replace(data_of(made), source=found.source))


def of_variants(table: Table, problem: str) -> Problem:
    return from_data(VariantModel, read_variants(table))
