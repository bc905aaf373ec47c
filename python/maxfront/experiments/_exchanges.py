"""Table 3.1: set partitioning by the integral simplex."""

from __future__ import annotations

from itertools import combinations

from .. import generators
from ._experiment import OVER_AN_HOUR, Experiment, agreed, effort, finding, mean
from ._plots import Plot
from ._report import Finding, Row

_SETTINGS = "rows", "columns", "density"
_COLUMNS = "partitions", "nodes_to_best", "nodes", "seconds"
_PUBLISHED = [
    (30, 200, 0.87, 3, 205, 610, 31),
    (30, 200, 0.43, 2, 85, 6167, 68),
    (30, 200, 0.28, 3, 5836, 16182, 380),
    (30, 600, 0.85, 4, 2408, 4776, 275),
    (30, 600, 0.43, 1, 0, 18175, 469),
    (30, 600, 0.39, 6, 107435, 139059, 2423),
    (30, 600, 0.29, 8, None, None, OVER_AN_HOUR),
    (30, 1000, 0.87, 3, 76, 7361, 684),
    (30, 1000, 0.49, None, 9406, 78266, 1993),
    (30, 1000, 0.39, 1, 0, 79629, 2201),
    (100, 800, 0.79, 6, 4075, 7646, 1389),
    (100, 800, 0.61, 4, 35060, 76849, 2544),
    (100, 800, 0.44, None, 340, 98364, 2565),
    (100, 1000, 0.81, 4, 5176, 13611, 2139),
    (100, 1000, 0.63, 2, 261, 67025, 2908),
    (100, 1000, 0.45, 2, None, None, OVER_AN_HOUR),
]


def _measure(seeds: range, problem: int, rows: int, columns: int, density: float) -> Row:
    sets = generators.set_partitioning(rows, columns, density, seed=seeds[0])
    results = agreed(sets, "integral_simplex")
    own = results["integral_simplex"]
    row = {"optimum": own.value, "partitions": own.stats.solutions}
    row |= {"nodes_to_best": own.stats.nodes_to_best}
    return row | effort(own) | effort(results["auto"], "auto_")


def _judge(rows: list[Row]) -> list[Finding]:
    # Within one size, the rows are in order of falling density.
    pairs = [
        denser["nodes"] < sparser["nodes"]
        for denser, sparser in combinations(rows, 2)
        if all(denser[name] == sparser[name] for name in ("rows", "columns"))
    ]
    proof = 1 - sum(row["nodes_to_best"] for row in rows) / sum(row["nodes"] for row in rows)
    return [
        finding(
            "Denser problems are easier.",
            f"Of two problems of one size, the denser takes fewer nodes in {sum(pairs)} of "
            f"{len(pairs)} pairs. To hold, two thirds must.",
            holds=mean(pairs) >= 2 / 3,
            fails=mean(pairs) <= 1 / 2,
            reason="Here the cost of the cheapest planted partition decides how much the reduced "
            "costs cut off, and it varies more than the density does.",
        ),
        finding(
            "Most of the time goes to the proof.",
            f"{proof:.0%} of all nodes come after the optimum is found. To hold, 55% must.",
            holds=proof >= 0.55,
            fails=proof < 0.45,
            reason="These problems have few partitions, so finding a better one is about as hard "
            "as showing that there is none.",
        ),
    ]


EXPERIMENTS = [
    Experiment(
        table="3.1",
        title="set partitioning by the integral simplex",
        setup="Uniform random sets with five planted partitions; the dissertation does not "
        "describe its generator. The column partitions counts those that the method passed "
        "through, and auto agrees on every optimum. Problems 7 and 16 ran out of time in 1992. "
        "The published density and time of problem 1, and the nodes to best of problem 8, are "
        "hard to read.",
        cases=[
            (
                {"problem": number} | dict(zip(_SETTINGS, figures[:3], strict=True)),
                dict(zip(_COLUMNS, figures[3:], strict=True)),
            )
            for number, figures in enumerate(_PUBLISHED, 1)
        ],
        measure=_measure,
        judge=_judge,
        plots=[
            Plot(
                "Nodes by density",
                "density",
                "nodes",
                {"ours": "nodes", "1992": "published_nodes", "auto": "auto_nodes"},
                True,
            ),
            Plot(
                "Finding and proving",
                "problem",
                "nodes",
                {"all nodes": "nodes", "nodes to best": "nodes_to_best"},
                True,
            ),
        ],
    )
]
