"""Scatter plots as SVG, for a page to hold."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from itertools import cycle

import matplotlib
from matplotlib.figure import Figure

from .style import SERIES, SETTINGS


def as_svg(
    series: Mapping[str, Sequence[tuple[float, float]]], x: str, y: str, logarithmic: bool
) -> str:
    """The series differ in shape too, and are hollow so that none hides another."""
    with matplotlib.rc_context({**SETTINGS, "svg.hashsalt": f"{x} {y} {[*series]}"}):  # type: ignore[dict-item]
        axes = (figure := Figure((5.6, 3.5), layout="constrained")).subplots()
        for (name, points), colour, shape in zip(series.items(), cycle(SERIES), cycle("os^D")):
            across, up = [[point[at] for point in points] for at in (0, 1)]
            axes.plot(across, up, shape, color=colour, markerfacecolor="none", label=name)
        axes.set(xlabel=x, ylabel=y)
        if logarithmic:
            axes.set_yscale("log")
            axes.yaxis.set(major_formatter="{x:g}", minor_formatter="")
        axes.grid(alpha=0.3)
        figure.legend(loc="outside upper center", ncols=len(series))
        bare = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(text := io.StringIO(), format="svg", metadata=bare)
    return "<svg" + text.getvalue().partition("<svg")[2]
