"""An undirected graph with its packing or clique. Of a large one, the part round the solution."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from numpy.typing import NDArray

from .._data.arrays import Ids, Mask
from .._data.problem import data_of, name_of
from .._errors import counts
from . import layouts
from .style import CHOSEN, INK, PLAIN, legend, names

#: The most nodes to draw. More show more of the graph, and make the layout slower.
_MOST_NODES = 300
#: All nodes get a name up to this many, beyond which the names overlap.
_MOST_NAMED = 40
#: The most edges of each colour. More hide the nodes.
_MOST_EDGES = 2500
#: In a larger graph, the selected nodes get names if they are this few.
_MOST_SINGLED_OUT = 12


def draw(axes: Axes, result: Any) -> None:
    graph, is_clique = data_of(result.problem).graph, name_of(result.problem) == "clique"
    whole = counts({"node": len(graph.nodes), "edge": len(graph.arcs)})
    axes.set_axis_off()
    axes.set_title(whole)
    if not len(graph.nodes):
        return
    shown = _excerpt(graph.arcs, result.x, is_clique)
    if len(shown) < len(graph.nodes):
        axes.set_title(f"{whole}; {len(shown)} nodes round the solution are shown")
    place = np.full(len(graph.nodes), -1)
    place[shown] = np.arange(len(shown))
    edges = place[graph.arcs]
    edges = np.unique(np.sort(edges[(edges >= 0).all(axis=1)]), axis=0)
    points, chosen = layouts.by_springs(len(shown), edges), result.x[shown]

    inside = chosen[edges].all(axis=1)
    for own, colour in (edges[~inside], PLAIN), (edges[inside], CHOSEN):
        own = np.random.default_rng(0).permutation(own)[:_MOST_EDGES]
        alpha = float(np.clip(12 / (len(own) + 1) ** 0.5, 0.2, 1))
        axes.add_collection(
            LineCollection(
                list(points[own]), colors=to_rgba(colour, alpha), linewidths=0.9, zorder=1
            )
        )
    is_small = len(shown) <= _MOST_NAMED
    area = 90 if is_small else 26
    (across, up), rest = points.T, ~chosen
    axes.scatter(across[rest], up[rest], area * 0.6, "white", edgecolors="#7d848c", zorder=2)
    axes.scatter(across[chosen], up[chosen], area, CHOSEN, zorder=3)
    named = np.flatnonzero(is_small | (chosen & (chosen.sum() <= _MOST_SINGLED_OUT)))
    for at, label in zip(named, names(graph.nodes.take(shown[named]), 16), strict=True):
        axes.annotate(label, points[at], (6, 5), textcoords="offset points", size=8, color=INK)
    axes.margins(0.06)
    legend(axes, [("selected", CHOSEN, "o")])


def _excerpt(arcs: Ids, x: Mask, is_clique: bool) -> NDArray[Any]:
    """Grows from a clique, or from the selected node that has the most neighbours."""
    if len(x) <= _MOST_NODES:
        return np.arange(len(x))
    degrees, is_in = np.bincount(arcs.ravel(), minlength=len(x)), np.zeros(len(x), bool)
    new = np.flatnonzero(x) if is_clique and x.any() else np.array([(degrees * x + x).argmax()])
    tails, heads = arcs.T.astype(np.intp)
    # Each round is a pass over all edges, so a long thin graph gets a shorter excerpt.
    for _ in range(max(8, min(_MOST_NODES, 50_000_000 // (len(arcs) + len(x))))):
        is_in[new[: _MOST_NODES - is_in.sum()]] = True
        beside = np.concatenate([heads[is_in[tails]], tails[is_in[heads]]])
        new, links = np.unique(beside[~is_in[beside]], return_counts=True)
        new = new[np.argsort(-links, kind="stable")]
        if is_in.sum() == _MOST_NODES or (is_clique and not len(new)):
            break
        if not len(new):
            new = np.array([((degrees + 1) * ~is_in).argmax()])
    return np.flatnonzero(is_in)
