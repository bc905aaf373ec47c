"""A workflow: tasks, what they hold while they run, and their files."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import counts
from .arrays import Ids, Mask
from .labels import Labels
from .networks import NodeData
from .numbers import Number, Numbers, reported
from .sets import Family
from .sizes import size_text

#: What tells the tasks of one kind apart: a number, a hash, or wildcards.
_SERIAL = re.compile(r"(?:[-_.# ]*(?:ID)?\d+|-[0-9a-f-]{16,}| \w+: .*| \(\w+\))$")
#: Nextflow names a process by the path of its workflows, and Pegasus may say a kind twice.
_NAMED = re.compile(r"(?:[A-Z]\w*[.:])+([A-Z][A-Z\d_]*?)(?:_\d+| \(.*\))?|([^\W_]+)_\2_.*")


class Load(NamedTuple):
    """What the tasks of one kind hold in a state."""

    kind: str
    tasks: int
    usage: Number
    #: Those that they have written.
    files: int
    size: Number

    @property
    def text(self) -> str:
        parts = [("running task", self.tasks), ("file", self.files)]
        return counts({noun: count for noun, count in parts if count})


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class WorkflowData(NodeData):
    """The weights are the usage of the tasks, on one scale with the sizes of the files."""

    #: Each file is the set of its readers.
    files: Family
    sizes: Numbers
    writers: Ids
    durations: Numbers | None = None
    #: A name for each task that others of its kind have too. Without them, the labels tell.
    kinds: Labels | None = None
    #: The bytes that a 1 stands for, if it is known to stand for any.
    unit_bytes: int | None = None

    @property
    def core(self) -> _core._Workflow:
        return self.graph.core, self.weights.units, self.sizes.units, self.writers, self.files.core

    @property
    def weight_noun(self) -> str:
        return "usage"

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        tasks, usage = self.labels.take(positions), self.weights.take(positions)
        return {"task": tasks, "kind": self.kinds_of(positions), "usage": usage}

    def kinds_of(self, positions: NDArray[Any]) -> list[str]:
        return list(map(_kind, (self.kinds or self.labels).take(positions)))

    def held_files(self, running: Mask, ended: Mask) -> Mask:
        files = self.files
        to_come = np.bincount(files.holders(), ~ended[files.members], len(self.writers))
        held: Mask = (running | ended)[self.writers] & ((to_come > 0) | (files.sizes() == 0))
        return held

    def held(self, running: Mask, ended: Mask) -> Number:
        total = self.weights.times(running) + self.sizes.times(self.held_files(running, ended))
        return reported(total, self.weights.kind)

    def loads(self, running: Mask, ended: Mask) -> list[Load]:
        """The largest first, and none of nothing."""
        tasks = np.flatnonzero(running & (self.weights.with_signs > 0))
        files = np.flatnonzero(self.held_files(running, ended))
        tallies, totals = (Counter[str](), Counter[str]()), (Counter[str](), Counter[str]())
        parts: list[tuple[Any, Any]] = [
            (tasks, self.weights.take(tasks)),
            (self.writers[files], self.sizes.take(files)),
        ]
        for (owners, amounts), count, total in zip(parts, tallies, totals, strict=True):
            for kind, amount in zip(self.kinds_of(owners), amounts.tolist(), strict=True):
                count[kind] += 1
                total[kind] += amount
        return [
            Load(kind, tallies[0][kind], totals[0][kind], tallies[1][kind], totals[1][kind])
            for kind, _ in (totals[0] + totals[1]).most_common()
        ]

    def amount_text(self, amount: Number) -> str:
        if self.unit_bytes is None:
            return f"{amount:,}" if isinstance(amount, int) else f"{float(amount):,.6g}"
        return size_text(amount * self.unit_bytes)


def _kind(label: Any) -> str:
    text = str(label[0] if isinstance(label, tuple) and label else label)[:500]
    if found := _NAMED.fullmatch(text):
        return found[1] or found[2]
    while found := _SERIAL.search(text):
        text = text[: found.start()]
    return text or "tasks"
