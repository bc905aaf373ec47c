"""Peak memory and time on random DAGs of up to 25 million arcs. Linux only.

Memory is the peak resident size while building and solving, above the caller's arrays. It fails
if that exceeds the budget.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import maxfront as mf
from families.networks import random_dag

BYTES_AN_ARC, BYTES_A_NODE = 32, 128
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


def measure(name: str, arcs: int, deep: bool) -> tuple[float, int, int]:
    network = random_dag(arcs, deep=deep)
    problem, weights = PROBLEMS[name](network)
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before, started = resident("VmRSS"), time.perf_counter()
    problem(network.arcs, weights, nodes=network.nodes).solve()
    budget = BYTES_AN_ARC * arcs + BYTES_A_NODE * network.nodes
    return time.perf_counter() - started, resident("VmHWM") - before, budget


def main() -> int:
    sizes = " | ".join(f"{size // 10**6}M arcs, s" for size in SIZES)
    print(f"| Problem | Shape | {sizes} | Growth, 1M to 10M | Peak at 25M, MB | Of budget |")
    print("| --- | --- |" + " ---: |" * (len(SIZES) + 3))
    within = True
    for name in sys.argv[1:] or PROBLEMS:
        for shape in "shallow", "deep":
            runs = []
            for size in SIZES:
                with ProcessPoolExecutor(1) as fresh:
                    runs.append(fresh.submit(measure, name, size, shape == "deep").result())
            times, (_, peak, budget) = [run[0] for run in runs], runs[-1]
            cells = [name, shape, *(f"{seconds:.2f}" for seconds in times)]
            cells += [f"{times[1] / times[0]:.0f}", f"{peak / 1e6:,.0f}", f"{peak / budget:.0%}"]
            print("|", " | ".join(cells), "|", flush=True)
            within &= peak <= budget
    return 0 if within else 1


if __name__ == "__main__":
    sys.exit(main())
