"""Section 3.4: network bounds for crew scheduling."""

from __future__ import annotations

from itertools import product

from .. import generators
from ._experiment import Experiment, agreed, effort, finding
from ._plots import Plot
from ._report import Finding, Row


def _measure(seeds: range, flights: int, bases: int, leeway: float) -> Row:
    problem = generators.crew_scheduling(flights, bases, leeway=leeway, seed=seeds[0])
    results = agreed(problem, "front")
    front, relaxed = results["front"], problem.relax().value or 0
    row: Row = {"pairings": len(problem.labels), "network_bound": front.stats.first_bound}
    row |= {"lp_bound": round(relaxed, 6), "optimum": front.value}
    return row | effort(front) | effort(results["auto"], "auto_")


def _judge(rows: list[Row]) -> list[Finding]:
    below = max(max(0, 1 - row["network_bound"] / row["lp_bound"]) for row in rows)
    gap = max(1 - row["network_bound"] / row["optimum"] for row in rows)
    return [
        finding(
            "Network bounds serve for crew scheduling, with its general rows.",
            f"They are at most {below:.2%} below the LP bound and {gap:.2%} below the optimum. "
            "To hold, they must be within 1% of the LP bound.",
            holds=below <= 0.01,
            fails=below > 0.05,
            reason="The r-algorithm stops before its multipliers are the best.",
        )
    ]


EXPERIMENTS = [
    Experiment(
        table="3.4",
        kind="Section",
        title="network bounds for crew scheduling",
        setup="The abstract prints no table, so this one is ours. Each row is a day's random "
        "timetable with all its legal pairings, and each base's hours must stay within the leeway "
        "of a share. The network bound is the first of the method front, rounded up to a possible "
        "cost. Auto agrees on every optimum.",
        cases=[
            ({"flights": flights, "bases": bases, "leeway": leeway}, {})
            for flights, (bases, leeway) in product(range(20, 121, 20), [(2, 0.1), (3, 0.04)])
        ],
        measure=_measure,
        judge=_judge,
        plots=[
            Plot(
                "Bounds and optima",
                "flights",
                "cost",
                {"network bound": "network_bound", "LP bound": "lp_bound", "optimum": "optimum"},
            ),
            Plot(
                "Time of each method",
                "flights",
                "seconds",
                {"front": "seconds", "auto": "auto_seconds"},
                True,
            ),
        ],
    )
]
