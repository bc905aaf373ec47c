"""Tables 2.3 and 2.4: vertex packings of 4-regular graphs, as paired antichains."""

from __future__ import annotations

from functools import partial
from statistics import geometric_mean

from .. import generators
from ._experiment import OVER_AN_HOUR, Experiment, agreed, effort, excess, finding, mean
from ._paired import times_plot
from ._plots import Plot
from ._report import Finding, Row

_SIZES = "oriented_vertices", "oriented_arcs"
_COLUMNS = *_SIZES, "first_bound", "optimum", "nodes_to_best", "nodes", "seconds"
#: Table 2.4: the vertices, and then those columns.
_PUBLISHED = [
    (50, 69, 106, 708, 651, 33, 40, 177),
    (50, 69, 104, 694, 652, 6, 12, 130),
    (50, 69, 101, 750, 627, 0, 96, 558),
    (60, 82, 124, 827, 720, 12, 93, 970),
    (60, 82, 126, 816, 723, 56, 74, 849),
    (60, 90, 129, 785, 711, 10, 60, 1035),
    (60, 84, 124, 847, 751, 23, 64, 933),
    (60, 83, 123, 860, 723, 232, 250, 2513),
    (70, 100, 144, 1020, None, None, None, OVER_AN_HOUR),
    (70, 98, 142, 1007, None, None, None, OVER_AN_HOUR),
    (70, 95, 141, 1014, None, None, None, OVER_AN_HOUR),
]


def _cases(columns: tuple[str, ...]) -> list[tuple[Row, Row]]:
    return [
        ({"graph": number, "vertices": vertices}, dict(zip(columns, figures, strict=False)))
        for number, (vertices, *figures) in enumerate(_PUBLISHED, 1)
    ]


def _measure(method: str, rival: str, seeds: range, graph: int, vertices: int) -> Row:
    problem = generators.four_regular_packing(vertices, seed=seeds[0])
    oriented, results = problem.to_paired_antichain().problem, agreed(problem, method, rival)
    own, other = results[method], results[rival]
    return {
        "oriented_vertices": len(oriented.labels),
        "oriented_arcs": len(oriented.to_dict()["arcs"]),
        "first_bound": own.stats.first_bound,
        "optimum": own.value,
        "nodes_to_best": own.stats.nodes_to_best,
        **effort(own),
        f"{rival}_first_bound": other.stats.first_bound,
        **effort(other, f"{rival}_"),
        **effort(results["auto"], "auto_"),
    }


def _judge_heuristic(rows: list[Row]) -> list[Finding]:
    weaker = mean(row["first_bound"] / row["lagrangian_first_bound"] - 1 for row in rows)
    ratio = geometric_mean(row["lagrangian_seconds"] / row["seconds"] for row in rows)
    return [
        finding(
            "Heuristic bounds are only a little weaker than Lagrangian ones.",
            f"The first is {weaker:.1%} higher on average. To hold, it must be within 5%.",
            holds=weaker <= 0.05,
            fails=weaker > 0.1,
            reason="The abstract does not give its heuristic, and ours may be a weaker one.",
        ),
        finding(
            "The method with heuristic bounds is far faster.",
            f"It is {ratio:.1f} times as fast, in the geometric mean. To hold, it must reach 3.",
            holds=ratio >= 3,
            fails=ratio < 1.5,
            reason="Its nodes are cheaper, but it needs more of them.",
        ),
    ]


def _judge_lagrangian(rows: list[Row]) -> list[Finding]:
    ours = [mean(row[name] for row in rows) for name in _SIZES]
    theirs = [mean(figures[at] for figures in _PUBLISHED) for at in (1, 2)]
    gap = mean(excess(row["first_bound"], row["optimum"]) for row in rows if row["vertices"] < 70)
    their_gap = mean(excess(*figures[3:5]) for figures in _PUBLISHED if figures[4])
    nodes = [geometric_mean(r["nodes"] for r in rows if r["vertices"] == n) for n in (50, 60, 70)]
    slowest = max(row["seconds"] for row in rows if row["vertices"] == 70)
    return [
        finding(
            "The orientation makes graphs no larger than the published ones.",
            "Ours have {:.1f} vertices and {:.1f} arcs on average, against {:.1f} and "
            "{:.1f}.".format(*ours, *theirs),
            holds=ours[0] <= theirs[0] and ours[1] <= theirs[1],
            fails=True,
        ),
        finding(
            f"The first bound is about {their_gap:.0%} above the optimum.",
            f"Ours is {gap:.1%} above on the same sizes. To hold, it must be within a third "
            "of theirs.",
            holds=excess(gap, their_gap) <= 1 / 3,
            fails=excess(gap, their_gap) > 2 / 3,
            reason="The dissertation's orientation adds a few arcs in a way that it does not "
            "describe. Ours adds none, and its bound stays near half of all weight.",
        ),
        finding(
            "The search grows with the graph, and was out of reach at 70 vertices.",
            "It takes {:.0f}, {:.0f} and {:.0f} nodes at the three sizes, in the geometric "
            "mean. ".format(*nodes)
            + f"All three graphs of 70 are solved now, within {slowest:.2f} s each.",
            holds=nodes == sorted(nodes),
            fails=nodes[2] <= nodes[0],
            reason="Graphs of one size differ widely, and there are few of each.",
        ),
    ]


_SETUP = (
    "New random 4-regular graphs, so their optima differ from those of 1992. Weights go from 20 "
    "to 40, and the graphs are solved through a modified transitive "
    "orientation. Both methods and auto agree on every optimum. "
)

EXPERIMENTS = [
    Experiment(
        table="2.3",
        title="vertex packing with heuristic bounds (A2.2)",
        setup=_SETUP + "The published table cannot be read in the scan; the sizes are Table 2.4's.",
        cases=_cases(_SIZES),
        measure=partial(_measure, "heuristic", "lagrangian"),
        judge=_judge_heuristic,
        plots=[
            Plot(
                "First bounds and optima",
                "graph",
                "weight",
                {
                    "heuristic": "first_bound",
                    "lagrangian": "lagrangian_first_bound",
                    "optimum": "optimum",
                },
            ),
            times_plot("graph"),
        ],
    ),
    Experiment(
        table="2.4",
        title="vertex packing with Lagrangian bounds (A2.3)",
        setup=_SETUP + "The published 98 of graph 10 is hard to read. Shor and Stetsenko's "
        "quadratic bounds took 23, 53 and 76 minutes at these sizes, on an ES-1060.",
        cases=_cases(_COLUMNS),
        measure=partial(_measure, "lagrangian", "heuristic"),
        judge=_judge_lagrangian,
        plots=[
            Plot(
                "Nodes, now and then",
                "graph",
                "nodes",
                {"ours": "nodes", "1992": "published_nodes", "auto": "auto_nodes"},
                True,
            ),
            Plot(
                "Arcs of the oriented graph",
                "graph",
                "arcs",
                {"ours": "oriented_arcs", "1992": "published_oriented_arcs"},
            ),
        ],
    ),
]
