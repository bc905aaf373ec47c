"""The tasks and files of a workflow."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from .. import _core
from .._data.arrays import frozen
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.numbers import Numbers
from .._data.sets import Family
from .._data.workflows import WorkflowData
from .._errors import InputError, shown
from .graphs import GraphInput, Nodes
from .labels import is_hashable
from .numbers import NOT_NEGATIVE, exact_numbers


class StrayReader(InputError):
    """A task reads a file, and does not follow its writer."""

    reader: Any = None


def take_workflow(graph: Any, usage: Any, files: Any, duration: Any, nodes: Nodes) -> WorkflowData:
    # A frame of arcs has no numbers for its nodes, as for any problem that weighs them.
    given = GraphInput(graph, nodes, "antichain", weight=usage if files is None else None)
    graph = given.graph
    if (arc := _core.first_arc_on_a_cycle(graph.core)) is not None:
        raise InputError(
            f"arc {shown(graph.arc_labels[arc])} is on a cycle, so its tasks can never start"
        )
    if files is not None and usage is ... and not given.has_node_attribute("usage"):
        usage = 0
    weights = given.node_numbers("usage", usage, NOT_NEGATIVE)
    family, sizes, writers = _files({} if files is None else files, graph)
    weights, sizes = _on_one_scale(weights, sizes)
    data = WorkflowData(
        graph=graph,
        weights=weights,
        files=family,
        sizes=sizes,
        writers=writers,
        durations=None
        if duration is None
        else given.node_numbers("duration", duration, NOT_NEGATIVE),
        reading=given.reading,
    )
    if len(family.members) and (stray := _core.first_stray_reader(data.core)):
        name, reader, writer = (
            family.labels[stray[0]],
            graph.nodes[stray[1]],
            graph.nodes[writers[stray[0]]],
        )
        fault = StrayReader(
            f"task {shown(reader)} reads file {shown(name)}, but does not follow its writer "
            f"{shown(writer)}; add the arc that is missing, or drop that reader"
        )
        fault.reader = reader
        raise fault
    return data


def _files(files: Any, graph: Graph) -> tuple[Family, Numbers, Any]:
    if not isinstance(files, Mapping):
        raise InputError(f"files must map names to (size, writer, readers), and is {shown(files)}")
    names, entries = Labels(list(files)), list(files.values())
    if set(map(type, entries)) - {tuple, list} or set(map(len, entries)) - {3}:
        for name, own in files.items():
            if not (isinstance(own, tuple | list) and len(own) == 3):
                raise InputError(f"file {shown(name)} is {shown(own)}, not (size, writer, readers)")
    sizes, writers, readers = ([own[at] for own in entries] for at in range(3))
    if set(map(type, readers)) - {tuple, list, set}:
        for name, own in zip(names, readers, strict=True):
            if isinstance(own, str | bytes) or not isinstance(own, Iterable):
                raise InputError(
                    f"the readers of file {shown(name)} are {shown(own)}; pass a list, even "
                    "of one task or none"
                )
        readers = list(map(list, readers))
    position = graph.nodes.positions() if files else {}
    try:
        written, read = (
            np.fromiter(map(position.__getitem__, own), np.uint32)
            for own in (writers, chain.from_iterable(readers))
        )
    except (KeyError, TypeError):
        each = (
            (name, task)
            for name, *own in zip(names, writers, readers, strict=True)
            for task in (own[0], *own[1])
        )
        name, task = next(own for own in each if not is_hashable(own[1]) or own[1] not in position)
        raise InputError(
            f"file {shown(name)} names {shown(task)}, which is no task; tasks without arcs are "
            "named by nodes="
        ) from None
    starts = np.append(0, np.fromiter(map(len, readers), np.int64, len(readers)).cumsum())
    numbers = exact_numbers(sizes, NOT_NEGATIVE, lambda at: f"the size of file {shown(names[at])}")
    return (
        replace(Family.tidied(names, graph.nodes, starts, read), repeats=None),
        numbers,
        frozen(written),
    )


def _on_one_scale(usage: Numbers, sizes: Numbers) -> tuple[Numbers, Numbers]:
    are_whole = all(
        own.kind is int and own.unit == 1 and own.units.dtype == np.int64 for own in (usage, sizes)
    )
    if are_whole:
        return usage, sizes
    given, count = [*usage.given(), *sizes.given()], len(usage)
    both = exact_numbers(
        given, NOT_NEGATIVE, lambda at: "a usage" if at < count else "the size of a file"
    )
    both, is_usage = both.finest(), np.arange(len(given)) < count
    return both.where(is_usage), both.where(~is_usage)
