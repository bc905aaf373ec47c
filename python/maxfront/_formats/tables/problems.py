"""Builds the problem that a table holds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._data.closures import ClosureData
from ..._data.problem import data_of
from ..._errors import InputError
from ..._intake.block_models import Slopes
from ..._intake.numbers import FINITE
from ..._intake.schedules import Resources, take_schedule
from ..._intake.tables import sets
from ..._intake.tables.arcs import read_network
from ..._intake.tables.blocks import read_blocks, slopes_of
from ..._intake.tables.layouts import BLOCKS
from ..._intake.tables.network import Network
from ..._intake.tables.numbers import NumberColumn
from ..._intake.tables.resources import SCHEDULE_OPTIONS, take_resources
from ..._intake.tables.source import source_of
from ..._intake.tables.table import Table
from ..._intake.tables.tasks import implied_problem, read_tasks
from ..._intake.tables.variants import read_variants
from ..._problems.base import Problem
from ..._problems.closure import MaxClosure
from ..._problems.crew import CrewScheduling
from ..._problems.interface import from_data
from ..._problems.paired import PairedAntichain
from ..._problems.partition import SET_CLASSES
from ..._problems.path_cover import MinPathCover
from ..._problems.schedule import ClosureSchedule
from ..._problems.variants import VariantModel
from ..base import NETWORK_PROBLEMS, NODE_PROBLEMS, PEAK_PROBLEMS, network_problem, peak_problem

ON_ARCS = tuple(
    dict.fromkeys([*NETWORK_PROBLEMS, *NODE_PROBLEMS, "paired", "schedule", *PEAK_PROBLEMS])
)
ON_SETS = sets.PROBLEMS


def of_arcs(table: Table, problem: str) -> Problem:
    return _of_network(table, read_network(table, problem), problem)


def of_tasks(table: Table, problem: str) -> Problem:
    problem = problem or implied_problem(table)
    return _of_network(table, read_tasks(table, problem), problem)


def of_blocks(table: Table, problem: str) -> Problem:
    is_schedule = problem == "schedule"
    table.allow(
        problem or "closure", [*Slopes._fields, *SCHEDULE_OPTIONS * is_schedule], BLOCKS.roles
    )
    resources = take_resources(table) if is_schedule else {}
    data = read_blocks(table, slopes_of(table.options))
    if is_schedule:
        return _scheduled(table, resources, data)
    return from_data(MaxClosure, data)


def _scheduled(table: Table, places: dict[str, int], data: ClosureData) -> Problem:
    """The nodes of ``data`` are the rows of the table."""
    options = table.options
    usage = {name: NumberColumn.of(table, at).checked(FINITE) for name, at in places.items()}
    limits, discount = (options.lower, options.upper), options.discount or 0
    try:
        made = take_schedule(
            data,
            None,
            Resources(usage),
            None,
            periods=options.periods,
            limits=limits,
            discount=discount,
        )
    except InputError as error:
        table.refuse(None, str(error))
    return from_data(ClosureSchedule, made)


def _of_network(table: Table, network: Network, problem: str) -> Problem:
    if problem == "schedule":
        rows = network.nodes.table
        own = source_of(rows, np.arange(len(rows)))
        data = ClosureData(graph=network.graph, weights=network.numbers["weight"], source=own)
        return _scheduled(rows, network.resources, data)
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
