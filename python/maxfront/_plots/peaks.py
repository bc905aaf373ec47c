"""What a workflow holds at its peak, by kind of task."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes

from .._data.problem import data_of
from .._data.workflows import Load
from .._errors import counts
from .._results.interface import loads_of
from .style import CHOSEN, OTHER, floats, legend, name_rows, names

#: The most kinds that get a bar of their own.
_MOST_KINDS = 24


def bar_count(result: Any) -> int:
    return min(len(loads_of(result)), _MOST_KINDS + 1)


def draw(axes: Axes, result: Any) -> None:
    data, loads = data_of(result.problem), loads_of(result)
    if len(rest := loads[_MOST_KINDS:]) > 1:
        totals: list[Any] = [sum(own) for own in list(zip(*rest, strict=True))[1:]]
        loads[_MOST_KINDS:] = [Load(f"{len(rest):,} other kinds", *totals)]
    usage, sizes = floats(own.usage for own in loads), floats(own.size for own in loads)
    axes.barh(range(len(loads)), usage, 0.7, color=CHOSEN)
    bars = axes.barh(range(len(loads)), sizes, 0.7, usage, color=OTHER)
    texts = [f"{data.amount_text(own.usage + own.size)} in {own.text}" for own in loads]
    axes.bar_label(bars, texts, padding=3, size=8)
    name_rows(axes, names((own.kind for own in loads), 48))
    axes.set_xlim(0, 1.4 * ((usage + sizes).max(initial=0) or 1))
    axes.set_xticks([])
    axes.spines[["bottom", "left"]].set_visible(False)
    running = counts({"running task": int(result.x.sum())})
    axes.set_title(f"The peak of {data.amount_text(result.value)} by kind of task, with {running}")
    entries = [
        ("held while they run", CHOSEN, "s", usage),
        ("files that they have written", OTHER, "s", sizes),
    ]
    legend(axes, [entry[:3] for entry in entries if entry[3].any()])


def draw_cap(axes: Axes, cap: Any) -> None:
    draw(axes, cap.result)
    peak = data_of(cap.result.problem).amount_text(cap.peak)
    axes.set_title(f"With {counts({'further arc': len(cap.arcs)})}, the peak is {peak}")
