"""Tables 2.1 and 2.2: paired antichains, with heuristic and with Lagrangian bounds."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from itertools import product

from .. import InputError, PairedAntichain, generators
from ._experiment import Experiment, agreed, effort, finding, first_gap, mean
from ._plots import Plot
from ._report import Finding, Row

_PROBLEMS = 5
#: The published arcs for each number of vertices and degree. 1,500 is a cap.
_ARCS = {
    (50, 5): 122, (50, 10): 244, (50, 25): 613,
    (100, 10): 499, (100, 20): 992, (100, 50): 2479,
    (150, 15): 1120, (150, 30): 1500, (150, 75): 1500,
}  # fmt: skip
#: Table 2.1 by paired vertices, for each graph: the first gap in percent, nodes and seconds.
_PUBLISHED: dict[int, list[tuple[int, ...]]] = {
    20: [
        (3, 2, 3), (4, 1, 3), (1, 0, 4),
        (1, 0, 6), (0, 0, 5), (0, 0, 16),
        (0, 0, 21), (0, 0, 3), (0, 0, 3),
    ],
    30: [
        (4, 2, 4), (4, 2, 4), (1, 0, 4),
        (1, 0, 13), (0, 0, 7), (0, 0, 12),
        (1, 1, 28), (0, 0, 4), (0, 0, 4),
    ],
    40: [
        (4, 5, 7), (9, 2, 6), (),
        (4, 4, 33), (0, 0, 9), (0, 0, 18),
        (1, 1, 31), (0, 0, 4), (0, 0, 5),
    ],
    60: [(), (), (), (4, 2, 21), (0, 0, 13), (3, 1, 39), (1, 2, 46), (0, 0, 4), (0, 0, 5)],
    80: [(), (), (), (8, 6, 64), (2, 3, 35), (), (4, 4, 106), (0, 0, 5), (0, 0, 5)],
    120: [(), (), (), (), (), (), (9, 8, 226), (0, 0, 7), (0, 0, 6)],
}  # fmt: skip
_RIVALS = {"heuristic": "lagrangian", "lagrangian": "heuristic"}


def _cases(has_figures: bool) -> list[tuple[Row, Row]]:
    cases = []
    for (at, (vertices, degree)), paired in product(enumerate(_ARCS), _PUBLISHED):
        published: Row = {"arcs": _ARCS[vertices, degree]}
        if has_figures and (cell := _PUBLISHED[paired][at]):
            published |= {"first_gap": cell[0] / 100, "nodes": cell[1], "seconds": cell[2]}
        if paired <= 0.8 * vertices:
            cases.append(({"vertices": vertices, "degree": degree, "paired": paired}, published))
    return cases


def _measure(method: str, seeds: range, vertices: int, degree: int, paired: int) -> Row:
    def drawn(count: int) -> list[PairedAntichain]:
        cap = 1500 if _ARCS[vertices, degree] == 1500 else None
        make = partial(generators.paired_antichain, vertices, degree, count, max_arcs=cap)
        return [make(seed=seed) for seed in seeds[:_PROBLEMS]]

    row: Row = {"arcs": mean(len(problem.to_dict()["arcs"]) for problem in drawn(0))}
    problems, rival = [], _RIVALS[method]
    with suppress(InputError):
        problems = drawn(paired)
    if not problems:
        return row
    results = [agreed(problem, method, rival) for problem in problems]
    own, other, auto = ([each[name] for each in results] for name in (method, rival, "auto"))
    row |= {"optimum": mean(result.value for result in own), "first_gap": first_gap(own)}
    row |= effort(own) | {f"{rival}_first_gap": first_gap(other)}
    return row | effort(other, f"{rival}_") | effort(auto, "auto_")


def _few_nodes(rows: list[Row], which: str) -> Finding:
    nodes = [row["nodes"] for row in rows]
    return finding(
        f"The method with {which} bounds needs few nodes.",
        f"The mean is {mean(nodes):.1f} with the root, and the hardest cell has {max(nodes):.1f}. "
        "To hold, the mean must be 10 at most.",
        holds=mean(nodes) <= 10,
        fails=mean(nodes) > 30,
    )


def _published_arcs(rows: list[Row]) -> Finding:
    def miss(graph: tuple[int, int]) -> float:
        own = (row["arcs"] for row in rows if (row["vertices"], row["degree"]) == graph)
        return abs(mean(own) / _ARCS[graph] - 1)

    worst = max(map(miss, _ARCS))
    return finding(
        "Procedure P2.1, as we read it, makes the published numbers of arcs.",
        f"The means of the nine kinds of graph are within {worst:.1%} of them. To hold, 2% "
        "is the most.",
        holds=worst <= 0.02,
        fails=True,
    )


def _judge_heuristic(rows: list[Row]) -> list[Finding]:
    filled = [row for row in rows if row["nodes"] is not None]
    ratios = [row["lagrangian_seconds"] / row["seconds"] for row in filled]
    share = mean(ratio > 1 for ratio in ratios)
    faster = finding(
        "Heuristic bounds are faster on most problems, and sometimes more than twice as fast.",
        f"They are faster in {share:.0%} of the cells, and up to {max(ratios):.1f} times. "
        "To hold, they must be in 60%.",
        holds=share >= 0.6 and max(ratios) > 2,
        fails=share < 0.4,
        reason="Most of these problems end at the root within a fraction of a millisecond, "
        "so setting up takes much of the time of both methods.",
    )
    return [_published_arcs(rows), _few_nodes(filled, "heuristic"), faster]


def _judge_lagrangian(rows: list[Row]) -> list[Finding]:
    filled = [row for row in rows if row["nodes"] is not None]
    own, other = (
        mean(row[name] for row in filled) for name in ("first_gap", "heuristic_first_gap")
    )
    tighter = finding(
        "Lagrangian bounds are tighter than heuristic ones.",
        f"The mean first gap is {own:.2%} against {other:.2%}.",
        holds=own < other,
        fails=own > other,
    )
    return [_few_nodes(filled, "Lagrangian"), tighter]


def times_plot(x: str) -> Plot:
    """For a table of the method with heuristic bounds."""
    series = {"heuristic": "seconds", "lagrangian": "lagrangian_seconds", "auto": "auto_seconds"}
    return Plot("Time of each method", x, "seconds", series, True)


_SETUP = (
    "Random acyclic graphs by procedure P2.1, with some vertices in incomparable pairs. A row is "
    "the mean of five problems, and is empty if one has too few such pairs. The first gap is "
    "(first bound - optimum) / optimum. Our nodes count the root, and the published ones do not. "
    "Both methods and auto agree on every optimum. "
)

EXPERIMENTS = [
    Experiment(
        table="2.1",
        title="paired antichains with heuristic bounds (A2.2)",
        setup=_SETUP + "The places of the published cells for 80 paired vertices are our guess, "
        "and some of those for 40 and 120 had two fewer.",
        cases=_cases(has_figures=True),
        measure=partial(_measure, "heuristic"),
        judge=_judge_heuristic,
        plots=[
            Plot(
                "First gaps, now and then",
                "paired",
                "first gap",
                {"ours": "first_gap", "1992": "published_first_gap"},
            ),
            times_plot("paired"),
        ],
    ),
    Experiment(
        table="2.2",
        title="paired antichains with Lagrangian bounds (A2.3)",
        setup=_SETUP + "The published table cannot be read in the scan; only its findings can.",
        cases=_cases(has_figures=False),
        measure=partial(_measure, "lagrangian"),
        judge=_judge_lagrangian,
        plots=[
            Plot(
                "First gap of each method",
                "paired",
                "first gap",
                {"lagrangian": "first_gap", "heuristic": "heuristic_first_gap"},
            ),
        ],
    ),
]
