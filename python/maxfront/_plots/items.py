"""The selected items: the largest of them, and which elements the sets hold."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .._data.problem import data_of, name_of
from .._data.sets import CrewData
from .._errors import counts
from .._problems.networks import ArcProblem
from .._problems.variants import VariantModel
from .style import CHOSEN, MOST_NAMED, OTHER, SERIES, floats, name_rows, names, number

#: Of more items than fit, so many are shown.
_MOST_BARS = 20
#: Elements get names up to this many, beyond which the names overlap.
_MOST_COLUMNS = 40
#: The most memberships that get a mark. More fill in the pattern, and make the file larger.
_MOST_MARKS = 5000


def amounts(result: Any) -> tuple[str, NDArray[Any]]:
    """What the selected items carry or are worth, and the word for it."""
    problem, chosen = result.problem, np.flatnonzero(result.x)
    if name_of(problem) == "flow":
        return "flow", result.flow[chosen]
    if name_of(problem) == "program":
        return "value", result.values[chosen]
    if name_of(problem) == "paths":
        return "", np.ones(len(chosen), int)
    data = data_of(problem)
    return data.weight_noun, data.weights.take(chosen)


def differ(result: Any) -> bool:
    values = amounts(result)[1]
    return bool((values != values[:1]).any())


def bar_count(result: Any) -> int:
    """All selected items get one if they fit."""
    count = int(result.x.sum())
    return count if count <= MOST_NAMED else _MOST_BARS


def largest(axes: Axes, result: Any) -> None:
    problem, (word, values) = result.problem, amounts(result)
    sizes = floats(values)
    top = np.argsort(-np.abs(sizes), kind="stable")[: bar_count(result)]
    positions = np.flatnonzero(result.x)[top]
    labels = problem.labels.take(positions)
    if isinstance(problem, ArcProblem):
        ends = names([end for arc in labels for end in arc[:2]], 16)
        labels = list(map(" → ".join, zip(ends[::2], ends[1::2], strict=True)))
    elif isinstance(problem, VariantModel):
        columns = data_of(problem).columns(positions)
        pairs = zip(columns["block"], columns["variant"], strict=True)
        labels = [block if block == variant else (block, variant) for block, variant in pairs]
    bars = axes.barh(
        range(len(top)), sizes[top], color=[CHOSEN if size >= 0 else OTHER for size in sizes[top]]
    )
    axes.bar_label(bars, list(map(number, values[top])), padding=3, size=8)
    name_rows(axes, names(labels, 44))
    axes.margins(x=0.2)
    axes.set_xticks([])
    axes.spines[["bottom", "left"]].set_visible(False)
    part = (
        f"The {len(top)} largest of {len(sizes):,}" if len(top) < len(sizes) else f"All {len(top)}"
    )
    axes.set_title(f"{part} selected, by {word}")


def set_names(result: Any, positions: NDArray[Any]) -> list[str]:
    """With how often each is taken, if that is more than once."""
    texts = names(result.problem.labels.take(positions), 36)
    each = zip(texts, result.counts[positions].tolist(), strict=True)
    return [text if count == 1 else f"{text} ({count:,} times)" for text, count in each]


def memberships(axes: Axes, result: Any) -> None:
    """Sets go down, by base if they have one, and the elements go across as they come up."""
    data, chosen = data_of(result.problem), np.flatnonzero(result.x)
    family, (noun, part) = data.family, data.nouns
    bases = data.bases if isinstance(data, CrewData) else None
    homes = np.zeros(len(chosen), int) if bases is None else bases.of[chosen]
    row_of = np.zeros(len(result.x), int)
    row_of[chosen := chosen[homes.argsort(kind="stable")]] = np.arange(len(chosen))
    is_held = np.repeat(result.x, family.sizes())
    rows, members = np.repeat(row_of, family.sizes())[is_held], family.members[is_held]
    first_row = np.full(len(family.elements), len(chosen))
    np.minimum.at(first_row, members, rows)
    elements = first_row.argsort(kind="stable")
    columns = elements.argsort()[members]

    marks = slice(None, None, len(rows) // _MOST_MARKS + 1)
    colours = np.array(SERIES)[np.sort(homes)[rows[marks]] % len(SERIES)]
    area = float(np.clip(150 / max(len(chosen), len(elements) / 2, 1), 2, 9)) ** 2
    axes.scatter(columns[marks], rows[marks], s=area, marker="s", c=colours.tolist(), linewidths=0)
    if len(chosen) <= MOST_NAMED:
        name_rows(axes, set_names(result, chosen))
        axes.grid(axis="y", alpha=0.3)
    else:
        axes.set(ylabel=f"{noun}s", ylim=(1.02 * len(chosen), -0.02 * len(chosen) - 1))
    if len(elements) <= _MOST_COLUMNS:
        texts = names(family.elements.take(elements), 18)
        is_long = sum(map(len, texts)) > 50
        axes.set_xticks(range(len(texts)), texts, rotation=90 * is_long, parse_math=False)
    else:
        axes.set_xlabel(f"{part}s, in the order of their first {noun}")
    axes.set_axisbelow(True)
    held = int((first_row < len(chosen)).sum())
    axes.set_title(
        f"{counts({noun: len(chosen)})} with {held:,} of {counts({part: len(elements)})}"
    )
