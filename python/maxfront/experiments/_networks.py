"""Section 3.3: three reductions of set partitioning, by density."""

from __future__ import annotations

from itertools import combinations

from .. import Result, SetPartitioning, VertexPacking, generators
from ._experiment import Experiment, agreed, check_agreement, effort, finding, mean, solved
from ._plots import Plot
from ._report import Finding, Row

#: The elements of each problem.
_ROWS = 20
#: Its sets.
_COLUMNS = 60
#: Problems for each density. More give steadier means, and a slower table.
_PROBLEMS = 5
_THRESHOLD = 0.2


def _packed(problem: SetPartitioning) -> tuple[Result, int]:
    """The packing of the graph of conflicts, and the rewards that a whole partition earns."""
    data = problem.to_dict()
    sets, reward = list(map(set, data["sets"])), sum(data["cost"]) + 1
    conflicts = [(a, b) for a, b in combinations(range(len(sets)), 2) if sets[a] & sets[b]]
    weights = [reward * len(own) - cost for own, cost in zip(sets, data["cost"], strict=True)]
    return solved(VertexPacking(conflicts, weights, nodes=len(sets)), "auto"), reward * _ROWS


def _measure(seeds: range, density: float) -> Row:
    results, bounds = [], []
    for seed in seeds[:_PROBLEMS]:
        problem = generators.set_partitioning(_ROWS, _COLUMNS, density, seed=seed)
        own, (packed, rewards) = agreed(problem, "front", "antichain"), _packed(problem)
        check_agreement(
            problem, {"auto": own["auto"].value, "packing": rewards - (packed.value or 0)}
        )
        first = {name: result.stats.first_bound for name, result in own.items()}
        results.append(own | {"packing": packed})
        bounds.append(first | {"packing": rewards - packed.stats.first_bound})
    row = {"optimum": mean(each["auto"].value for each in results)}
    for name in "front", "antichain", "packing":
        row[f"{name}_first_bound"] = mean(each[name] for each in bounds)
        row |= effort([each[name] for each in results], f"{name}_")
    return row | effort([each["auto"] for each in results], "auto_")


def _judge(rows: list[Row]) -> list[Finding]:
    dense = [row for row in rows if row["density"] >= _THRESHOLD]
    ratios = [row["antichain_seconds"] / row["front_seconds"] for row in dense]
    nodes = max(row["antichain_nodes"] for row in dense)
    worst = max(rows, key=lambda row: row["antichain_nodes"])
    return [
        finding(
            f"The reduction to an antichain pays from density {_THRESHOLD}.",
            f"From there it takes {min(ratios):.1f} to {max(ratios):.1f} times as long as the "
            "reduction to a front, and would have to take less.",
            holds=max(ratios) < 1,
            fails=min(ratios) > 1,
            reason="The abstract does not name its rivals, and our front has a bound near that of "
            "the linear relaxation, while the antichain's lies far below zero. The threshold does "
            f"show: from it on the antichain takes at most {nodes:,.0f} nodes, against "
            f"{worst['antichain_nodes']:,.0f} at density {worst['density']}.",
        )
    ]


def _by_method(figure: str) -> dict[str, str]:
    return {name: f"{name}_{figure}" for name in ("front", "antichain", "packing", "auto")}


EXPERIMENTS = [
    Experiment(
        table="3.3",
        kind="Section",
        title="network reductions of set partitioning",
        setup="The abstract prints no table, so this one is ours. A row is the mean of "
        "five random "
        f"problems of {_ROWS} elements and {_COLUMNS} sets. Packing is VertexPacking's auto on the "
        "graph of conflicts. Bounds are lower bounds on the cost. All four agree on every optimum.",
        cases=[({"density": percent / 100}, {}) for percent in (5, 10, 15, 20, 25, 30, 40, 50)],
        measure=_measure,
        judge=_judge,
        plots=[
            Plot("Time by density", "density", "seconds", _by_method("seconds"), True),
            Plot("Nodes by density", "density", "nodes", _by_method("nodes"), True),
        ],
    )
]
