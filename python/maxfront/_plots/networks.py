"""A digraph from left to right, with its solution. In a large one, a dot stands for many nodes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.patches import FancyArrowPatch
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from .._data.arrays import Ids, Mask
from .._data.networks import PairedData
from .._data.problem import data_of, name_of
from .._errors import counts
from .._problems.networks import ArcProblem
from .._results.certificates import NodeCertificate
from .._results.interface import source_side_of, walks_of
from . import items, layouts
from .style import (
    CHOSEN,
    INK,
    OTHER,
    PLAIN,
    SERIES,
    floats,
    legend,
    names,
    number,
    series,
)

#: Nodes get names up to this many stages. With more, the names are too short to read.
_MOST_NAMED_STAGES = 14
#: And up to this many nodes in a stage, beyond which their boxes overlap.
_MOST_NAMED_PER_STAGE = 20
#: The most chosen arcs that have their number beside them.
_MOST_NUMBERED = 20
#: And up to this many arcs, each of which is then an arrow that is slow to draw.
_MOST_ARROWS = 150
#: Nodes get a dot each up to this many. More run into each other.
_MOST_DOTS = 600
#: And up to this many arcs, each of which is then a line. More hide the dots.
_MOST_SINGLE_ARCS = 2000
#: Beyond that, nodes share the cells of a grid. More columns show more stages, with smaller dots.
_GRID_COLUMNS = 44
#: More rows show more of each stage, with smaller dots.
_GRID_ROWS = 22
#: The lines of each colour on the grid. More show lighter arcs too, and hide the heavy ones.
_MOST_LINES = 700


@dataclass
class _Drawing:
    arcs: Ids
    stage: NDArray[np.int64]
    height: NDArray[np.float64]
    #: The nodes to colour, and their colour.
    marked: Mask
    colour: str
    #: The arcs to colour, and what each of them carries.
    chosen: Mask
    amounts: NDArray[np.float64]
    #: The first stage beyond a front.
    cut: int | None
    #: The nodes of each path of a cover.
    paths: list[Ids]


def draw(axes: Axes, result: Any) -> None:
    graph, side = data_of(result.problem).graph, source_side_of(result)
    count, arcs = len(graph.nodes), graph.arcs
    axes.set_axis_off()
    axes.set_title(str(graph))
    if not count:
        return
    marked, chosen, amounts = np.zeros(count, bool), np.zeros(len(arcs), bool), np.ones(len(arcs))
    if result.x is None:
        entries = []
        if isinstance(result.certificate, NodeCertificate):
            marked[list(map(graph.nodes.positions().__getitem__, result.certificate.nodes))] = True
            entries = [("to blame", CHOSEN, "o")]
    elif isinstance(result.problem, ArcProblem):
        chosen, marked = result.x, marked if side is None else side
        amounts[chosen] = floats(items.amounts(result)[1])
        noun = {"front": "front", "flow": "flow", "paths": "on a path"}[name_of(result.problem)]
        entries = [*[("source side", OTHER, "o")] * (side is not None), (noun, CHOSEN, "-")]
    else:
        marked, entries = result.x, [("selected", CHOSEN, "o")]
    stage = layouts.stages(count, arcs, side)
    cut = int(stage[side].max()) + 1 if side is not None and side.any() and not side.all() else None
    colour = CHOSEN if side is None else OTHER
    walks = walks_of(result)
    paths = np.split(walks[1], walks[2][:-1]) if walks and len(walks[2]) else []
    if paths:
        named = [(f"path {at + 1}", series(at), "-") for at in range(len(paths[: len(SERIES)]))]
        entries = named if len(paths) <= len(SERIES) else [("a colour for each path", INK, "-")]
    heights = layouts.heights(stage, arcs)
    drawing = _Drawing(arcs, stage, heights, marked, colour, chosen, amounts, cut, paths)

    sizes = np.bincount(stage)
    if (
        len(sizes) <= _MOST_NAMED_STAGES
        and sizes.max() <= _MOST_NAMED_PER_STAGE
        and len(arcs) <= _MOST_ARROWS
    ):
        entries = _draw_named(axes, drawing, result) or entries
    elif count <= _MOST_DOTS and len(arcs) <= _MOST_SINGLE_ARCS:
        _draw_dots(axes, drawing, np.arange(count))
    else:
        drawing, cells = _on_grid(drawing)
        _draw_dots(axes, drawing, cells)
        axes.set_title(
            f"{graph}; a dot stands for up to {counts({'node': int(np.bincount(cells).max())})}"
        )
    if drawing.cut is not None:
        axes.axvline(drawing.cut - 0.5, color=CHOSEN, ls="--", lw=1, zorder=0)
    axes.set(xlim=(-0.6, drawing.stage.max() + 0.6), ylim=(-0.56, 0.56))
    legend(axes, entries)


def _widths(amounts: NDArray[Any], most: float) -> NDArray[np.float64]:
    shares: NDArray[np.float64] = np.sqrt(amounts / (amounts.max(initial=0) or 1))
    return most * (0.25 + 0.75 * shares)


def _draw_named(axes: Axes, drawing: _Drawing, result: Any) -> list[tuple[str, str, str]] | None:
    """Returns a legend, if it has its own."""
    data = data_of(result.problem)
    points, labels = np.column_stack([drawing.stage, drawing.height]), data.graph.nodes
    most = int(np.clip(100 // (drawing.stage.max() + 1), 8, 24))
    boxes = []
    for (across, up), label, is_marked in zip(
        points, names(labels, most), drawing.marked, strict=True
    ):
        box = {
            "boxstyle": "round,pad=0.3",
            "fc": drawing.colour if is_marked else "white",
            "ec": drawing.colour if is_marked else PLAIN,
        }
        text = axes.text(across, up, label, ha="center", va="center", size=8, bbox=box, zorder=2)
        text.set_color("white" if is_marked else INK)
        boxes.append(text.get_bbox_patch())
    seen = Counter[frozenset[int]]()

    def arrow(tail: int, head: int, colour: str, width: float) -> FancyArrowPatch:
        """Bends round the nodes and arrows that would be in its way."""
        seen[ends := frozenset([tail, head])] += 1
        span = points[head, 0] - points[tail, 0]
        is_level = abs(points[head, 1] - points[tail, 1]) < 0.05 * span
        bend = -0.15 * min(seen[ends] - 1 + (span < 1 or (span > 1 and is_level)), 5)
        patch = FancyArrowPatch(
            points[tail],
            points[head],
            patchA=boxes[tail],
            patchB=boxes[head],
            arrowstyle="-|>",
            mutation_scale=10,
            connectionstyle=f"arc3,rad={bend}",
            color=colour,
            lw=width,
            zorder=3 if colour != PLAIN else 2.5,
        )
        axes.add_patch(patch)
        return patch

    paths, widths = drawing.paths, _widths(drawing.amounts * drawing.chosen, 3)
    is_numbered = drawing.chosen.sum() <= _MOST_NUMBERED
    numbers = iter(items.amounts(result)[1] if drawing.chosen.any() else [])
    for (tail, head), is_chosen, width in zip(
        drawing.arcs.tolist(), drawing.chosen, widths, strict=True
    ):
        amount = number(next(numbers), 4) if is_chosen else ""
        if tail == head or (is_chosen and paths):
            continue
        patch = arrow(tail, head, CHOSEN if is_chosen else PLAIN, width if is_chosen else 0.8)
        if is_chosen and is_numbered:
            _write_on(axes, patch, points[[tail, head]], amount)
    for at, path in enumerate(paths):
        for tail, head in dict.fromkeys(pairwise(path.tolist())):
            arrow(tail, head, series(at), 1.8)
        boxes[path[0]].set(edgecolor=series(at), linewidth=2)
    if not isinstance(data, PairedData):
        return None
    for pair in data.pairs:
        axes.plot(*points[pair].T, color=OTHER, ls=":", lw=1.2, zorder=1)
    return [("selected", CHOSEN, "o"), ("pair", OTHER, ":")]


def _write_on(axes: Axes, arrow: FancyArrowPatch, ends: NDArray[np.float64], text: str) -> None:
    """Two fifths of the way along, where crossing arrows are still apart."""

    def place(renderer: Any) -> Any:
        connect: Any = arrow.get_connectionstyle()
        curve = connect(*axes.transData.transform(ends)).vertices
        point = np.array([0.36, 0.48, 0.16]) @ curve[:3]
        return Bbox([point, point])

    box = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.9}
    axes.annotate(
        text,
        (0, 0),
        xycoords=place,
        ha="center",
        va="center",
        size=8,
        color=CHOSEN,
        bbox=box,
        zorder=4,
    )


def _on_grid(drawing: _Drawing) -> tuple[_Drawing, NDArray[Any]]:
    """The drawing with its nodes moved to a grid, and the cell of each."""
    stages, cut = int(drawing.stage.max()) + 1, drawing.cut or 0
    step = -(-stages // _GRID_COLUMNS)
    column = (drawing.stage - cut) // step
    first, row = (
        column.min(),
        np.minimum((drawing.height + 0.5) * _GRID_ROWS, _GRID_ROWS - 1).astype(int),
    )
    moved = replace(
        drawing,
        stage=column - first,
        height=(row + 0.5) / _GRID_ROWS - 0.5,
        cut=drawing.cut and -int(first),
    )
    return moved, moved.stage * _GRID_ROWS + row


def _draw_paths(axes: Axes, paths: list[Ids], cells: NDArray[Any], points: NDArray[Any]) -> None:
    """Some from all parts of the cover, if there are too many lines."""
    segments, colours = list[Any](), list[str]()
    for at in np.random.default_rng(0).permutation(len(paths))[:_MOST_LINES].tolist():
        own = cells[paths[at]]
        steps = np.unique(np.column_stack([own[:-1], own[1:]]), axis=0)[:_MOST_SINGLE_ARCS]
        segments += list(points[steps])
        colours += [series(at)] * len(steps)
        if len(segments) > _MOST_SINGLE_ARCS * (1 + (len(points) == len(cells))):
            break
    axes.add_collection(LineCollection(segments, colors=colours, linewidths=1, alpha=0.8, zorder=1))


def _draw_dots(axes: Axes, drawing: _Drawing, cells: NDArray[Any]) -> None:
    sizes = np.bincount(cells)
    points = np.zeros((len(sizes), 2))
    points[cells] = np.column_stack([drawing.stage, drawing.height])
    links = cells[drawing.arcs[:, 0]].astype(np.int64) * len(sizes) + cells[drawing.arcs[:, 1]]
    for own, colour, most in (~drawing.chosen, PLAIN, 0.7), (drawing.chosen, CHOSEN, 1.5):
        if drawing.paths and colour == CHOSEN:
            _draw_paths(axes, drawing.paths, cells, points)
            continue
        totals = np.bincount(links[own], drawing.amounts[own] + 1e-300)
        kept = np.flatnonzero(totals)
        if sizes.max() > 1:
            ties = np.random.default_rng(0).random(len(kept))
            kept = kept[np.lexsort([ties, totals[kept]])[-_MOST_LINES:]]
        segments = points[np.column_stack(divmod(kept, len(sizes)))]
        alpha = float(np.clip(6 / (len(kept) + 1) ** 0.5, 0.2, 0.9))
        axes.add_collection(
            LineCollection(
                list(segments),
                colors=to_rgba(colour, alpha),
                linewidths=_widths(totals[kept], most),
                zorder=1,
            )
        )
    used = np.flatnonzero(sizes)
    shares = np.bincount(cells, drawing.marked)[used] / sizes[used]
    # A dot with any selected node must show, however many others it has.
    shades = np.where(shares > 0, 0.35 + 0.65 * shares, 0)
    colours = LinearSegmentedColormap.from_list("", [PLAIN, drawing.colour])(shades)
    areas = 16 if sizes.max() == 1 else 8 + 90 * sizes[used] / sizes.max()
    axes.scatter(points[used, 0], points[used, 1], s=areas, c=colours, linewidths=0, zorder=2)
