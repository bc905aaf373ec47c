"""The frontier of a sweep, and the conflict and the repairs of an infeasible problem."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._results.answers import Explanation, Sweep
from .._results.interface import clauses_of, repairs_of, swept_limit
from .style import CHOSEN, INK, OTHER, PLAIN, SERIES, floats, legend, name_rows, names, number

#: The most points of a frontier that have their value beside them.
_MOST_FIGURES = 12
#: The most parts of a conflict, and the most repairs, that are listed.
_MOST_LINES = 40
_COLOURS = {"limit": CHOSEN, "rule": SERIES[2], "block": OTHER, "element": OTHER}


def frontier(axes: Axes, sweep: Sweep[Any]) -> None:
    stated = swept_limit(sweep)
    pairs = zip(sweep.limits, sweep, strict=True)
    points = sorted(
        ((own, result) for own, result in pairs if own is not None), key=lambda own: own[0]
    )
    limits = floats(own for own, _ in points)
    values = floats(math.nan if result.value is None else result.value for _, result in points)
    statuses = np.array([result.status for _, result in points])
    axes.plot(limits, values, color=OTHER, linewidth=1.2)
    entries = []
    for status, text, colour, marker in [
        ("optimal", "best plan", OTHER, "o"),
        ("feasible", "not proved the best", PLAIN, "o"),
        ("infeasible", "no plan", CHOSEN, "x"),
        ("unknown", "none found", PLAIN, "x"),
    ]:
        if (own := statuses == status).any():
            entries.append((text, colour, marker))
            heights = values[own] if marker == "o" else np.full(own.sum(), 0.04)
            frame = axes.transData if marker == "o" else axes.get_xaxis_transform()
            axes.plot(limits[own], heights, marker, color=colour, transform=frame)
    for limit, value, (_, result) in zip(limits, values, points, strict=True):
        if len(points) <= _MOST_FIGURES and result.value is not None:
            offset: dict[str, Any] = {"xytext": (0, 6), "textcoords": "offset points"}
            axes.annotate(number(result.value), (limit, value), ha="center", size=8, **offset)
    if (bound := stated.bounds[sweep.side == "upper"]) is not None:
        axes.axvline(floats([bound])[0], color=INK, linestyle=":", linewidth=1)
        entries.append(("as stated", INK, ":"))
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter(lambda value, _: number(value))
    axes.margins(0.06, 0.15)
    (caption,) = names([stated.caption], 50)
    axes.set_xlabel(f"{sweep.side} limit on {caption}")
    axes.set_title(f"The value as the limit on {caption} moves")
    legend(axes, entries)


def line_count(explanation: Explanation) -> int:
    return min(len(clauses_of(explanation)), _MOST_LINES + 1)


def conflict(axes: Axes, explanation: Explanation) -> None:
    """Limits come first, since there are few of them."""
    clauses = sorted(clauses_of(explanation), key=lambda own: list(_COLOURS).index(own.kind))
    shown = clauses[:_MOST_LINES]
    texts = names((own.text for own in shown), 80)
    texts += [f"and {len(clauses) - len(shown):,} more"] * (len(shown) < len(clauses))
    axes.plot([0] * len(shown), range(len(shown)), color=PLAIN, linewidth=2, zorder=1)
    axes.scatter(
        [0] * len(shown), range(len(shown)), 60, [_COLOURS[own.kind] for own in shown], zorder=2
    )
    for row, text in enumerate(texts):
        axes.text(0.04, row, text, va="center")
    name_rows(axes, [""] * len(texts))
    axes.set_xlim(-0.03, 1)
    axes.set_axis_off()
    axes.set_title("The conflict")
    legend(axes, [(kind, _COLOURS[kind], "o") for kind in dict.fromkeys(own.kind for own in shown)])


def repairs(axes: Axes, explanation: Explanation) -> None:
    """Each has its own scale."""
    shown = repairs_of(explanation)[:_MOST_LINES]
    ends = floats(end for own in shown for end in (own.stated, own.value)).reshape(-1, 2)
    stated, needed = (ends / np.abs(ends).max(axis=1, keepdims=True)).T
    axes.barh(range(len(shown)), stated, 0.6, color=PLAIN)
    axes.barh(range(len(shown)), needed - stated, 0.6, stated, color=CHOSEN)
    for row, own in enumerate(shown):
        text = f"at {['least', 'most'][own.side]} {number(own.stated)} → {number(own.value)}"
        axes.text(1.01, row, text, va="center", transform=axes.get_yaxis_transform())
    name_rows(axes, names((own.limit.caption for own in shown), 32))
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    axes.set_title("Any one of these changes mends it" if shown[1:] else "This change mends it")
    legend(axes, [("as stated", PLAIN, "s"), ("the change", CHOSEN, "s")])
