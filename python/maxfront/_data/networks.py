"""What the problems on a graph hold."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arrays import Ids
from .graph import Graph
from .labels import Labels
from .numbers import Numbers
from .problem import ProblemData

Cover: TypeAlias = Literal["nodes", "arcs", "acyclic_arcs", "chains"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GraphData(ProblemData):
    graph: Graph


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class NodeData(GraphData):
    """The items are the nodes."""

    @property
    def labels(self) -> Labels:
        return self.graph.nodes

    @property
    def weight_noun(self) -> str:
        return "weight"

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        return {"node": self.labels.take(positions), "weight": self.weights.take(positions)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PairedData(NodeData):
    #: The two nodes of each pair, as a row.
    pairs: Ids


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ArcData(GraphData):
    """The items are the arcs."""

    @property
    def labels(self) -> Labels:
        return self.graph.arc_labels

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        graph = self.graph
        tails, heads = graph.arcs[positions].T
        columns = {"source": graph.nodes.take(tails), "target": graph.nodes.take(heads)}
        return columns if graph.keys is None else columns | {"key": graph.keys.take(positions)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FrontData(ArcData):
    """The weights are the capacities."""

    #: The source and the sink.
    terminals: tuple[int, int] | None

    @property
    def weight_noun(self) -> str:
        return "capacity"

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        return super().columns(positions) | {"capacity": self.weights.take(positions)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FlowData(ArcData):
    """The weights are the lower bounds."""

    maximize: bool = False
    #: The upper bounds, on the scale of the lower ones.
    upper: Numbers | None
    #: The source and the sink.
    terminals: tuple[int, int] | None

    @property
    def exact(self) -> bool:
        return self.weights.exact and (self.upper is None or self.upper.exact)

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        return super().columns(positions) | {"lower": self.weights.take(positions)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PathCoverData(ArcData):
    """The value is a count of paths, so there are no weights."""

    weights: Numbers = field(default_factory=lambda: Numbers(np.empty(0, np.int64)))
    maximize: bool = False
    cover: Cover
    disjoint: bool
    source: int | None
