"""Section 4.3: capital investment, with the multipliers in two groups."""

from __future__ import annotations

import timeit

from .. import generators
from ._experiment import Experiment, agreed, effort, excess, finding, solved
from ._plots import Plot
from ._report import Finding, Row

#: A good plan misses this share of the optimum at most.
_GOOD = 0.05


def _measure(seeds: range, problem: int) -> Row:
    model = generators.capital_investment(leeway=0.2, seed=seeds[0])
    results = agreed(model, "two_group")
    # Any plan is within a gap of 1, so this search ends at its first.
    first, optimum = solved(model, "two_group", gap=1), results["auto"].value
    return {
        "rows": len(model.blocks) + len(model.resources),
        "variables": len(model.labels),
        "lp_bound": round(model.relax().value or 0, 3),
        "lp_seconds": min(timeit.repeat(model.relax, number=1, repeat=3)),
        "first_plan": first.value,
        **effort(first, "first_plan_"),
        "optimum": optimum,
        **effort(results["two_group"]),
        **effort(results["auto"], "auto_"),
    }


def _judge(rows: list[Row]) -> list[Finding]:
    good = [row for row in rows if excess(row["first_plan"], row["optimum"]) <= _GOOD]
    ratios = [row["first_plan_seconds"] / row["lp_seconds"] for row in good or rows]
    return [
        finding(
            "On some problems, a good plan comes sooner than the solution of the degenerate LP.",
            f"The first plan is within {_GOOD:.0%} of the optimum on {len(good)} of {len(rows)}, "
            f"and takes {min(ratios):.1f} to {max(ratios):.1f} times as long as the LP.",
            holds=bool(good) and min(ratios) < 1,
            fails=bool(good) and min(ratios) > 2,
            reason="Our dual simplex breaks ties and passes many changes of plan in one step, so "
            "degeneracy does not stall it. The 1992 problems were also real ones, and are lost.",
        )
    ]


EXPERIMENTS = [
    Experiment(
        table="4.3",
        kind="Section",
        title="capital investment planning",
        setup="The abstract gives only the size, so the shape is ours: 25 enterprises of 10 plans, "
        "6 budgets, and demands for 16 products in 5 periods. The demands are 20% below a known "
        "plan's output; with the generator's usual 3%, the method two_group often needs minutes. "
        "Auto agrees with it on every optimum.",
        cases=[({"problem": number}, {"rows": 111, "variables": 250}) for number in range(1, 6)],
        measure=_measure,
        judge=_judge,
        plots=[
            Plot(
                "Bounds and plans",
                "problem",
                "value",
                {"LP bound": "lp_bound", "optimum": "optimum", "first plan": "first_plan"},
            ),
            Plot(
                "Time to each",
                "problem",
                "seconds",
                {
                    "LP": "lp_seconds",
                    "first plan": "first_plan_seconds",
                    "proof": "seconds",
                    "auto": "auto_seconds",
                },
                True,
            ),
        ],
    )
]
