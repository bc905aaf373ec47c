"""A digraph as the solvers take it, with the user's labels beside it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .. import _core
from .._errors import InputError, counts, shown
from .arrays import Ids
from .labels import ArcLabels, Labels


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes are positions in ``nodes``, and ``arcs`` is a C-ordered ``(m, 2)`` array of them."""

    nodes: Labels
    arcs: Ids
    #: What tells parallel arcs apart in a multigraph.
    keys: Labels | None = None

    @property
    def arc_labels(self) -> Labels:
        return ArcLabels(self.nodes, self.arcs, self.keys)

    @property
    def core(self) -> tuple[int, Ids]:
        """The graph as an argument for ``_core``."""
        return len(self.nodes), self.arcs

    def arcs_among(self, nodes: Ids) -> Ids:
        """By their positions among some distinct nodes."""
        return _core.arcs_among_nodes(self.core, nodes)

    def terminals(self, source: Any, sink: Any) -> tuple[int, int] | None:
        """The positions of two distinct terminals, or ``None`` if neither is given."""
        if source is None and sink is None:
            return None
        if source is None or sink is None:
            raise InputError("give both source and sink, or neither")
        ends = self.position("source", source), self.position("sink", sink)
        if ends[0] == ends[1]:
            raise InputError(f"source and sink must differ, and both are {shown(source)}")
        return ends

    def position(self, role: str, label: Any) -> int:
        try:
            return self.nodes.index(label)
        except ValueError:
            raise InputError(f"the {role} {shown(label)} is not a node of the graph") from None

    def __str__(self) -> str:
        return counts({"node": len(self.nodes), "arc": len(self.arcs)})
