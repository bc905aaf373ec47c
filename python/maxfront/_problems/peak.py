"""The peak usage of a workflow."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.arrays import Ids, frozen
from .._data.graph import Graph
from .._data.linear import Coefficients, LinearModel
from .._data.numbers import Number, Numbers, reported
from .._data.sizes import size_in
from .._data.workflows import WorkflowData
from .._errors import InputError, counts, shown
from .._intake.arguments import check_number
from .._intake.graphs import Nodes
from .._intake.rows import take_bounds
from .._intake.workflows import take_workflow
from .._results.result import Result
from .._results.workflows import Cap, PeakResult
from .._solving.request import Outcome, Request
from .._solving.run import only_ctrl_c
from .binary_model import BinaryModel, distinct_arcs
from .networks import NodeProblem
from .search import SearchProblem

#: The share of a time limit that is kept for proving the peak with the arcs.
_FOR_THE_PEAK = 0.2
#: The share of a limit by which the sum of computed numbers may exceed it.
_NOISE = Fraction(1, 10**13)


class PeakUsage(SearchProblem, NodeProblem):
    """The most that a workflow holds at once, under any schedule on any number of processors.

    Args:
        graph: An acyclic digraph of tasks. An arc ``(u, v)`` says that ``u`` ends before ``v``
            starts.
        usage: What each task holds while it runs. Left out, it is the attribute ``usage``; else 0
            with ``files``, and the attribute ``weight`` or 1 without.
        files: ``{name: (size, writer, readers)}``. A file is held once, from its writer's start
            until its last reader ends. One that nothing reads stays.
        duration: A number for each task, for the critical path of ``cap``. ``None`` is 1.
        nodes: A count, or the labels in order.

    >>> files = {"shared": (10, "a", ["b", "c"]), "log": (1, "b", [])}
    >>> PeakUsage([("a", "b"), ("a", "c")], files=files).solve().value
    11
    """

    _name = "peak"
    _methods = ("auto",)
    _result_type: ClassVar[type[PeakResult]] = PeakResult
    _data: WorkflowData

    def __init__(
        self,
        graph: Any,
        usage: Any = ...,
        *,
        files: Any = None,
        duration: Any = None,
        nodes: Nodes = None,
    ) -> None:
        with only_ctrl_c():
            self._data = take_workflow(graph, usage, files, duration, nodes)

    def cap(self, limit: Any, *, time_limit: float | None = None) -> Cap:
        """Few arcs to add, so that no schedule exceeds ``limit``, with a short critical path.

        ``limit`` may be a text such as ``"8 GB"``. Without a ``time_limit``, it ends once it has
        arcs that it cannot readily improve, or a proof that there are none.
        """
        data, began, most = self._data, time.perf_counter(), self._limit(limit)
        if time_limit is not None:
            check_number("time_limit", time_limit, "of seconds from 0")
        seconds = None if time_limit is None else min(float(time_limit), 1e9)
        units = Fraction(most) * (1 + _NOISE * (not data.exact)) // data.weights.unit
        durations = (
            Numbers(np.ones(len(self.labels), np.int64))
            if data.durations is None
            else data.durations
        )
        with only_ctrl_c():
            limits = seconds and (1 - _FOR_THE_PEAK) * seconds, None
            found = _core.cap_workflow(
                data.core, durations.units, min(units, _core.MAX_TOTAL), limits
            )
        if found["stop_reason"] == "interrupt":
            raise KeyboardInterrupt
        capped = self._with(
            graph=Graph(self.labels, frozen(np.vstack([data.graph.arcs, found["arcs"]])))
        )
        left = None if seconds is None else max(0.0, seconds - (time.perf_counter() - began))
        result = capped.solve(time_limit=left, progress=False)
        is_within = found["status"] == "feasible" or result.bound <= most
        before, after = map(durations.number, found["lengths"])
        return Cap(
            status="feasible" if is_within else found["status"],
            stop_reason=found["stop_reason"],
            limit=reported(most, data.weights.kind),
            arcs=list(Graph(self.labels, found["arcs"]).arc_labels),
            peak=min(result.bound, reported(most, data.weights.kind))
            if is_within
            else result.bound,
            length=after,
            length_before=before,
            reason=self._why_not_within(found["bottleneck"])
            if found["status"] == "infeasible"
            else None,
            result=result,
        )

    def _limit(self, given: Any) -> Number:
        if isinstance(given, str):
            if (size := size_in(given)) is None:
                raise InputError(
                    f"limit is {shown(given)}, and must be a number, or a size such as '8 GB'"
                )
            if self._data.unit_bytes is None:
                raise InputError(
                    f"limit is {shown(given)}, but the workflow's unit is not known; give a "
                    "number in that unit"
                )
            return size / self._data.unit_bytes
        (most,) = take_bounds([given], "limit", ["the peak"], math.inf)
        if given is None or (most or 0) < 0:
            raise InputError(f"limit must be a number from 0, not {shown(given)}")
        return _core.MAX_TOTAL * self._data.weights.unit if most is None else most

    def _why_not_within(self, bottleneck: tuple[int, int] | None) -> str:
        if bottleneck is None:
            return "the tasks exceed it in every order, even one at a time"
        task, need = shown(self.labels[bottleneck[0]]), self._data.weights.number(bottleneck[1])
        return (
            f"at least {self._data.amount_text(need)} is held while {task} runs, under any schedule"
        )

    def _take_start(self, start: Any) -> Any:
        raise InputError("a peak takes no start")

    def _search(self, method: str, request: Request) -> Outcome:
        """The items of a solution are the tasks' starts and ends, in turn."""
        if request.keep > 1:
            raise InputError("a workflow has one peak; for other states, use to_program()")
        if request.pieces:
            return Outcome("gap")
        fields, classes = _core.peak_of_workflow(self._data.core, request)
        outcome = Outcome(**fields)
        states = [
            (value, np.flatnonzero(np.isin(classes, items)).astype(np.uint32))
            for value, items in outcome.solutions
        ]
        return replace(outcome, solutions=states)

    def _solution(self, units: int, items: Ids) -> dict[str, Any]:
        events = np.zeros((len(self.labels), 2), bool)
        events.flat[items] = True
        running, ended = events[:, 0] & ~events[:, 1], events[:, 1].copy()
        return {"x": running, "_ended": ended, "value": self._data.held(running, ended)}

    def _levels_in(self, result: Result) -> NDArray[Any]:
        assert isinstance(result, PeakResult)
        return np.concatenate([result.x, result._ended, result._held])

    def _fields_at(self, levels: NDArray[Any]) -> dict[str, Any]:
        running, ended = levels[: 2 * len(self.labels)].reshape(2, -1) != 0
        return self._solution(
            0, np.flatnonzero(np.column_stack([running | ended, ended])).astype(np.uint32)
        )

    def _linear_model(self) -> LinearModel:
        """Further columns say whether each task has ended, and whether each file is held."""
        data, model = self._data, BinaryModel(self._name, self._data)
        files, tasks, each = data.files, np.arange(len(self.labels)), np.arange(len(data.writers))
        ended, held = (
            model.add_columns("ended", self.labels),
            model.add_columns("held", files.labels),
        )
        model.add_sums("task", self.labels, (None, 1), (tasks, tasks, 1), (tasks, ended + tasks, 1))
        tails, heads = distinct_arcs(data.graph.arcs).T.astype(np.int64)
        arcs, writers = np.arange(len(tails)), data.writers.astype(np.int64)
        model.add_sums(
            "arc",
            range(len(arcs)),
            (None, 0),
            (arcs, heads, 1),
            (arcs, ended + heads, 1),
            (arcs, ended + tails, -1),
        )
        own = each, held + each, 1
        model.add_sums(
            "written",
            files.labels,
            (None, 0),
            own,
            (each, writers, -1),
            (each, ended + writers, -1),
        )
        most: list[Any] = [(None, size or 1) for size in files.sizes().tolist()]
        model.add_sums(
            "read",
            files.labels,
            most,
            own,
            (files.holders(), ended + files.members.astype(np.int64), 1),
        )
        plain = model.finished()
        values = Coefficients.joined([plain.objective.coefficients, Coefficients.of(data.sizes)])
        return replace(
            plain,
            objective=replace(
                plain.objective, columns=np.append(tasks, held + each), coefficients=values
            ),
        )

    def __repr__(self) -> str:
        sizes = {"task": len(self.labels), "arc": len(self._data.graph.arcs)}
        files = {"file": len(self._data.writers)} if len(self._data.writers) else {}
        return f"{type(self).__name__}({counts(sizes | files)})"
