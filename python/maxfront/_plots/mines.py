"""Pits and periods: a plan and a section of a block model, and the figures of each stage."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from .._data.blocks import BlockModel
from .._data.problem import data_of
from .._results.closures import NestedClosures, ScheduleResult
from .._results.interface import table_of
from .style import CHOSEN, INK, OTHER, PLAIN, floats, legend, names, number

_ROCK = "#e3e5e8"
#: A section is stretched until it is at most so many times as wide as high.
_FLATTEST = 3


class Stages(NamedTuple):
    model: BlockModel
    #: For each cell in the model's shape: its stage, -1 if it stays, or -2 for air.
    cells: NDArray[Any]
    #: What a stage is called, the number of the first, and how many there are. A single pit has
    #: no name, and its stages are waste and ore.
    noun: str
    first: int
    number: int


def stages_of(answer: Any) -> Stages | None:
    data = data_of(answer.problem)
    if not isinstance(model := getattr(data, "graph", None), BlockModel):
        return None
    if isinstance(answer, NestedClosures):
        stages, scale = answer.step, ("pit", 1, len(answer.values))
    elif answer.x is None:
        return None
    elif isinstance(answer, ScheduleResult):
        stages, scale = np.asarray(answer.period), ("period", 0, data.periods)
    else:
        stages, scale = np.where(answer.x, data.weights.with_signs > 0, -1), ("", 0, 2)
    cells = model.spread(stages.astype(np.int32), -2).reshape(model.geometry.shape)
    if model.cells is None:
        is_nothing = (data.weights.with_signs == 0).reshape(cells.shape)
        cells[np.logical_and.accumulate(is_nothing[::-1])[::-1]] = -2
    return Stages(model, cells, *scale)


def _cut(stages: Stages) -> int:
    """The row along x with the most of the pit."""
    taken = (stages.cells >= 0).sum(axis=(0, 2))
    return int(taken.argmax()) if taken.any() else len(taken) // 2


def plan(axes: Axes, stages: Stages) -> None:
    geometry, is_taken = stages.model.geometry, stages.cells >= 0
    ground = np.where((stages.cells > -2).any(axis=0), -1, -2)
    if stages.noun:
        first = np.where(is_taken, stages.cells, stages.number).min(axis=0)
        _show(axes, stages, np.where(is_taken.any(axis=0), first, ground), 1)
        axes.set_title(f"Plan: the {stages.noun} in which digging starts")
    else:
        _show(axes, stages, ground, 1)
        floor = np.where(
            is_taken.any(axis=0),
            geometry.origin[2] + geometry.size[2] * is_taken.argmax(axis=0),
            np.nan,
        )
        if is_taken.any():
            image = axes.imshow(
                floor, "viridis", origin="lower", extent=_extent(stages, 1), interpolation="nearest"
            )
            axes.figure.colorbar(image, ax=axes, shrink=0.8, label="z of the lowest block")
        axes.set_title("Plan: the floor of the pit")
    axes.axhline(geometry.origin[1] + geometry.size[1] * _cut(stages), color=INK, ls=":", lw=1)
    legend(axes, [("the section", INK, ":")])


def section(axes: Axes, stages: Stages) -> None:
    geometry = stages.model.geometry
    image = _show(axes, stages, stages.cells[:, _cut(stages)], 2)
    left, right, bottom, top = _extent(stages, 2)
    stretch = max(1, round((right - left) / (top - bottom) / _FLATTEST))
    axes.set_aspect(stretch)
    at = number(geometry.origin[1] + geometry.size[1] * _cut(stages), 9)
    axes.set_title(f"Section at y = {at}" + f", with heights times {stretch}" * (stretch > 1))
    if stages.noun:
        bar = axes.figure.colorbar(image, ax=axes, shrink=0.8, label=stages.noun)
        bar.locator = MaxNLocator(integer=True, min_n_ticks=1)
    pit = [] if stages.noun else [("ore", CHOSEN, "s"), ("waste", OTHER, "s")]
    legend(axes, [*pit, ("stays in the ground", _ROCK, "s")])


def _extent(stages: Stages, upward: int) -> Any:
    geometry = stages.model.geometry
    return [
        geometry.origin[axis] + geometry.size[axis] * (end - 0.5)
        for axis in (0, upward)
        for end in (0, geometry.shape[2 - axis])
    ]


def _show(axes: Axes, stages: Stages, cells: NDArray[Any], upward: int) -> Any:
    colours = (
        colormaps["viridis"].resampled(max(stages.number, 2))
        if stages.noun
        else ListedColormap([OTHER, CHOSEN])
    )
    axes.set(xlabel="x", ylabel="xyz"[upward])
    return axes.imshow(
        np.where(cells > -2, cells + stages.first, np.nan),
        colours.with_extremes(under=_ROCK),
        vmin=stages.first - 0.5,
        vmax=stages.first + stages.number - 0.5,
        origin="lower",
        extent=_extent(stages, upward),
        interpolation="nearest",
    )


def _by_stage(axes: Axes, noun: str, title: str) -> None:
    axes.set(xlabel=noun, title=title)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda own, _: number(own)))


def pit_values(axes: Axes, nested: NestedClosures) -> None:
    table = table_of(nested)
    lines = [
        ("under its own weights", OTHER, "value"),
        ("under the problem's", CHOSEN, "base_value"),
    ]
    for _, colour, name in lines:
        axes.plot(table["pit"], floats(table[name]), ".-", color=colour)
    _by_stage(axes, "pit", "Value of each pit")
    legend(axes, [(text, colour, "-") for text, colour, _ in lines])


def pit_sizes(axes: Axes, nested: NestedClosures) -> None:
    table = table_of(nested)
    axes.bar(table["pit"], table["nodes"], color=CHOSEN)
    axes.bar(table["pit"], table["nodes"] - table["added"], color=PLAIN)
    _by_stage(axes, "pit", "Nodes of each pit")
    legend(axes, [("of the pits before", PLAIN, "s"), ("added", CHOSEN, "s")])


def period_values(axes: Axes, result: Any) -> None:
    values = floats(data_of(result.problem).values(result.period))
    axes.bar(range(len(values)), values, color=CHOSEN)
    axes.plot(values.cumsum(), ".-", color=INK)
    _by_stage(axes, "period", "Discounted value")
    legend(axes, [("in the period", CHOSEN, "s"), ("so far", INK, "-")])


def period_usage(axes: Axes, subject: tuple[Any, int]) -> None:
    result, at = subject
    data = data_of(result.problem)
    periods = np.arange(data.periods)
    axes.bar(periods, floats(result.usage[data.resources[at]]), color=OTHER)
    for side in 0, 1:
        limits = [
            np.nan if (own := row.bounds[0][side]) is None else own for row in data.limits[at]
        ]
        axes.hlines(floats(limits), periods - 0.5, periods + 0.5, INK)
    name = names([data.resources[at]], 40)[0]
    _by_stage(axes, "period", f"Use of {'resource ' * isinstance(data.resources[at], int)}{name}")
    legend(axes, [("used", OTHER, "s"), ("limit", INK, "-")])
