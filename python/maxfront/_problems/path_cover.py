"""The minimum path cover."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from .. import _core
from .._arguments import check_choice, check_flag
from .._certificates import NodeCertificate
from .._errors import InputError, shown
from .._intake.graphs import GraphInput, Nodes
from .._progress import ProgressOption
from .._result import PathResult
from .._run import Run
from .networks import ArcProblem


class MinPathCover(ArcProblem):
    """The fewest paths through all nodes, or through all arcs that lie on no cycle.

    Where there are cycles, the paths are walks. A result's ``x`` marks the arcs that they use.

    Args:
        graph: Any digraph.
        cover: ``"nodes"`` or ``"arcs"``.
        disjoint: Whether each node must be on exactly one path. That needs an acyclic graph and
            ``cover="nodes"``.
        nodes: A count, or the labels in order.

    >>> MinPathCover([("a", "c"), ("b", "c"), ("c", "d")]).solve().value
    2
    """

    _name = "paths"
    _result_type = PathResult
    _maximize = False

    def __init__(
        self,
        graph: Any,
        *,
        cover: Literal["nodes", "arcs"] = "nodes",
        disjoint: bool = False,
        nodes: Nodes = None,
    ) -> None:
        check_choice("cover", cover, ["nodes", "arcs"])
        check_flag("disjoint", disjoint)
        if disjoint and cover == "arcs":
            raise InputError("disjoint=True needs cover='nodes'")
        given = GraphInput(graph, nodes, self._name)
        self._graph, self._reading = given.graph, given.reading
        self._of_arcs, self._disjoint = cover == "arcs", bool(disjoint)
        if disjoint and (arc := _core.first_arc_on_a_cycle(self._graph.core)) is not None:
            label = shown(self.labels[arc])
            raise InputError(f"disjoint=True needs an acyclic graph; arc {label} is on a cycle")

    def solve(
        self,
        method: str = "auto",
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> PathResult:
        """Finds a least cover. A solve that is stopped has no paths to show."""
        check_choice("method", method, ["auto"])
        run = Run(self, PathResult, time_limit, threads, progress)
        return run.finish(lambda: self._solve(run))

    @property
    def _exact(self) -> bool:
        return True

    def _solve(self, run: Run[PathResult]) -> PathResult:
        graph = self._graph
        nodes, ends, used, witness = _core.min_path_cover(
            graph.core, self._of_arcs, self._disjoint, run.limits
        )
        return run.result(
            "optimal",
            value=len(ends),
            bound=len(ends),
            x=used,
            certificate=NodeCertificate(graph.nodes, np.flatnonzero(witness)),
            _walks=(graph.nodes, nodes, ends),
        )
