"""Totals against their limits: the rows of a model, and the hours of each base."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._data.limits import Use
from .._data.problem import data_of
from .._data.rows import Pair
from .._results.interface import levels_of
from .style import CHOSEN, INK, OTHER, SERIES, floats, legend, name_rows, names, number

#: The most limits or bases that are shown.
_MOST_BARS = 30
#: The most pairings of a base that are told apart.
_MOST_PIECES = 60


def bar_count(result: Any) -> int:
    groups = data_of(result.problem).groups
    return min(_MOST_BARS, sum(len(group) for group in groups if not group.is_rule))


def rows(axes: Axes, result: Any) -> None:
    """Each limit has its own scale. Of many, those with the least slack are shown."""
    data, levels = data_of(result.problem), levels_of(result)
    every = data.uses(levels)
    each = zip(every, data.binding(levels, every), strict=True)
    uses, binds = zip(*(own for own in each if not own[0].limit.group.is_rule), strict=True)
    used = floats(use.total for use in uses)
    ends = floats(np.nan if end is None else end for use in uses for end in _ends(use)).reshape(
        -1, 2
    )
    scale = np.fmax(np.abs(used), np.fmax(*np.abs(ends).T))
    scale[scale == 0] = 1
    slack = floats(np.inf if use.slack is None else use.slack for use in uses) / np.fmax(scale, 1)
    shown = np.sort(np.lexsort([slack, ~np.array(binds)])[:_MOST_BARS])

    states = [2 if use.missed else int(own) for use, own in zip(uses, binds, strict=True)]
    colours = OTHER, CHOSEN, SERIES[3]
    axes.barh(
        range(len(shown)), (used / scale)[shown], 0.6, color=[colours[states[at]] for at in shown]
    )
    _mark_limits(axes, (ends / scale[:, None])[shown], [_use_text(uses[at]) for at in shown])
    name_rows(axes, names((uses[at].limit.caption for at in shown), 32))
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    part = f": the {len(shown)} tightest of {len(uses):,}" * (len(shown) < len(uses))
    axes.set_title(f"Totals against their limits{part}")
    kinds = [
        (word, colours[state], states.count(state))
        for state, word in [(1, "binding"), (2, "missed")]
    ]
    legend(
        axes,
        [*_entries(ends[shown]), *((f"{word} ({n:,})", own, "s") for word, own, n in kinds if n)],
    )


def _ends(use: Use) -> Pair:
    lower, upper = use.limit.bounds
    return lower, None if upper is None else upper + use.carried


def _use_text(use: Use) -> str:
    text = _against(use.total, use.limit.bounds)
    return f"{text[:-1]} + {number(use.carried)} carried)" if use.carried else text


def crews(axes: Axes, result: Any) -> None:
    """A bar for each base, with a piece for each pairing."""
    data = data_of(result.problem)
    hours = data.hours_by_base(result.counts)
    limits = {group.names[0][0]: group.bounds[0] for group in data.base_rows}
    by_base = list(data.counts_by_base(result.counts).items())
    shown = np.sort(np.argsort([-own.sum() for _, own in by_base], kind="stable")[:_MOST_BARS])
    texts, ends = [], []
    for row, at in enumerate(shown):
        base, counts = by_base[at]
        chosen, count = np.flatnonzero(counts), int(counts.sum())
        pieces = floats(counts[chosen]) * (1 if hours is None else floats(data.hours.take(chosen)))
        pieces = pieces if len(pieces) <= _MOST_PIECES else pieces.sum(keepdims=True)
        axes.barh(
            [row] * len(pieces),
            pieces,
            0.6,
            pieces.cumsum() - pieces,
            color=SERIES[at % len(SERIES)],
            edgecolor="white",
        )
        bounds = limits.get(base, (None, None))
        ends += [np.nan if bound is None else bound for bound in bounds]
        total = "" if hours is None else f", {_against(hours[base], bounds, ' hours')}"
        texts.append(f"{count:,} pairing{'s' * (count != 1)}{total}")
    _mark_limits(axes, marks := floats(ends).reshape(-1, 2), texts)
    name_rows(axes, names(by_base[at][0] for at in shown))
    axes.set_xlabel("pairings" if hours is None else "hours")
    part = f": the {len(shown)} busiest of {len(by_base):,}" * (len(shown) < len(by_base))
    axes.set_title(f"Crews by base{part}")
    legend(axes, _entries(marks))


def _mark_limits(axes: Axes, ends: Any, texts: list[str]) -> None:
    for bound, marker in zip(ends.T, "><", strict=True):
        axes.plot(
            bound, range(len(bound)), marker, color=INK, markeredgecolor="white", markersize=9
        )
    for row, text in enumerate(texts):
        axes.text(1.01, row, text, va="center", transform=axes.get_yaxis_transform())


def _entries(ends: Any) -> list[tuple[str, str, str]]:
    both = zip([("lower limit", INK, ">"), ("upper limit", INK, "<")], ends.T, strict=True)
    return [entry for entry, bound in both if not np.isnan(bound).all()]


def _against(total: Any, bounds: Pair, unit: str = "") -> str:
    lower, upper = bounds
    if lower is None or upper is None:
        limit = [
            f"at {word} {number(bound)}"
            for word, bound in [("least", lower), ("most", upper)]
            if bound is not None
        ]
    else:
        limit = [f"{number(lower)} to {number(upper)}"]
    return number(total) + unit + "".join(f" ({each})" for each in limit)
