"""The minimum flow."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from .. import _core
from .._data.arrays import Mask, Units
from .._data.networks import FlowData
from .._data.numbers import Numbers
from .._errors import listed, shown
from .._intake.arguments import check_choice
from .._intake.bounds import on_one_scale
from .._intake.graphs import GraphInput, Nodes
from .._results.certificates import NodeCertificate
from .._results.result import FlowResult
from .._solving.progress import ProgressOption
from .._solving.run import Run
from .networks import ArcProblem


class MinFlow(ArcProblem):
    """The least flow that keeps every arc within its bounds.

    With terminals, flow is conserved at all other nodes, and its value is the source's net outflow,
    which can be negative or unbounded. Without them, flow may start and end anywhere, the value is
    the flow started, and circulation is free.

    Args:
        graph: Any digraph.
        lower: A number of 0 or more for each arc. Left out, it is the attribute ``lower``, else
            ``weight``, else 1.
        upper: A number for each arc, with ``inf`` for no limit. ``None`` is no limit on any arc.
            Left out, it is the attribute ``upper``, else ``capacity``, else no limit.
        source: Where flow starts. Give both terminals or neither.
        sink: Where it ends.
        nodes: A count, or the labels in order.

    >>> MinFlow([("s", "a"), ("a", "t")], [2, 5], source="s", sink="t").solve().flow.tolist()
    [5, 5]
    """

    _name = "flow"
    _result_type = FlowResult
    _data: FlowData

    def __init__(
        self,
        graph: Any,
        lower: Any = ...,
        upper: Any = ...,
        *,
        source: Hashable = None,
        sink: Hashable = None,
        nodes: Nodes = None,
    ) -> None:
        given = GraphInput(graph, nodes, self._name, lower=lower, upper=upper)
        least, most = on_one_scale(given.arc_weights("lower"), given.upper_bounds())
        self._data = FlowData(
            graph=given.graph,
            weights=least,
            upper=most,
            terminals=given.graph.terminals(source, sink),
            reading=given.reading,
        )

    def solve(
        self,
        method: str = "auto",
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> FlowResult:
        """Finds a least flow. If there is none, ``reason`` names the nodes or arcs that cause it.

        ``method="layered"`` builds a feasible flow, and lowers it by layered networks, in O(n³).
        """
        check_choice("method", method, ["auto", "layered"])
        run = Run(self, FlowResult, time_limit, threads, progress)
        return run.finish(lambda: self._solve(run, method == "layered"))

    def _solve(self, run: Run[FlowResult], layered: bool) -> FlowResult:
        data = self._data
        graph, lower, upper = data.graph, data.weights, None
        if data.upper is not None:
            upper = data.upper.units.copy()
            upper[data.upper.infinite] = -1
            for arc in np.flatnonzero((upper >= 0) & (upper < lower.units)).tolist():
                return self._crossed_bounds(run, arc, upper)
        found = _core.min_flow(graph.core, lower.units, upper, data.terminals, layered, run.limits)
        if isinstance(found, tuple):
            array, detail = found
            if isinstance(detail, bool):
                return self._imbalance(run, array, detail)
            return self._unbounded(run, array, detail)
        return run.result(
            "optimal" if found.stop_reason == "done" else "feasible",
            found.stop_reason,
            value=lower.number(found.value),
            bound=lower.number(found.bound),
            x=found.flow_amounts > 0,
            certificate=NodeCertificate(graph.nodes, found.members.nonzero()[0]),
            _units=found.flow_amounts,
        )

    def _crossed_bounds(self, run: Run[FlowResult], arc: int, upper: Units) -> FlowResult:
        data = self._data
        least, most = (
            data.weights.number(int(units[arc])) for units in (data.weights.units, upper)
        )
        return run.result(
            "infeasible",
            reason=f"arc {shown(self.labels[arc])} must carry at least {least}, and at most {most}",
            certificate=NodeCertificate(data.graph.nodes, data.graph.arcs[arc]),
        )

    def _imbalance(self, run: Run[FlowResult], nodes: Mask, overdrawn: bool) -> FlowResult:
        """More must cross the border of ``nodes`` one way than can cross it back."""
        data = self._data
        tail_inside, head_inside = nodes[data.graph.arcs].T
        crossing = {"leave": tail_inside & ~head_inside, "enter": head_inside & ~tail_inside}
        must, can = ("leave", "enter") if overdrawn else ("enter", "leave")

        def total(bounds: Numbers, arcs: Mask, doing: str) -> str:
            amount = bounds.number(sum(bounds.units[arcs].tolist()))
            return f"{amount} {doing}, by {listed(self.labels.where(arcs))}"

        names = data.graph.nodes.where(nodes)
        place = f"node{'s' * (len(names) > 1)} {listed(names)}"
        forced = crossing[must] & (data.weights.units > 0)
        way_back = f"no arc can {can}"
        if data.upper is not None and crossing[can].any():
            way_back = f"at most {total(data.upper, crossing[can], f'can {can}')}"
        demand = total(data.weights, forced, f"must {must} {place}")
        return run.result(
            "infeasible",
            reason=f"at least {demand}; {way_back}",
            certificate=NodeCertificate(data.graph.nodes, np.flatnonzero(nodes)),
        )

    def _unbounded(self, run: Run[FlowResult], units: Units, path: list[int]) -> FlowResult:
        nodes = self._data.graph.nodes
        return run.result(
            "unbounded",
            reason=f"any amount can flow back from the sink to the source: {nodes.path_text(path)}",
            certificate=NodeCertificate(nodes, np.array(path)),
            _units=units,
        )
