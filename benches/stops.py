"""How late a time limit and Ctrl-C are answered, for every problem and method on large inputs.

It fails if any answer is more than 0.2 seconds late. Needs interval timers, which Windows lacks.
"""

import argparse
import signal
import sys
import time
from functools import cache, partial
from types import SimpleNamespace

import numpy as np

import maxfront as mf
from families import workflows
from families.base import data_of
from families.networks import ore_body, random_dag
from problems import assignment, dense_cover, graph, integer_program, random_sets, sparse_paired
from race import print_row

MOST_LATE = 0.2
#: The seconds after which a solve is stopped, so that each of its phases is met.
MOMENTS = 0.02, 0.1, 0.3, 0.8, 2


@cache
def dag():
    return random_dag(10_000_000, deep=True)


def on_dag(kind: type, weights=lambda _: (), **options) -> mf.Problem:
    return kind(dag().arcs, *weights(dag()), nodes=dag().nodes, **options)


def bounded_flow() -> mf.MinFlow:
    return on_dag(mf.MinFlow, lambda net: (net.arc_weights, 3 * net.arc_weights))


def wide_blocks(upper: int = 150_000) -> mf.VariantModel:
    usage = np.random.default_rng(0).integers(1, 100_000, (450_000, 3))
    value = usage.sum(axis=1) + np.arange(len(usage)) % 1000
    return mf.VariantModel(np.arange(len(usage)) % 3, value, usage, maximize=True, upper=upper)


def ranking() -> SimpleNamespace:
    value, usage = np.random.default_rng(0).integers(1, 1000, (2, 40))
    model = mf.VariantModel(range(40), value, usage, maximize=True, optional=True, upper=10_000)
    return SimpleNamespace(solve=partial(model.solutions, 100_000))


def side_rows(least: int = 0) -> mf.SetCovering:
    family = data_of(random_sets(mf.SetCovering, 1000, 500_000)).family
    rows = np.random.default_rng(0).integers(1, 100, (20, len(family.labels)))
    return mf.SetCovering(family, constraints=[(rows, least, 30_000)])


def schedule() -> mf.ClosureSchedule:
    pit = mf.MaxClosure.from_blocks(ore_body()[::2, ::2, ::2])
    return mf.ClosureSchedule(pit, None, 1, periods=10, upper=1500, discount=0.1)


PACKING = "auto", "heuristic", "lagrangian"
VARIANTS = "auto", "lagrangian", "two_group", "reduced", "series"
CASES = {
    "front, 10M arcs": (partial(on_dag, mf.MaxFront, lambda n: [n.arc_weights]), "auto", "layered"),
    "closure, 10M arcs": (partial(on_dag, mf.MaxClosure, lambda n: [n.node_weights - 50]), "auto"),
    "antichain, 10M arcs": (
        partial(on_dag, mf.MaxAntichain, lambda n: [n.node_weights]),
        *("auto", "front", "labelling"),
    ),
    "flow, 10M arcs": (partial(on_dag, mf.MinFlow, lambda n: [n.arc_weights]), "auto", "layered"),
    "flow with upper bounds, 10M arcs": (bounded_flow, "auto", "layered"),
    "paths, 10M arcs": (partial(on_dag, mf.MinPathCover), "auto"),
    "paths of arcs, 10M arcs": (partial(on_dag, mf.MinPathCover, cover="arcs"), "auto"),
    "disjoint paths, 10M arcs": (partial(on_dag, mf.MinPathCover, disjoint=True), "auto"),
    "pit, 8M blocks": (lambda: mf.MaxClosure.from_blocks(np.tile(ore_body(), (1, 4, 5))), "auto"),
    "schedule, 50,000 blocks": (schedule, "auto"),
    "peak, 300,000 tasks": (lambda: workflows.problem(workflows.layers(300, 1000, 1000)), "auto"),
    "paired, 20,000 nodes": (partial(sparse_paired, 20_000, 3, 70), *PACKING),
    "packing, 100,000 nodes": (partial(graph, mf.VertexPacking, 100_000, 500_000), *PACKING),
    "packing, 8,000 dense nodes": (partial(graph, mf.VertexPacking, 8000, 10**7), "auto"),
    "clique, 8,000 dense nodes": (partial(graph, mf.MaxClique, 8000, 10**7), "auto"),
    "clique, 1M nodes": (partial(graph, mf.MaxClique, 10**6, 10**7), "auto"),
    "partition, 1,000 by 10,000": (
        partial(random_sets, mf.SetPartitioning, 1000, 10_000),
        *("auto", "front", "antichain", "integral_simplex"),
    ),
    "partition, 8,000 by 500,000": (
        partial(random_sets, mf.SetPartitioning, 8000, 500_000),
        *("auto", "front", "integral_simplex"),
    ),
    "cover, 8,000 by 500,000": (partial(random_sets, mf.SetCovering, 8000, 500_000), "auto"),
    "set packing, 8,000 by 500,000": (partial(random_sets, mf.SetPacking, 8000, 500_000), "auto"),
    "dense cover, 1,000 by 20,000": (partial(dense_cover, 1000, 20_000), "auto"),
    "dense cover, 5,000 by 50,000": (partial(dense_cover, 5000, 50_000), "auto"),
    "assignment, 40 by 400": (partial(assignment, 40, 400), "auto"),
    "assignment, 200 by 2,000": (partial(assignment, 200, 2000), "auto"),
    "crew, 400 flights": (partial(mf.generators.crew_scheduling, 400, 4), "auto", "front"),
    "variants, 1,000 blocks": (partial(mf.generators.variant_model, 1000, 10, 100), *VARIANTS),
    "industry, 3,000 plants": (partial(mf.generators.industry_model, 3000, 10, 5, 2000), *VARIANTS),
    "variants, 3 blocks of 150,000": (wide_blocks, *VARIANTS),
    "the same, infeasible": (partial(wide_blocks, 1000), "auto"),
    "100,000 solutions of 40 items": (ranking, "auto"),
    "cover, 20 side rows of 500,000": (side_rows, "auto"),
    "the same cover, infeasible": (partial(side_rows, 30_001), "auto"),
    "program, 20,000 columns": (partial(integer_program, 20_000), "auto"),
    "program, 300,000 columns": (partial(integer_program, 300_000), "auto"),
    "capital, 250 enterprises": (partial(mf.generators.capital_investment, 250), *VARIANTS),
}


def lateness(problem: mf.Problem, method: str, seconds: float, by_signal: bool) -> float:
    started = time.perf_counter()
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds * by_signal)
        problem.solve(method, time_limit=None if by_signal else seconds, progress=False)
        signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        pass
    return max(0, time.perf_counter() - started - seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", help="only this case; can be repeated")
    parser.add_argument("--at", type=float, action="append", help="stop after these seconds")
    options, worst = parser.parse_args(), 0.0
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    print_row("Problem", "Methods", "Time limit, ms late", "Ctrl-C, ms late")
    print_row("---", "---", "---:", "---:")
    for case in options.case or CASES:
        make, *methods = CASES[case]
        problem, moments = make(), options.at or MOMENTS
        late = [
            [max(lateness(problem, method, at, by_signal) for at in moments) for method in methods]
            for by_signal in (False, True)
        ]
        cells = (", ".join(f"{1000 * each:.0f}" for each in row) for row in late)
        print_row(case, ", ".join(methods), *cells)
        worst = max(worst, *late[0], *late[1])
    return int(worst > MOST_LATE)


if __name__ == "__main__":
    sys.exit(main())
