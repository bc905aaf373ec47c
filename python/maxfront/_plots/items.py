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
from .style import CHOSEN, MOST_NAMED, OTHER, SERIES, floats, name, name_rows, number

_MOST_BARS = 12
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


def largest(axes: Axes, result: Any) -> None:
    problem, (word, values) = result.problem, amounts(result)
    sizes = floats(values)
    top = np.argsort(-np.abs(sizes), kind="stable")[:_MOST_BARS]
    positions = np.flatnonzero(result.x)[top]
    if isinstance(problem, ArcProblem):
        names = [
            " → ".join(name(end, 16) for end in arc[:2]) for arc in problem.labels.take(positions)
        ]
    elif isinstance(problem, VariantModel):
        columns = data_of(problem).columns(positions)
        names = [
            f"{name(b, 14)}: {name(v, 14)}"
            for b, v in zip(columns["block"], columns["variant"], strict=True)
        ]
    else:
        names = list(map(name, problem.labels.take(positions)))
    bars = axes.barh(
        range(len(top)), sizes[top], color=[CHOSEN if size >= 0 else OTHER for size in sizes[top]]
    )
    axes.bar_label(bars, list(map(number, values[top])), padding=3, size=8)
    name_rows(axes, names)
    axes.margins(x=0.2)
    axes.set_xticks([])
    axes.spines[["bottom", "left"]].set_visible(False)
    part = (
        f"The {len(top)} largest of {len(sizes):,}" if len(top) < len(sizes) else f"All {len(top)}"
    )
    axes.set_title(f"{part} selected, by {word}")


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
        name_rows(axes, list(map(name, data.labels.take(chosen))))
        axes.grid(axis="y", alpha=0.3)
    else:
        axes.set(ylabel=f"{noun}s", ylim=(1.02 * len(chosen), -0.02 * len(chosen) - 1))
    if len(elements) <= _MOST_COLUMNS:
        names = [name(each, 12) for each in family.elements.take(elements)]
        is_long = sum(map(len, names)) > 50
        axes.set_xticks(range(len(names)), names, rotation=90 * is_long, parse_math=False)
    else:
        axes.set_xlabel(f"{part}s, in the order of their first {noun}")
    axes.set_axisbelow(True)
    held = int((first_row < len(chosen)).sum())
    axes.set_title(
        f"{counts({noun: len(chosen)})} with {held:,} of {counts({part: len(elements)})}"
    )
