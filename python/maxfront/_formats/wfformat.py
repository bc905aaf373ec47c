"""WfCommons workflows, in WfFormat 1.5.

Tasks are the nodes. An arc's capacity is the size of the files that its parent writes and its
child reads.
"""

from __future__ import annotations

from decimal import Decimal
from typing import Any

import numpy as np

from .._data.arrays import frozen
from .._data.graph import Graph
from .._data.labels import Labels
from .._errors import ParseError, shown
from .._problems.base import Problem
from .base import NETWORK_PROBLEMS, Format, network_problem
from .json_text import JsonFault, parsed, with_lines
from .source import Source


class _Record(dict[str, Any]):
    """A task or a file, and where it is."""

    place: str


_Records = dict[str, _Record]


def _specification(source: Source) -> dict[str, Any]:
    found = parsed(source.text, Decimal)
    for key in ("workflow", "specification"):
        found = found.get(key) if isinstance(found, dict) else None
    if not isinstance(found, dict) or "tasks" not in found:
        cause = "there is no workflow.specification.tasks; WfFormat 1.5 or later is needed"
        raise ParseError(None, f'{cause}, or else "format": "maxfront"')
    return found


def _by_id(specification: dict[str, Any], key: str) -> _Records:
    entries, place = specification.get(key, []), f"workflow.specification.{key}"
    if not isinstance(entries, list):
        raise JsonFault(place, f"{place} is not a list")
    records: _Records = {}
    for position, entry in enumerate(entries):
        if not isinstance(entry, dict) or not isinstance(entry.get("id"), str):
            raise JsonFault(f"{place}[{position}]", f"{key}[{position}] has no text as its id")
        record = _Record(entry)
        record.place = f"{place}[{position}]"
        if records.setdefault(entry["id"], record) != record:
            raise JsonFault(record.place, f"two different {key} have the id {shown(entry['id'])}")
    return records


def _references(task: _Record, key: str, known: _Records, noun: str) -> list[str]:
    names = task.get(key) or []
    if not isinstance(names, list):
        raise JsonFault(f"{task.place}.{key}", f"{key} of task {shown(task['id'])} is not a list")
    for name in names:
        if not isinstance(name, str) or name not in known:
            cause = f"{key} of task {shown(task['id'])} has {shown(name)}, which is no {noun}'s id"
            raise JsonFault(f"{task.place}.{key}[{names.index(name)}]", cause)
    return names


def _size(file: _Record) -> int:
    size: Any = file.get("sizeInBytes")
    if type(size) in (int, Decimal) and 0 <= size < 2**64 and size == int(size):
        return int(size)
    shown_size = size if isinstance(size, Decimal) else shown(size)
    cause = f"sizeInBytes of file {shown(file['id'])} is {shown_size}, not a number of bytes"
    raise JsonFault(f"{file.place}.sizeInBytes", cause)


def _capacities(tasks: _Records, files: _Records, arcs: list[tuple[str, str]]) -> list[int]:
    written, read = (
        {name: set(_references(task, key, files, "file")) for name, task in tasks.items()}
        for key in ("outputFiles", "inputFiles")
    )
    return [sum(_size(files[f]) for f in written[parent] & read[child]) for parent, child in arcs]


def _read(source: Source, problem: str) -> Problem:
    with with_lines(source.text):
        return _problem(_specification(source), problem)


def _problem(specification: dict[str, Any], problem: str) -> Problem:
    tasks = _by_id(specification, "tasks")
    # A dependency counts once, whether the parent lists it, or the child, or both.
    down = [
        (n, c) for n, task in tasks.items() for c in _references(task, "children", tasks, "task")
    ]
    up = [(p, n) for n, task in tasks.items() for p in _references(task, "parents", tasks, "task")]
    arcs = list(dict.fromkeys(down + up))

    labels = Labels(list(tasks))
    position = labels.positions()
    ends = np.array([position[end] for arc in arcs for end in arc], np.uint32).reshape(-1, 2)
    weighed = problem in ("front", "flow")
    capacities = _capacities(tasks, _by_id(specification, "files"), arcs) if weighed else None
    return network_problem(problem, Graph(labels, frozen(ends)), capacities)


FORMAT = Format(
    name="wfformat",
    suffixes=(".json",),
    recognises=lambda source: source.head.lstrip().startswith(b"{"),
    problems=NETWORK_PROBLEMS,
    read=_read,
    meanings={
        "front": "The value is the most bytes that can be waiting on arcs at once, under any "
        "schedule: one copy of a file for each task that reads it, and nothing for running tasks.",
        "antichain": "The value is the most tasks that can run at once.",
    },
)
