"""The best value and the bound of a search, over time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, NullFormatter
from numpy.typing import NDArray

from .._data.problem import data_of
from .._results.interface import history_of
from .style import CHOSEN, OTHER, floats, legend, number

#: Figures that are this many times as far from the last value as the usual ones are cut off.
_REACH = 5


def has_figures(result: Any) -> bool:
    return bool(history_of(result)) and (result.value is not None or abs(result.bound) != math.inf)


def _figures(result: Any) -> NDArray[np.float64]:
    """Rows of the seconds, the value and the bound, with NaN for what is missing."""

    best = max if data_of(result.problem).maximize else min
    rows, is_bounded = [], False
    for seconds, value, rest in history_of(result):
        # Once the rest has had a bound, it lacks one only when nothing is left of it.
        is_bounded |= rest is not None
        known = [each for each in (value, rest) if each is not None and is_bounded]
        rows.append([seconds, math.nan if value is None else value, best(known, default=math.nan)])
    last = [
        math.nan if each is None or abs(each) == math.inf else each
        for each in (result.value, result.bound)
    ]
    rows.append([max(result.stats.seconds, rows[-1][0]), *last])
    return floats(each for row in rows for each in row).reshape(-1, 3)


def draw(axes: Axes, result: Any) -> None:
    figures = _figures(result)
    seconds = np.maximum(figures[:, 0], 1e-6)
    for own, colour, width in zip(figures.T[1:], [CHOSEN, OTHER], [2.4, 1.2], strict=True):
        axes.step(seconds, own, where="post", color=colour, linewidth=width)
        axes.plot(seconds[-1], own[-1], "o", color=colour, markersize=3 * width)
    if seconds[-1] > 100 * seconds[0]:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_formatter(EngFormatter("s"))
    axes.yaxis.set_major_formatter(lambda value, _: number(value))

    last = figures[-1, 1:][~np.isnan(figures[-1, 1:])]
    offsets = np.unique(figures[:, 1:][~np.isnan(figures[:, 1:])]) - last[0]
    if offsets.any():
        reach = max(_REACH * np.median(np.abs(offsets[offsets != 0])), 2 * np.ptp(last))
        low, high = max(offsets.min(), -reach), min(offsets.max(), reach)
        margin = max(0.06 * (high - low), 1e-9 * abs(last[0]))
        axes.set_ylim(last[0] + low - margin, last[0] + high + margin)
    axes.set_title("The search")
    legend(axes, [("best value", CHOSEN, "-"), ("bound", OTHER, "-")])
