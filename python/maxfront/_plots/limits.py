"""Totals against their limits: the rows of a model, and the hours of each base."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._data.problem import data_of
from .._data.programs import ProgramData
from .._data.rows import RowBound
from .._data.variants import VariantData
from .style import CHOSEN, INK, MOST_NAMED, OTHER, SERIES, floats, legend, name, name_rows, number

#: The most pairings of a base that are told apart.
_MOST_PIECES = 60


def rows(axes: Axes, result: Any) -> None:
    """Each row has its own scale. Of many, those closest to a limit are shown."""
    data = data_of(result.problem)
    is_resource = isinstance(data, VariantData) and bool(data.usage)
    groups = data.usage if is_resource else data.constraints
    if isinstance(data, ProgramData):
        totals = data.totals(result.values)
    else:
        totals = [total for group in groups for total in group.totals(result.x)]
    bounds = [pair for group in groups for pair in group.bounds]
    used, ends = (
        floats(totals),
        floats(np.nan if s is None else s for pair in bounds for s in pair).reshape(-1, 2),
    )
    scale = np.fmax(np.abs(used), np.fmax(*np.abs(ends).T))
    scale[scale == 0] = 1
    slack = np.nan_to_num(np.fmin(*np.abs(ends.T - used)) / scale, nan=np.inf)
    shown = np.sort(slack.argsort(kind="stable")[:MOST_NAMED])

    places = [(group, row) for group in groups for row in range(len(group))]
    names = [
        name(data.resources[at] if is_resource else places[at][0].name(places[at][1]), 32)
        for at in shown.tolist()
    ]
    is_tight = slack <= 1e-9
    axes.barh(
        range(len(shown)),
        (used / scale)[shown],
        0.6,
        color=[CHOSEN if is_tight[at] else OTHER for at in shown],
    )
    _mark_limits(
        axes, (ends / scale[:, None])[shown], [_against(totals[at], bounds[at]) for at in shown]
    )
    name_rows(axes, names)
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    noun = "Resources" if is_resource else "Rows"
    part = f": the {len(shown)} tightest of {len(totals):,}" * (len(shown) < len(totals))
    axes.set_title(f"{noun} against their limits{part}")
    legend(
        axes,
        [
            *_entries(ends[shown]),
            *[(f"at a limit ({is_tight.sum():,})", CHOSEN, "s")] * bool(is_tight.any()),
        ],
    )


def crews(axes: Axes, result: Any) -> None:
    """A bar for each base, with a piece for each pairing."""
    data = data_of(result.problem)
    hours = data.hours_by_base(result.x)
    limits = {group.names[0][0]: group.bounds[0] for group in data.limits}
    by_base = list(data.chosen_by_base(result.x).items())
    shown = np.sort(np.argsort([-own.sum() for _, own in by_base], kind="stable")[:MOST_NAMED])
    texts, ends = [], []
    for row, at in enumerate(shown):
        base, chosen = by_base[at][0], np.flatnonzero(by_base[at][1])
        pieces = np.ones(len(chosen)) if hours is None else floats(data.hours.take(chosen))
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
        texts.append(f"{len(chosen):,} pairing{'s' * (len(chosen) != 1)}{total}")
    _mark_limits(axes, marks := floats(ends).reshape(-1, 2), texts)
    name_rows(axes, [name(by_base[at][0]) for at in shown])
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


def _against(total: Any, bounds: tuple[RowBound, RowBound], unit: str = "") -> str:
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
