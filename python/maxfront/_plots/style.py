"""The colours and the wording that all pictures share."""

from __future__ import annotations

import re
from collections.abc import Iterable
from colorsys import hsv_to_rgb
from decimal import Context, Decimal
from fractions import Fraction
from itertools import takewhile
from operator import eq
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from .._data.limits import caption_of
from .._errors import printable

#: These stay apart for the colour-blind.
CHOSEN, OTHER, PLAIN, INK = "#d55e00", "#0072b2", "#b4b9c0", "#222222"
SERIES = [OTHER, CHOSEN, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", INK]
SETTINGS = {
    # A label is text, never a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "svg.fonttype": "none",
    "font.size": 9,
    # Hinting takes a third of the time of a picture with many labels.
    "text.hinting": "no_hinting",
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    # A legend stands between a title and its panel.
    "axes.titlepad": 22,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
#: The most bars or rows that get a name each.
MOST_NAMED = 60
#: Inches for each of those, and for what stands above and below them.
_ROW_HEIGHT, _MARGINS = 0.17, 1.1
_WORD = re.compile(r"\d{1,12}\s?|[^\W\d_]{1,12}\s?|.\s?")
#: Larger numbers are drawn as this, since matplotlib must be able to add them.
_FARTHEST = 1e300


def series(at: int) -> str:
    """A colour for each number. Beyond the fixed ones, hues follow at the golden angle."""
    if at < len(SERIES):
        return SERIES[at]
    return to_hex(hsv_to_rgb(at * 0.618034 % 1, 0.9 - at % 2 * 0.3, 0.9 - at % 3 * 0.17))


def names(labels: Iterable[Any], most: int = 24) -> list[str]:
    """Labels on one line each. A long one keeps the words at which it parts from the others."""
    texts = [" ".join(printable(caption_of(label)).split()) for label in labels]
    words = [_WORD.findall(text) for text in texts]
    return [
        text if len(text) <= most else _shortened(own, words, most)
        for text, own in zip(texts, words, strict=True)
    ]


def _shortened(words: list[str], others: list[list[str]], most: int) -> str:
    partings = (sum(takewhile(bool, map(eq, words, own))) for own in others if own != words)
    kept = {0, *(min(at, len(words) - 1) for at in partings)}
    # Then come the words before those, and the first ones.
    rest = [*(at - 1 for at in sorted(kept) if at), *range(len(words))]
    room = most - sum(len(words[at]) + 1 for at in kept)
    for at in (at for at in rest if at not in kept):
        if len(words[at]) <= room and (at - 1 in kept or at + 1 in kept):
            room -= len(words[at])
            kept.add(at)
    parts = (word if at in kept else "…" * (at - 1 in kept) for at, word in enumerate(words))
    return "".join(parts).strip()


def number(value: Any, digits: int = 7) -> str:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    exact = Fraction(value)
    digits = max(digits, 12) if exact.denominator == 1 else digits
    rounded = Context(prec=digits).divide(Decimal(exact.numerator), exact.denominator).normalize()
    return f"{rounded:,f}" if -5 < rounded.adjusted() < 15 else f"{rounded:.4g}"


def floats(values: Iterable[Any]) -> NDArray[np.float64]:
    if not isinstance(values, np.ndarray) or values.dtype == object:
        values = [
            each if each != each else max(-_FARTHEST, min(each, _FARTHEST)) for each in values
        ]
    return np.asarray(values, np.float64).clip(-_FARTHEST, _FARTHEST)


def legend(axes: Axes, entries: list[tuple[str, str, str]]) -> None:
    """Under the panel's title. Each entry is a text, a colour, and a marker or a line style."""
    handles = [Line2D([], [], color=colour, label=text) for text, colour, _ in entries]
    for handle, (_, _, form) in zip(handles, entries, strict=True):
        handle.set(**({"ls": form} if form in ("-", ":") else {"ls": "", "marker": form}))
    if handles:
        axes.legend(
            handles=handles,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            handletextpad=0.3,
            columnspacing=1.2,
            borderpad=0.2,
            ncols=len(handles),
            borderaxespad=0,
        )


def height_for(rows: int) -> float:
    """The inches of a panel."""
    return max(2.6, _MARGINS + _ROW_HEIGHT * min(rows, MOST_NAMED))


def name_rows(axes: Axes, texts: list[str]) -> None:
    """For rows from the top down. They stay as narrow as if there were eight at least."""
    axes.set_yticks(range(len(texts)), texts, parse_math=False)
    axes.tick_params(axis="y", length=0)
    spare = max(0, 8 - len(texts)) / 2
    axes.set_ylim(len(texts) - 0.4 + spare, -0.6 - spare)
