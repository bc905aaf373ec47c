"""What the problems on a weighted digraph share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Literal, TypeAlias, TypeVar

from .. import _core
from .._data.arrays import Mask, Units
from .._data.labels import Labels
from .._data.networks import ArcData, GraphData, NodeData
from .._errors import TooCoarse
from .._intake.arguments import check_choice
from .._intake.graphs import GraphInput, Nodes
from .._results.certificates import FlowCertificate
from .._results.result import Result
from .._solving.run import Run, only_ctrl_c
from .base import Problem

Prefer: TypeAlias = Literal["smallest", "largest"]

_P = TypeVar("_P", bound="NetworkProblem")
_R = TypeVar("_R", bound=Result)


def prefers_largest(prefer: Prefer) -> bool:
    check_choice("prefer", prefer, ["smallest", "largest"])
    return prefer == "largest"


def node_data(name: str, graph: Any, weight: Any, nodes: Nodes) -> NodeData:
    """From the arguments of the problem of that name."""
    given = GraphInput(graph, nodes, name, weight=weight)
    return NodeData(graph=given.graph, weights=given.node_weights(), reading=given.reading)


class NetworkProblem(Problem):
    """A digraph with one number for each item of ``labels``."""

    _data: GraphData

    def _finish(self: _P, run: Run[_R], solve: Callable[[_P], _R]) -> _R:
        """Solves again on finer numbers, if the answer turns on the least."""

        def solve_finely() -> _R:
            try:
                return solve(self)
            except TooCoarse:
                run.problem = finer = self._with(weights=self._data.weights.finest())
                return solve(finer)

        return run.finish(solve_finely)

    def _result(
        self,
        run: Run[_R],
        solution: _core.Solution,
        x: Mask,
        base_flow: Units | None = None,
        **fields: Any,
    ) -> _R:
        """The result for a solution of the closure kernel."""
        weights, done = self._data.weights, solution.stop_reason == "done"
        value = weights.total(x, solution.value)
        if "certificate" not in fields:
            flow = solution.flow_arcs, solution.flow_amounts, base_flow
            fields["certificate"] = FlowCertificate(self._data.graph, weights, *flow)
        return run.result(
            "optimal" if done else "feasible",
            solution.stop_reason,
            value=value,
            bound=value if done else max(value, weights.number(solution.bound)),
            x=x,
            **fields,
        )

    def _optima(self, start: Callable[[], _core.Listing | None]) -> Iterator[list[Any]]:
        """Each optimum of a listing, which is not started before the first is asked for."""
        with only_ctrl_c():
            listing = start()
        if listing is not None:
            label = self.labels.take(listing.candidates).__getitem__
            for positions in listing:
                yield list(map(label, positions))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._data.graph})"


class NodeProblem(NetworkProblem):
    """Chooses nodes."""

    _data: NodeData

    @property
    def labels(self) -> Labels:
        """The nodes, in the order of a result's ``x``."""
        return self._data.labels


class ArcProblem(NetworkProblem):
    """Chooses arcs."""

    _data: ArcData

    @property
    def labels(self) -> Labels:
        """The arcs as ``(u, v)``, or ``(u, v, key)`` in a multigraph, in the order of ``x``."""
        return self._data.labels
