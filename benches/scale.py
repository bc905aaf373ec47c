"""Peak memory and time on large problems, and the speed of listing fronts. Linux only.

Memory is the peak resident size while building and solving, above the caller's arrays. It fails
if that exceeds the budget.
"""

import argparse
import sys
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from threading import Timer

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

import maxfront as mf
from families import networks, workflows
from families.base import CORPUS
from families.networks import Network, corpus_dag, random_dag
from maxfront._results.interface import walks_of
from problems import assignment, dense_cover, graph, integer_program, random_sets, sparse_paired
from race import print_row

BYTES_AN_ARC, BYTES_A_NODE = 32, 128
BYTES_A_SET, BYTES_A_MEMBER, BYTES_A_TERM = 100, 16, 1000
BYTES_AN_EDGE, BYTES_A_VERTEX = 150, 300
BYTES_A_TASK, BYTES_A_DEPENDENCY = 1000, 100
BYTES_A_BLOCK = 100
BYTES_A_SEARCH = 600e6
SIZES = [1_000_000, 10_000_000, 25_000_000]

PROBLEMS = {
    "front": lambda net: (mf.MaxFront, net.arc_weights),
    "front, computed floats": lambda net: (mf.MaxFront, net.arc_weights / 3),
    "closure": lambda net: (mf.MaxClosure, net.node_weights - 50),
    "antichain": lambda net: (mf.MaxAntichain, net.node_weights),
}


def resident(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def peak_of(work: Callable[[], object]) -> tuple[float, int]:
    """The seconds that `work` takes, and the most bytes that it adds to the resident size."""
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before, started = resident("VmRSS"), time.perf_counter()
    work()
    return time.perf_counter() - started, resident("VmHWM") - before


def budget_of(network: Network) -> int:
    return BYTES_AN_ARC * len(network.arcs) + BYTES_A_NODE * network.nodes


def in_new_process(function: Callable, *arguments: object):
    with ProcessPoolExecutor(1) as fresh:
        return fresh.submit(function, *arguments).result()


def measure(name: str, arcs: int, deep: bool) -> tuple[float, int, int]:
    network = random_dag(arcs, deep=deep)
    problem, weights = PROBLEMS[name](network)
    solved = peak_of(lambda: problem(network.arcs, weights, nodes=network.nodes).solve())
    return *solved, budget_of(network)


def measure_cover(options: dict) -> tuple[int, int]:
    """Without the paths themselves."""
    network, results = corpus_dag("citeseer_large"), []
    _, peak = peak_of(lambda: results.append(mf.MinPathCover(network.arcs, **options).solve()))
    _, nodes, ends = walks_of(results[0])
    return peak - nodes.nbytes - ends.nbytes, budget_of(network)


def measure_listing(fronts: int) -> tuple[float, int]:
    """Of sixty parallel paths of three unit arcs."""
    arcs = [arc for k in range(60) for arc in pairwise(["s", f"a{k}", f"b{k}", "t"])]
    problem = mf.MaxFront(arcs, source="s", sink="t")
    problem.solve()
    return peak_of(lambda: deque(islice(problem.fronts(), fronts), maxlen=0))


def million_sets(size: int, routed: bool) -> tuple[sparse.csc_array, np.ndarray]:
    """Of about `size` of 100 elements: anywhere, or near each other as the legs of a route are.
    The first hundred are dear sets of one element."""
    random, count = np.random.default_rng(0), 1_000_000
    steps = random.integers(1, 4 if routed else 100, (count, size), np.int32)
    steps[:, 0] = random.integers(0, 100, count)
    steps[:100] = np.arange(100)[:, None] * (np.arange(size) == 0)
    members = (steps.cumsum(axis=1, dtype=np.int32) % 100).ravel()
    starts = np.arange(0, len(members) + 1, size, np.int32)
    matrix = sparse.csc_array((np.ones(len(members), bool), members, starts), (100, count))
    matrix.sum_duplicates()
    cost = random.integers(100 * size, 1000 * size, count)
    cost[:100] = 1000
    return matrix, cost


def measure_sets(kind: type, size: int, routed: bool, seconds: float) -> tuple:
    (matrix, cost), results = million_sets(size, routed), []
    whole, peak = peak_of(lambda: results.append(kind(matrix, cost).solve(time_limit=seconds)))
    budget = BYTES_A_SET * len(cost) + BYTES_A_MEMBER * matrix.nnz
    return results[0].status, whole, results[0].stats.seconds, peak, budget


def print_sets() -> bool:
    print(
        "\n| A million sets | Size | Limit, s | Status | In all, s | Solve, s | Peak, MB | "
        "Of budget |"
    )
    print("| --- | ---: | ---: | --- |" + " ---: |" * 4)
    cases = [(mf.SetPartitioning, size, True, 30) for size in (3, 10)]
    cases += [(mf.SetPartitioning, size, False, 30) for size in (5, 10, 30)]
    cases += [(mf.SetCovering, 5, False, 30), (mf.SetPacking, 5, False, 30)]
    cases += [(mf.SetPartitioning, 10, False, seconds) for seconds in (0.01, 0.1, 1)]
    within = True
    for kind, size, routed, limit in cases:
        status, whole, solve, peak, budget = in_new_process(measure_sets, kind, size, routed, limit)
        cells = [f"`{kind.__name__}`, {'routes' if routed else 'uniform'}", size, limit, status]
        cells += [f"{whole:.2f}", f"{solve:.2f}", f"{peak / 1e6:.0f}", f"{peak / budget:.0%}"]
        print_row(*cells)
        within &= peak <= budget
    return within


def million_vertices(shape: str, degree: int) -> np.ndarray:
    random, count = np.random.default_rng(0), 1_000_000
    if shape == "random":
        edges = random.integers(0, count, (count * degree // 2, 2))
        return edges[edges[:, 0] != edges[:, 1]]
    radius = (degree / count / np.pi) ** 0.5
    return KDTree(random.random((count, 2))).query_pairs(radius, output_type="ndarray")


def measure_graph(kind: type, shape: str, degree: int, most: int) -> tuple:
    edges, count, results = million_vertices(shape, degree), 1_000_000, []
    weights = np.random.default_rng(1).integers(1, most + 1, count)
    whole, peak = peak_of(
        lambda: results.append(kind(edges, weights, nodes=count).solve(time_limit=5))
    )
    budget = BYTES_AN_EDGE * len(edges) + BYTES_A_VERTEX * count
    return results[0].value, results[0].bound, results[0].gap, whole, peak, budget


def print_graphs() -> bool:
    print(
        "\n| A million vertices | Degree | Weights | Value | Bound | Gap | In all, s | "
        "Peak, MB | Of budget |"
    )
    print("| --- |" + " ---: |" * 8)
    shapes = [("random", 3), ("random", 5), ("random", 10), ("geometric", 8), ("geometric", 16)]
    cases = [(mf.VertexPacking, *shape, most) for shape in shapes for most in (1, 100)]
    within = True
    for kind, shape, degree, most in [
        *cases,
        (mf.MaxClique, "random", 10, 100),
        (mf.MaxClique, "geometric", 16, 100),
    ]:
        value, bound, gap, whole, peak, budget = in_new_process(
            measure_graph, kind, shape, degree, most
        )
        cells = [f"`{kind.__name__}`, {shape}", degree, f"1 to {most}" if most > 1 else 1]
        cells += [f"{value:,}", f"{bound:,}", f"{gap:.2%}", f"{whole:.2f}", f"{peak / 1e6:.0f}"]
        print_row(*cells, f"{peak / budget:.0%}")
        within &= peak <= budget
    return within


def measure_pit(slope: float) -> tuple[float, int, int]:
    """Forty copies of the ore body."""
    values = np.tile(networks.ore_body(), (2, 4, 5))
    return *peak_of(lambda: mf.MaxClosure.from_blocks(values, slope=slope).solve()), values.size


def print_pits() -> bool:
    print("\n| 16 million blocks, slope | Seconds | Bytes a block |\n| ---: | ---: | ---: |")
    runs = {slope: in_new_process(measure_pit, slope) for slope in (60, 45, 20)}
    for slope, (seconds, peak, blocks) in runs.items():
        print_row(slope, f"{seconds:.1f}", f"{peak / blocks:.0f}")
    return all(peak <= BYTES_A_BLOCK * blocks for _, peak, blocks in runs.values())


def print_schedules() -> bool:
    print("\n| Schedule | Status | Seconds | Value, of the LP | Bound, of the LP |")
    print("| --- | --- |" + " ---: |" * 3)
    for name, lp in ("newman1", 24486184), ("kd", 409498555):
        result = mf.read(CORPUS / "closure" / f"{name}.cpit.gz").solve(time_limit=60, threads=1)
        shares = (f"{own / lp:.3%}" for own in (result.value, result.bound))
        print_row(f"`{name}`", result.status, f"{result.stats.seconds:.0f}", *shares)
    return True


WORKFLOWS = {
    "layers 1,000 x 1,000": partial(workflows.layers, 1000, 1000, 1000),
    "layers 10 x 100,000": partial(workflows.layers, 10, 100_000, 100_000),
    "near layers 100 x 10,000": partial(workflows.layers, 100, 10_000, 4),
    "window 50": partial(workflows.window, 1_000_000, 50),
    "window 20,000": partial(workflows.window, 1_000_000, 20_000),
    "samples": partial(workflows.samples, 200_000),
}


def measure_workflow(case: str) -> tuple:
    instance, results = WORKFLOWS[case](), []
    whole, peak = peak_of(lambda: results.append(workflows.problem(instance).solve(time_limit=6)))
    budget = BYTES_A_TASK * len(instance.usage) + BYTES_A_DEPENDENCY * len(instance.arcs)
    return results[0].status, results[0].gap, results[0].stats.seconds, whole, peak, budget


def print_workflows() -> bool:
    print("\n| A million tasks | Status | Gap | Solve, s | In all, s | Peak, MB | Of budget |")
    print("| --- | --- |" + " ---: |" * 5)
    within = True
    for case in WORKFLOWS:
        status, gap, solve, whole, peak, budget = in_new_process(measure_workflow, case)
        cells = [case, status, f"{gap:.2%}", f"{solve:.2f}", f"{whole:.2f}", f"{peak / 1e6:.0f}"]
        print_row(*cells, f"{peak / budget:.0%}")
        within &= peak <= budget
    return within


#: Searches that last far longer than a minute.
SEARCHES = {
    "paired, sparse 3000, 3, 70%": partial(sparse_paired, 3000, 3, 70),
    "packing, 4-regular 500": partial(mf.generators.four_regular_packing, 500),
    "clique, 1,000 nodes, 86% of all edges": partial(graph, mf.MaxClique, 1000, 10**6),
    "partition, 100, 20,000, 0.1": partial(mf.generators.set_partitioning, 100, 20_000, 0.1),
    "cover, 1,000 by 10,000": partial(random_sets, mf.SetCovering, 1000, 10_000),
    "dense cover, 1,000 by 20,000": partial(dense_cover, 1000, 20_000),
    "assignment, 40 by 400": partial(assignment, 40, 400),
    "variants, tight 250, 30 rows": partial(mf.generators.variant_model, 250, 10, 30),
    "program, 1,000 columns": partial(integer_program, 1000),
    "program, 300,000 columns": partial(integer_program, 300_000),
    "industry, 1,000 plants": partial(mf.generators.industry_model, 1000, 10, 5, 700),
}
#: Where the learning search has many.
TERMS = {"program, 300,000 columns": 900_000}


def measure_search(case: str) -> tuple[int, list[int]]:
    """The nodes after a minute, and the peak after a quarter, a half and the whole of it."""
    problem, peaks, results = SEARCHES[case](), [], []
    before = resident("VmRSS")
    for seconds in 15, 30:
        Timer(seconds, lambda: peaks.append(resident("VmHWM") - before)).start()
    _, peak = peak_of(lambda: results.append(problem.solve(time_limit=60, threads=2)))
    return results[0].stats.nodes, [*peaks, peak]


def print_searches() -> bool:
    print("\n| Search | Nodes in 60 s | Peak at 15 s, MB | At 30 s | At 60 s |")
    print("| --- |" + " ---: |" * 4)
    within = True
    for case in SEARCHES:
        nodes, peaks = in_new_process(measure_search, case)
        print_row(case, f"{nodes:,}", *(f"{peak / 1e6:.0f}" for peak in peaks))
        within &= peaks[-1] <= BYTES_A_SEARCH + BYTES_A_TERM * TERMS.get(case, 0)
    return within


def print_covers() -> bool:
    print("\n| Path cover of `citeseer_large` | Peak beside the paths, MB | Of budget |")
    print("| --- | ---: | ---: |")
    covers = {"nodes": {}, "arcs": {"cover": "arcs"}, "disjoint": {"disjoint": True}}
    peaks = {name: in_new_process(measure_cover, options) for name, options in covers.items()}
    for name, (peak, budget) in peaks.items():
        print(f"| {name} | {peak / 1e6:.0f} | {peak / budget:.0%} |")
    return all(peak <= budget for peak, budget in peaks.values())


def print_listings() -> bool:
    print("\n| Fronts listed, of 3⁶⁰ | Time, ms | Fronts a second | Peak, MB |")
    print("| ---: | ---: | ---: | ---: |")
    for fronts in 500, 1_000_000:
        seconds, peak = in_new_process(measure_listing, fronts)
        print(
            f"| {fronts:,} | {1000 * seconds:,.0f} | {fronts / seconds:,.0f} | {peak / 1e6:.1f} |"
        )
    return True


def print_growth() -> bool:
    sizes = " | ".join(f"{size // 10**6}M arcs, s" for size in SIZES)
    print(f"| Problem | Shape | {sizes} | Growth, 1M to 10M | Peak at 25M, MB | Of budget |")
    print("| --- | --- |" + " ---: |" * (len(SIZES) + 3))
    within = True
    for name in PROBLEMS:
        for shape in "shallow", "deep":
            runs = [in_new_process(measure, name, size, shape == "deep") for size in SIZES]
            times, (_, peak, budget) = [run[0] for run in runs], runs[-1]
            cells = [name, shape, *(f"{seconds:.2f}" for seconds in times)]
            cells += [f"{times[1] / times[0]:.0f}", f"{peak / 1e6:,.0f}", f"{peak / budget:.0%}"]
            print_row(*cells)
            within &= peak <= budget
    return within


TABLES = {
    "growth": print_growth,
    "covers": lambda: not CORPUS.is_dir() or print_covers(),
    "listings": print_listings,
    "sets": print_sets,
    "graphs": print_graphs,
    "pits": print_pits,
    "schedules": lambda: not CORPUS.is_dir() or print_schedules(),
    "workflows": print_workflows,
    "searches": print_searches,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", action="append", choices=TABLES, help="only this table")
    within = [TABLES[name]() for name in parser.parse_args().table or TABLES]
    return 0 if all(within) else 1


if __name__ == "__main__":
    sys.exit(main())
