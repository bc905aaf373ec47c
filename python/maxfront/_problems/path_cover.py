"""The minimum path cover."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.arrays import Ids, Mask
from .._data.networks import Cover, PathCoverData
from .._errors import InputError, listed, shown
from .._intake.arguments import check_choice, check_flag
from .._intake.graphs import GraphInput, Nodes
from .._results.certificates import NodeCertificate
from .._results.result import PathResult, Walks
from .._solving.progress import ProgressOption
from .._solving.run import Run
from .networks import ArcProblem

#: A reason names one less than this of what cannot be reached.
_NAMED = 5


class MinPathCover(ArcProblem):
    """The fewest paths through all nodes, or through all arcs.

    Where there are cycles, the paths are walks. A result's ``x`` marks the arcs that they use.

    Args:
        graph: Any digraph.
        cover: ``"nodes"``; ``"arcs"``; ``"acyclic_arcs"``, for those that lie on no cycle; or
            ``"chains"``, which hold every node once, and in which each node reaches the next.
        disjoint: Whether each node must be on exactly one path. That needs an acyclic graph and
            ``cover="nodes"``.
        source: The node at which every walk starts. It goes with neither chains nor ``disjoint``.
        nodes: A count, or the labels in order.

    >>> MinPathCover([("a", "c"), ("b", "c"), ("c", "d")]).solve().value
    2
    """

    _name = "paths"
    _result_type = PathResult
    _data: PathCoverData

    def __init__(
        self,
        graph: Any,
        *,
        cover: Cover = "nodes",
        disjoint: bool = False,
        source: Hashable = None,
        nodes: Nodes = None,
    ) -> None:
        check_choice("cover", cover, get_args(Cover))
        check_flag("disjoint", disjoint)
        if disjoint and cover != "nodes":
            raise InputError("disjoint=True needs cover='nodes'")
        if source is not None and (disjoint or cover == "chains"):
            raise InputError(
                "source cannot start all paths if each node is on only one; leave it out, or "
                "use cover='nodes' without disjoint"
            )
        given = GraphInput(graph, nodes, self._name)
        self._data = PathCoverData(
            graph=given.graph,
            cover=cover,
            disjoint=bool(disjoint),
            source=None if source is None else given.graph.position("source", source),
            reading=given.reading,
        )
        if disjoint and (arc := _core.first_arc_on_a_cycle(self._data.graph.core)) is not None:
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

    def _covering(self, cover: Cover) -> MinPathCover:
        data = self._data
        source = None if data.source is None else data.graph.nodes[data.source]
        other = MinPathCover(data.graph, cover=cover, disjoint=data.disjoint, source=source)
        return other._with(reading=data.reading)

    def _solve(self, run: Run[PathResult]) -> PathResult:
        data = self._data
        graph, are_chains = data.graph, data.cover == "chains"
        cover = "nodes" if are_chains else data.cover
        found = _core.min_path_cover(graph.core, cover, data.disjoint, data.source, run.limits)
        if not isinstance(found, tuple):
            return self._unreachable(run, found)
        nodes, ends, used, witness = found
        walks = graph.nodes, nodes, ends
        return run.result(
            "optimal",
            value=len(ends),
            bound=len(ends),
            x=used,
            certificate=NodeCertificate(graph.nodes, np.flatnonzero(witness)),
            _walks=self._chains(nodes, ends) if are_chains else walks,
            _routes=walks if are_chains else None,
        )

    def _chains(self, nodes: Ids, ends: NDArray[Any]) -> Walks:
        """Each node stays where a walk first passes it."""
        firsts = np.full(len(self._data.graph.nodes), len(nodes))
        np.minimum.at(firsts, nodes, np.arange(len(nodes)))
        firsts.sort()
        return self._data.graph.nodes, nodes[firsts], firsts.searchsorted(ends.astype(np.intp))

    def _unreachable(self, run: Run[PathResult], reached: Mask) -> PathResult:
        data = self._data
        graph, missed = data.graph, ~reached
        if data.cover != "nodes":
            tails, heads = graph.arcs.T
            missed = missed[tails]
            if data.cover == "acyclic_arcs":
                component = _core.strong_components(graph.core)
                missed &= component[tails] != component[heads]
        labels = graph.nodes if data.cover == "nodes" else graph.arc_labels
        names = listed(labels.take(np.flatnonzero(missed)[:_NAMED]), "or", most=_NAMED - 1)
        return run.result(
            "infeasible",
            reason=f"no walk from {shown(graph.nodes[data.source or 0])} reaches {names}",
            certificate=NodeCertificate(graph.nodes, np.flatnonzero(reached)),
        )
