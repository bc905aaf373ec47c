"""Crews on a time axis."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MultipleLocator

from .._data.problem import data_of
from .._errors import counts
from .items import set_names
from .style import INK, MOST_NAMED, PLAIN, legend, name_rows, names, series

#: The most flights that get a bar.
_MOST_BARS = 5000
#: About so many characters of a flight's name fit across the panel.
_CHARACTERS = 170
_TICK_HOURS = 1, 2, 3, 6, 12, 24


def row_count(result: Any) -> int:
    """One for each pairing, and one for the flights that lack a crew."""
    return int(result.x.sum()) + bool(result.missed)


def draw(axes: Axes, result: Any) -> None:
    """Pairings go down by base and by their start. The last crews of a flight that has too many
    are drawn as its deadheads."""
    data = data_of(result.problem)
    family, times, chosen = data.family, data.times, np.flatnonzero(result.x)
    flights = [family.members[family.starts[at] : family.starts[at + 1]] for at in chosen]
    homes = np.zeros(len(chosen), int) if data.bases is None else data.bases.of[chosen]
    order = np.lexsort([[times[own, 0].min(initial=np.inf) for own in flights], homes])
    needed, bars = data.stated_demands.counts.copy(), []
    for row, at in enumerate(order.tolist()):
        colour = series(int(homes[at]))
        bars += [(row, own, colour if needed[own] > 0 else PLAIN) for own in flights[at].tolist()]
        needed[flights[at]] -= result.counts[chosen[at]]
    bars += [(len(chosen), own, "white") for own in np.flatnonzero(needed > 0).tolist()]
    bars = bars[:: len(bars) // _MOST_BARS + 1]

    corners = [
        [
            (times[own, end], row + rise)
            for end, rise in [(0, -0.36), (1, -0.36), (1, 0.36), (0, 0.36)]
        ]
        for row, own, _ in bars
    ]
    colours = [colour for *_, colour in bars]
    edges = [INK if colour == "white" else "white" for colour in colours]
    axes.add_collection(
        PolyCollection(corners, facecolors=colours, edgecolors=edges, linewidths=0.6)
    )
    first, last = float(times.min(initial=np.inf)), float(times.max(initial=-np.inf))
    span = _time_axis(axes, first, last)
    if row_count(result) <= MOST_NAMED:
        name_rows(
            axes, [*set_names(result, chosen[order]), *["without a crew"] * bool(result.missed)]
        )
        for (row, own, colour), text in zip(
            bars, names((family.elements[bar[1]] for bar in bars[:400]), 12), strict=False
        ):
            if len(text) <= _CHARACTERS * np.ptp(times[own]) / span:
                ink = INK if colour in ("white", PLAIN) else "white"
                axes.text(times[own].mean(), row, text, ha="center", va="center", size=7, color=ink)
    else:
        axes.set(ylabel="pairings", ylim=(1.02 * len(chosen) + 1, -0.02 * len(chosen) - 1))
    axes.set_title(f"{counts({'crew': int(result.counts.sum())})} over time")
    used = [] if data.bases is None else np.unique(homes)[:8].tolist()
    entries = [
        (text, series(at), "s")
        for at, text in zip(used, names(data.bases.labels[at] for at in used), strict=True)
    ]
    legend(axes, entries + [("deadhead", PLAIN, "s")] * (PLAIN in colours))


def _time_axis(axes: Axes, first: float, last: float) -> float:
    """Returns its length."""
    span = 1.04 * (last - first) or 1.0
    axes.set_xlim(first - 0.02 * span, first + 0.98 * span)

    def clock(hours: float, _: object) -> str:
        day, minutes = divmod(round(60 * hours), 24 * 60)
        return f"{minutes // 60}:{minutes % 60:02}" + f"\nday {day + 1}" * (last > 24)

    if steps := [own for own in _TICK_HOURS if span <= 16 * own]:
        axes.xaxis.set_major_locator(MultipleLocator(steps[0]))
        axes.xaxis.set_major_formatter(clock)
    else:
        axes.set_xlabel("hours")
    axes.grid(axis="x", alpha=0.3)
    axes.set_axisbelow(True)
    return span
