"""How much faster two threads are than one, and two Dask workers than one. Needs two idle cores.

Beside each ratio stands the machine's own: how much more it gets done with two separate solves at
once than with one. It fails if any two answers differ.
"""

import argparse
import logging
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import maxfront as mf
from families import sets
from families.base import CORPUS
from problems import integer_program, sparse_paired
from race import print_row


def from_file(pattern: str, problem: str | None = None, **options) -> mf.Problem:
    return mf.read(next(CORPUS.glob(f"{pattern}.*"), CORPUS / pattern), problem, **options)


def airline(name: str) -> mf.SetPartitioning:
    return mf.SetPartitioning(*sets.from_file(f"airline/{name}")[:2])


#: Searches of a few seconds.
THREADS = {
    "paired, sparse 1000, 3, 70%": partial(sparse_paired, 1000, 3, 70),
    "clique, C250.9": partial(from_file, "clique/C250.9", "clique"),
    "clique, auction_in101": partial(from_file, "clique/auction_in101", "clique"),
    "packing, 4-regular 210": partial(mf.generators.four_regular_packing, 210),
    "partition, sppaa04": partial(airline, "sppaa04"),
    "partition, 60, 800, 0.1": partial(mf.generators.set_partitioning, 60, 800, 0.1),
    "variants, tight 30, 25 rows": partial(mf.generators.variant_model, 30, 10, 25),
    "variants, mknapcb4, 0": partial(from_file, "mkp/mknapcb4", index=0),
}
#: General programs of a few seconds, whose course varies with the seed.
PROGRAMS = {
    name: partial(from_file, f"{folder}/{name}")
    for folder, names in {
        "textbook": ["shifts", "league", "project"],
        "programs": ["neos-801834", "neos-686190", "eilB101"],
    }.items()
    for name in names
} | {f"random, {columns} columns": partial(integer_program, columns) for columns in (120, 160)}
SEEDS = 3
#: Searches of a minute or more.
WORKERS = {"clique, brock400_2": partial(from_file, "clique/brock400_2", "clique")}


def on_threads(problem: mf.Problem, count: int) -> mf.Result:
    """The better of two rounds."""
    rounds = [problem.solve(threads=count, progress=False) for _ in range(2)]
    return min(rounds, key=lambda result: result.stats.seconds)


def on_seeds(problem: mf.Problem, count: int) -> mf.Result:
    """The middle one of some seeds."""
    rounds = [problem.solve(threads=count, seed=seed, progress=False) for seed in range(SEEDS)]
    return sorted(rounds, key=lambda result: result.stats.seconds)[SEEDS // 2]


def on_workers(problem: mf.Problem, count: int) -> mf.Result:
    from distributed import Client, LocalCluster

    quiet = {"dashboard_address": "127.0.0.1:0", "silence_logs": logging.ERROR}
    with (
        LocalCluster(n_workers=count, threads_per_worker=1, host="127.0.0.1", **quiet) as cluster,
        Client(cluster) as client,
    ):
        return problem.solve(executor=client, progress=False)


def machine_ratio(problem: mf.Problem) -> float:
    def seconds_of(count: int) -> float:
        started = time.perf_counter()
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(lambda _: problem.solve(node_limit=nodes, **alone), range(count)))
        return time.perf_counter() - started

    alone = {"threads": 1, "progress": False}
    nodes = problem.solve(time_limit=2, **alone).stats.nodes
    return 2 * seconds_of(1) / seconds_of(2)


def compare(noun: str, cases: dict, solve, only: list[str] | None) -> bool:
    print()
    print_row(
        "Search",
        f"One {noun}, s",
        f"Two {noun}s, s",
        "Ratio",
        "Of the machine",
        "Nodes, two to one",
    )
    print_row("---", *["---:"] * 5)
    agreed = True
    for case, make in cases.items():
        if only and case not in only:
            continue
        try:
            problem = make()
        except FileNotFoundError:
            print_row(case, "skipped: not in the corpus")
            continue
        results = [solve(problem, count) for count in (1, 2)]
        one, two = (result.stats.seconds for result in results)
        ratios = one / two, machine_ratio(problem), results[1].stats.nodes / results[0].stats.nodes
        print_row(case, f"{one:.1f}", f"{two:.1f}", *(f"{ratio:.2f}" for ratio in ratios))
        agreed &= len({(result.status, result.value) for result in results}) == 1
    return agreed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", help="only this case; can be repeated")
    only = parser.parse_args().case
    agreed = compare("thread", THREADS, on_threads, only)
    agreed &= compare("thread", PROGRAMS, on_seeds, only)
    return 0 if agreed & compare("worker", WORKERS, on_workers, only) else 1


if __name__ == "__main__":
    sys.exit(main())
