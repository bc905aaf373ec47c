"""The maximum closure."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.arrays import Mask, frozen
from .._data.blocks import BlockModel
from .._data.closures import ClosureData
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.linear import LinearModel
from .._data.numbers import Numbers
from .._errors import InputError, Stopped
from .._intake import block_models
from .._intake.arguments import check_choice
from .._intake.graph_forms import of_requirements
from .._intake.graphs import Nodes
from .._intake.libraries import is_frame
from .._intake.nesting import Revenues, Vectors
from .._intake.tables.blocks import read_block_frame
from .._results.certificates import PitCertificate
from .._results.closures import NestedClosures
from .._results.result import Result
from .._solving.progress import ProgressOption
from .._solving.run import Limits, Run, only_ctrl_c
from .binary_model import BinaryModel, distinct_arcs
from .networks import NodeProblem, Prefer, node_data, prefers_largest


class MaxClosure(NodeProblem):
    """The heaviest node set that holds ``u`` whenever it holds ``v``, for every arc ``(u, v)``.

    This is project selection, and the ultimate pit of a mine.

    Args:
        graph: Any digraph, with its arcs from a prerequisite to what needs it.
        weight: A number for each node; ``-inf`` forbids the node. Left out, it is the attribute
            ``weight``, else 1.
        nodes: A count, or the labels in order.

    >>> MaxClosure([("road", "p"), ("road", "q")], {"p": 4, "q": 3, "road": -5}).solve().value
    2
    """

    _name = "closure"
    _data: ClosureData

    def __init__(self, graph: Any, weight: Any = ..., *, nodes: Nodes = None) -> None:
        self._data = ClosureData(**vars(node_data(self._name, graph, weight, nodes)))

    @classmethod
    def from_blocks(
        cls, blocks: Any, value: Any = ..., *, slope: Any = 45, benches: int = 8, size: Any = None
    ) -> MaxClosure:
        """The ultimate pit of a block model. Its arcs are never listed.

        Args:
            blocks: An array of values, indexed ``[z, y, x]`` with z upward, in which NaN is air. Or
                a data frame with the centres ``x``, ``y`` and ``z``, whose missing cells are air.
                The nodes are the cells in C order, or the rows.
            value: For a frame, the heading of the values, or a number for each row.
            slope: In degrees from the horizontal, or ``{azimuth: angle}``, between which it is
                interpolated. An azimuth runs clockwise from the y axis.
            benches: Up to this height the slope is exact. Above, it follows by chains.
            size: ``(dx, dy, dz)`` of a block. Left out, it is the step of the centres, or 1.

        >>> MaxClosure.from_blocks([[[-1, 5, -1]], [[-1, -1, -1]]]).solve().selected
        [1, 3, 4, 5]
        """
        slopes = block_models.Slopes(slope, benches, size)
        if is_frame(blocks):
            return cls._of(read_block_frame(blocks, value, slopes))
        if value is not ...:
            raise InputError("an array holds the values itself; value is for a data frame")
        graph, weights = block_models.of_array(blocks, slopes)
        return cls._of(ClosureData(graph=graph, weights=weights))

    @classmethod
    def from_requirements(
        cls, requirements: Mapping[Any, Iterable[Any]], weight: Any
    ) -> MaxClosure:
        """From ``{item: prerequisites}``. An item that only ``weight`` names requires nothing.

        >>> MaxClosure.from_requirements({"p": ["road"]}, {"p": 4, "road": -5}).solve().selected
        []
        """
        return cls(of_requirements(requirements, weight), weight)

    def solve(
        self,
        method: str = "auto",
        *,
        prefer: Prefer = "smallest",
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> Result:
        """Finds a maximum closure: of several, the smallest or the largest."""
        check_choice("method", method, ["auto"])
        largest = prefers_largest(prefer)
        run = Run(self, Result, time_limit, threads, progress)
        return self._finish(run, lambda own: own._solve(run, largest))

    def closures(self) -> Iterator[list[Any]]:
        """Yields each maximum closure once, lazily, as a list like ``selected``."""
        data = self._data
        arguments = data.graph.core, data.weights.units, data.weights.infinite
        return self._optima(lambda: _core.all_closures(*arguments))

    def nested(self, weights: Any = None, *, factors: Any = None) -> NestedClosures:
        """The smallest best closures under a sequence of weight vectors, each nowhere below the one
        before. In their place, rising ``factors`` multiply the problem's own positive weights.

        >>> MaxClosure([("a", "b")], {"a": -3, "b": 4}).nested(factors=[0.5, 1]).values
        [0.0, 1]
        """
        data = self._data
        if (weights is None) == (factors is None):
            raise InputError("give either weights or factors")
        vectors = Revenues(data, factors) if weights is None else Vectors(data, weights)
        if not len(vectors):
            raise InputError("there is no weight vector or factor; give one at least")
        with only_ctrl_c():
            step = frozen(_steps(data.graph, vectors))
        inside = np.flatnonzero(step >= 0)
        inside = inside[step[inside].argsort(kind="stable")]
        ends = np.bincount(step[inside], minlength=len(vectors)).cumsum().tolist()
        values = [vectors.at(at, inside[:end]).sum() for at, end in enumerate(ends)]
        given = vectors.factors if isinstance(vectors, Revenues) else None
        return NestedClosures(problem=self, values=values, step=step, factors=given)

    def _solve(self, run: Run[Result], largest: bool) -> Result:
        graph, weights = self._data.graph, self._data.weights
        solution, x = _solved(graph, weights, largest, run.limits)
        if not isinstance(graph, BlockModel):
            return self._result(run, solution, x)
        assert solution.flow_arcs is not None
        proof = PitCertificate(weights, frozen(solution.flow_arcs), frozen(solution.flow_amounts))
        return self._result(run, solution, x, certificate=proof)

    def _linear_model(self) -> LinearModel:
        model = BinaryModel(self._name, self._data)
        model.add_pairs("arc", distinct_arcs(self._data.graph.arcs), (-1, 1), (None, 0))
        return model.finished()


def _solved(
    graph: Graph, weights: Numbers, largest: bool, limits: Limits
) -> tuple[_core.Solution, Mask]:
    """Also returns the nodes of the closure."""
    if not isinstance(graph, BlockModel):
        solution = _core.max_closure(graph.core, weights.units, weights.infinite, largest, limits)
        return solution, solution.members
    units, forbidden = graph.spread(weights.units), graph.cells_of(weights.infinite)
    solution = _core.ultimate_pit(graph.pattern, units, forbidden, largest, limits)
    return solution, solution.members if graph.cells is None else solution.members[graph.cells]


def best_closure(graph: Graph, weights: Numbers, limits: Limits = (None, None)) -> Mask:
    """The smallest. It raises ``Stopped`` if the limits end it."""
    solution, x = _solved(graph, weights, False, limits)
    if solution.stop_reason != "done":
        raise Stopped(solution.stop_reason)
    return x


def _steps(graph: Graph, vectors: Vectors | Revenues) -> NDArray[np.int32]:
    """By bisection: a closure lies between two known ones, so only that ring is solved."""
    step, last = np.full(len(graph.nodes), -1, np.int32), len(vectors) - 1
    nodes = np.flatnonzero(best_closure(graph, vectors.at(last, None))).astype(np.uint32)
    step[nodes] = last
    # Each with the graph that it is a part of, its positions there, and its first and last step.
    rings = [(nodes, graph, nodes, 0, last)]
    while rings:
        nodes, whole, positions, first, last = rings.pop()
        if first < last and len(nodes):
            ring, middle = (
                Graph(Labels(range(len(nodes))), whole.arcs_among(positions)),
                (first + last) // 2,
            )
            is_inner = best_closure(ring, vectors.at(middle, nodes))
            inner, outer = (np.flatnonzero(own).astype(np.uint32) for own in (is_inner, ~is_inner))
            step[nodes[inner]] = middle
            rings += [
                (nodes[inner], ring, inner, first, middle),
                (nodes[outer], ring, outer, middle + 1, last),
            ]
    return step
