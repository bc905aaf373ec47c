"""Draws the README's picture, ``docs/speed.svg``, from ``races.csv``."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from families import FAMILIES
from race import saved_mean, saved_ratios

PICTURE = Path(__file__).parents[1] / "docs" / "speed.svg"
GENERAL = "HiGHS, SCIP, CP-SAT"
#: Each line's title and peers, and its family.
LINES = {
    "Set partitioning, airlines": (GENERAL, "airline"),
    "Bus drivers and crews": (GENERAL, "crews"),
    "Generalised assignment": (GENERAL, "assignment"),
    "Variant models": (GENERAL, "variants"),
    "Independent sets": ("KaMIS, toulbar2 and those", "packing"),
    "Cliques": ("cliquer, toulbar2, CP-SAT", "clique"),
    "Textbook 0-1 models": (GENERAL, "textbook-binary"),
    "MIPLIB, 0-1": (GENERAL, "programs-binary"),
    "Antichains": ("MineFlow, OR-Tools, PyMaxflow", "antichain"),
    "Closures and mine pits": ("MineFlow, OR-Tools, PyMaxflow", "closure"),
    "Path covers": ("OR-Tools", "paths"),
}
CASE, MEAN, FAINT = "#0072b2", "#d55e00", "#666666"


def main() -> None:
    mpl.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9})
    figure, ratios = Figure((8, 3.8), layout="constrained"), saved_ratios()
    axes, random = figure.subplots(), np.random.default_rng(0)
    for line, (peers, family) in enumerate(LINES.values()):
        own = list(ratios[family].values())
        heights = line + random.uniform(-0.2, 0.2, len(own))
        axes.plot(own, heights, "o", color=CASE, alpha=0.4, markersize=3.5, markeredgewidth=0)
        axes.plot(
            [saved_mean(FAMILIES[family])] * 2,
            [line - 0.36, line + 0.36],
            color=MEAN,
            linewidth=2.5,
        )
        axes.text(1.01, line, peers, color=FAINT, va="center", transform=axes.get_yaxis_transform())
    axes.axvline(1, color=FAINT, linewidth=0.8)
    axes.set(xscale="log", ylim=(len(LINES) - 0.4, -0.6))
    axes.set_yticks(range(len(LINES)), LINES)
    axes.xaxis.set_major_formatter("{x:,g}\N{MULTIPLICATION SIGN}")
    axes.tick_params(left=False, which="both")
    axes.spines[["left", "top", "right"]].set_visible(False)
    axes.set_xlabel("Times as fast as the best peer: a dot for each case, a bar at their mean")
    figure.savefig(PICTURE, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
