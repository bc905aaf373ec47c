"""Scatter plots as SVG, so that a report needs no plotting library."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

_WIDTH, _HEIGHT = 560, 350
_LEFT, _RIGHT, _TOP, _BOTTOM = 76, 545, 40, 300
#: Told apart by colour-blind readers too, and by their shapes without colour.
_COLOURS = "#0072b2", "#d55e00", "#009e73", "#666666"
_SHAPES = (
    "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "m-3.5-3.5h7v7h-7z",
    "m0-4.5l4.5 8h-9z",
    "m0-5l5 5-5 5-5-5z",
)


@dataclass(frozen=True)
class Plot:
    caption: str
    #: The column along the bottom, and the title of the side.
    x: str
    y: str
    #: The column of each series. A published one is called ``published_`` and its name.
    series: Mapping[str, str]
    logarithmic: bool = False


class _Axis:
    def __init__(self, values: Sequence[float], ends: tuple[int, int], logarithmic: bool) -> None:
        self._ends, self._scaled = ends, math.log10 if logarithmic else float
        least, most = self._scaled(min(values)), self._scaled(max(values))
        step = 1.0
        if not logarithmic:
            span = most - least or abs(most) or 1
            power = 10 ** math.floor(math.log10(span / 6))
            step = next(power * by for by in (1, 2, 5, 10, 20) if power * by * 6 >= span)
        first = math.floor(least / step)
        marks = [step * at for at in range(first, max(math.ceil(most / step), first + 1) + 1)]
        self.ticks = [10**mark for mark in marks] if logarithmic else marks
        self._range = marks[0], marks[-1]

    def place(self, value: float) -> float:
        (start, end), (least, most) = self._ends, self._range
        share = (self._scaled(value) - least) / (most - least)
        return round(start + (end - start) * (0.03 + 0.94 * share), 1)


def as_svg(plot: Plot, rows: Sequence[Mapping[str, Any]]) -> str:
    """Of the rows that have numbers. It is empty if none has."""

    def points_of(column: str) -> list[tuple[float, float]]:
        pairs = ((row.get(plot.x), row.get(column)) for row in rows)
        numbers = (
            (x, y) for x, y in pairs if isinstance(x, int | float) and isinstance(y, int | float)
        )
        return [(x, y) for x, y in numbers if y > 0 or not plot.logarithmic]

    series = {name: points_of(column) for name, column in plot.series.items()}
    if not (points := [point for own in series.values() for point in own]):
        return ""
    across = _Axis([x for x, _ in points], (_LEFT, _RIGHT), False)
    up = _Axis([y for _, y in points], (_BOTTOM, _TOP), plot.logarithmic)
    parts, left = _frame(plot, across, up), _LEFT
    for at, (name, own) in enumerate(series.items()):
        # Each series stands a little aside, so that none hides another.
        colour, shape, aside = _COLOURS[at], _SHAPES[at], 5 * at - 2.5 * (len(series) - 1)
        places = [(left, 16.0), *((round(across.place(x) + aside, 1), up.place(y)) for x, y in own)]
        parts.append(f'<g fill="{colour}" fill-opacity=".6" stroke="{colour}">')
        parts += [f'<path d="M{x} {y}{shape}"/>' for x, y in places]
        parts += ["</g>", _text(left + 10, 20, name, "start")]
        left += 30 + 7 * len(name)
    view = f'viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(plot.caption)}"'
    return f'<svg {view} font-size="13" fill="currentColor">{"".join(parts)}</svg>'


def _frame(plot: Plot, across: _Axis, up: _Axis) -> list[str]:
    grid = [f"M{across.place(tick)} {_TOP}V{_BOTTOM}" for tick in across.ticks]
    grid += [f"M{_LEFT} {up.place(tick)}H{_RIGHT}" for tick in up.ticks]
    side = _text(-(_TOP + _BOTTOM) / 2, 14, plot.y)
    return [
        f'<path d="{"".join(grid)}" stroke="currentColor" opacity=".15"/>',
        *(_text(across.place(tick), _BOTTOM + 18, _short(tick)) for tick in across.ticks),
        *(_text(_LEFT - 6, up.place(tick) + 4, _short(tick), "end") for tick in up.ticks),
        _text((_LEFT + _RIGHT) / 2, _BOTTOM + 40, plot.x.replace("_", " ")),
        f'<g transform="rotate(-90)">{side}</g>',
    ]


def _short(tick: float) -> str:
    return f"{tick:.6f}".rstrip("0").rstrip(".")


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(words)}</text>'
