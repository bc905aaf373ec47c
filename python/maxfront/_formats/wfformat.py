"""WfCommons workflows, in any version of WfFormat.

Since 1.5, the tasks and the files are listed under ``workflow.specification``, and what was
measured under ``workflow.execution``. Before, each task had its files and its measures itself.
"""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from .._data.arrays import frozen
from .._data.graph import Graph
from .._data.labels import Labels
from .._errors import InputError, ParseError, shown
from .._intake.workflows import StrayReader
from .._problems.base import Problem
from .._problems.interface import described
from .._problems.peak import PeakUsage
from .base import NETWORK_PROBLEMS, PEAK_PROBLEMS, Format, network_problem
from .json_text import JsonFault, parsed, with_lines
from .source import Source

#: The keys of each measure, the newest first, with what each is multiplied by.
_SIZE = {"sizeInBytes": 1, "size": 1}
_MEMORY = {"memoryInBytes": 1, "memory": 1000}
_CORES = {"coreCount": 1, "cores": 1}
_RUNTIME = {"runtimeInSeconds": 1, "runtime": 1}
_LINKS = {"outputFiles": "output", "inputFiles": "input"}


class _Record(dict[str, Any]):
    """A task or a file, and where it is."""

    place: str


_Records = dict[str, _Record]


class _Workflow(NamedTuple):
    tasks: _Records
    execution: _Record
    #: What holds the list of files, unless the tasks do.
    specification: _Record | None


def _record(value: Any, place: str) -> _Record:
    record = _Record(value if isinstance(value, dict) else {})
    record.place = place
    return record


def _entries(holder: _Record, key: str) -> Iterator[_Record]:
    entries, place = holder.get(key) or [], f"{holder.place}.{key}"
    if not isinstance(entries, list):
        raise JsonFault(place, f"{place} is not a list")
    return (_record(entry, f"{place}[{at}]") for at, entry in enumerate(entries))


def _text(record: _Record, key: str) -> str:
    if not isinstance(text := record.get(key), str):
        raise JsonFault(record.place, f"{record.place.rpartition('.')[2]} has no text as its {key}")
    return text


def _by(name: str, holder: _Record, key: str) -> _Records:
    records: _Records = {}
    for record in _entries(holder, key):
        if records.setdefault(_text(record, name), record) != record:
            raise JsonFault(
                record.place, f"two different {key} have the {name} {shown(record[name])}"
            )
    return records


def _workflow(source: Source) -> _Workflow:
    found = parsed(source.text, Decimal)
    workflow = _record(found.get("workflow") if isinstance(found, dict) else None, "workflow")
    specification, execution = (
        _record(workflow.get(key), f"workflow.{key}") for key in ("specification", "execution")
    )
    if "tasks" in specification:
        return _Workflow(_by("id", specification, "tasks"), execution, specification)
    for key in workflow.keys() & {"tasks", "jobs"}:
        each = list(_entries(workflow, key))
        names = {str(own.get("name")) for own in each}
        parents = (
            str(name)
            for own in each
            if isinstance(own.get("parents"), list)
            for name in own["parents"]
        )
        go_by_name = len(names) == len(each) and names.issuperset(parents)
        has_ids = all("id" in own for own in each)
        return _Workflow(
            _by("id" if has_ids and not go_by_name else "name", workflow, key), execution, None
        )
    cause = (
        'there is no workflow.specification.tasks, no nodes with links, and no "format": "maxfront"'
    )
    raise ParseError(None, cause)


def _references(task: _Record, name: str, key: str, known: _Records, noun: str) -> list[str]:
    names = task.get(key) or []
    if not isinstance(names, list):
        raise JsonFault(f"{task.place}.{key}", f"{key} of task {shown(name)} is not a list")
    for own in names:
        if not isinstance(own, str) or own not in known:
            cause = f"{key} of task {shown(name)} has {shown(own)}, which is no {noun}'s id"
            raise JsonFault(f"{task.place}.{key}[{names.index(own)}]", cause)
    return names


def _measure(record: _Record, keys: dict[str, int], of: str) -> Any:
    """``None`` if it has none."""
    for key, factor in keys.items():
        if (number := record.get(key)) is None:
            continue
        is_number = type(number) in (int, Decimal) and 0 <= number < 2**64
        if not is_number or (keys is _SIZE and number != int(number)):
            said, noun = (
                number if isinstance(number, Decimal) else shown(number),
                "of bytes" if keys is _SIZE else "from 0",
            )
            raise JsonFault(
                f"{record.place}.{key}", f"{key} of {of} is {said}, not a number {noun}"
            )
        return int(number * factor) if number * factor == int(number * factor) else number * factor
    return None


class _Files:
    """Those that each task writes and reads."""

    def __init__(self, workflow: _Workflow) -> None:
        tasks = workflow.tasks.items()
        if workflow.specification is not None:
            self._records = _by("id", workflow.specification, "files")
            self.written, self.read = (
                {
                    name: dict.fromkeys(_references(task, name, key, self._records, "file"))
                    for name, task in tasks
                }
                for key in _LINKS
            )
            return
        self._records, self.written, self.read = (
            {},
            {name: {} for name, _ in tasks},
            {name: {} for name, _ in tasks},
        )
        for name, file in (
            (name, file) for name, task in tasks for file in _entries(task, "files")
        ):
            label, link = (
                f"{file.get('path') or ''}{_text(file, 'name')}",
                _text(file, "link").lower(),
            )
            if link not in _LINKS.values():
                raise JsonFault(f"{file.place}.link", f"link is {shown(link)}, not input or output")
            (self.written if link == "output" else self.read)[name][label] = None
            if link == "output":
                self._records[label] = file

    def size(self, name: str) -> int:
        record = self._records[name]
        if (size := _measure(record, _SIZE, f"file {shown(name)}")) is None:
            raise JsonFault(record.place, f"file {shown(name)} has no sizeInBytes")
        return int(size)

    def with_readers(self, arcs: list[tuple[str, str]]) -> dict[Any, tuple[int, str, list[str]]]:
        """If several tasks write one name, each has its own file, which its children read."""
        writers: dict[str, list[str]] = {}
        for task, name in ((task, name) for task, names in self.written.items() for name in names):
            writers.setdefault(name, []).append(task)
        readers: dict[tuple[str, str], list[str]] = {
            (name, task): [] for name, own in writers.items() for task in own
        }
        known = set(arcs) if len(readers) > len(writers) else set()
        for task, name in ((task, name) for task, names in self.read.items() for name in names):
            others = [own for own in writers.get(name, ()) if own != task]
            for writer in [own for own in others if (own, task) in known] or others:
                readers[name, writer].append(task)
        return {
            name if len(writers[name]) == 1 else (name, writer): (self.size(name), writer, own)
            for (name, writer), own in readers.items()
        }


def _measures(workflow: _Workflow, keys: dict[str, int]) -> list[Any]:
    runs = (
        workflow.tasks if workflow.specification is None else _by("id", workflow.execution, "tasks")
    )
    return [
        _measure(runs[name], keys, f"task {shown(name)}") if name in runs else None
        for name in workflow.tasks
    ]


def _peak(workflow: _Workflow, graph: Graph, arcs: list[tuple[str, str]], problem: str) -> Problem:
    usage: Any = 0
    files, tasks = None, workflow.tasks
    if problem == "peak-disk":
        if not (files := _Files(workflow).with_readers(arcs)):
            raise ParseError(
                None,
                "no task writes a file, so the disk peak is not known; add the files and their "
                "sizes, or name the problem as 'peak-memory', 'peak-cores' or 'antichain'",
            )
    else:
        keys = _MEMORY if problem == "peak-memory" else _CORES
        if None in (usage := _measures(workflow, keys)):
            name, lacking = graph.nodes[usage.index(None)], usage.count(None)
            others = f", nor have {lacking - 1:,} others" * (lacking > 1)
            cause = (
                f"task {shown(name)} has no {next(iter(keys))}{others}, so the peak is not known"
            )
            raise JsonFault(tasks[name].place, f"{cause}; add it, or count tasks by 'antichain'")
    runtimes = _measures(workflow, _RUNTIME)
    try:
        made = PeakUsage(graph, usage, files=files, duration=None if None in runtimes else runtimes)
    except InputError as error:
        raise JsonFault(
            tasks[error.reader].place if isinstance(error, StrayReader) else "workflow", str(error)
        ) from None
    kinds = [str(task.get("category") or task.get("name") or name) for name, task in tasks.items()]
    return described(made, Labels(kinds), None if problem == "peak-cores" else 1)


def _read(source: Source, problem: str) -> Problem:
    with with_lines(source.text):
        return _problem(_workflow(source), problem)


def _problem(workflow: _Workflow, problem: str) -> Problem:
    tasks = workflow.tasks
    # A dependency counts once, whether the parent lists it, or the child, or both.
    down = [
        (n, c) for n, task in tasks.items() for c in _references(task, n, "children", tasks, "task")
    ]
    up = [
        (p, n) for n, task in tasks.items() for p in _references(task, n, "parents", tasks, "task")
    ]
    arcs = list(dict.fromkeys(down + up))

    labels = Labels(list(tasks))
    position = labels.positions()
    ends = np.array([position[end] for arc in arcs for end in arc], np.uint32).reshape(-1, 2)
    graph, capacities = Graph(labels, frozen(ends)), None
    if problem in PEAK_PROBLEMS:
        return _peak(workflow, graph, arcs, problem)
    if problem in ("front", "flow"):
        files = _Files(workflow)
        capacities = [
            sum(map(files.size, files.written[u].keys() & files.read[v])) for u, v in arcs
        ]
    return network_problem(problem, graph, capacities)


FORMAT = Format(
    name="wfformat",
    suffixes=(".json",),
    recognises=lambda source: source.head.lstrip().startswith(b"{"),
    problems=(*PEAK_PROBLEMS, *NETWORK_PROBLEMS),
    read=_read,
)
