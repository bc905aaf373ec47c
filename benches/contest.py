"""Gives maxfront and each peer the same time on models that nobody closes."""

import argparse
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from families import variants
from families.general import NO_SOLUTION
from race import ONE_THREAD, print_row


def measured(solve, instance, seconds: float) -> tuple[int, float]:
    """The value, and the peak of the process's memory in MB."""
    value, peak = solve(instance, seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return value, peak / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", help="only this case; can be repeated")
    parser.add_argument("--seconds", type=float, default=20, help="for each solve")
    parser.add_argument("--seeds", type=int, default=3, help="of ours, of which the worst counts")
    options = parser.parse_args()
    os.environ.update(ONE_THREAD)
    seeds = {f"seed {seed}": partial(variants.ours, seed=seed) for seed in range(options.seeds)}
    contenders = seeds | variants.PEERS
    print_row("Case", *contenders, "Lead", "Our peak, MB")
    print_row("---", *["---:"] * (len(contenders) + 2))
    for case in options.case or variants.OPEN:
        instance, runs = variants.OPEN[case](), []
        for solve in contenders.values():
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                runs.append(process.submit(measured, solve, instance, options.seconds).result())
        values = [value for value, _ in runs]
        ours, others = min(values[: len(seeds)]), values[len(seeds) :]
        lead = "" if max(others) == NO_SOLUTION else f"{ours - max(others):+}"
        cells = ("none" if value == NO_SOLUTION else value for value, _ in runs)
        print_row(case, *cells, lead, f"{runs[0][1]:.0f}")


if __name__ == "__main__":
    main()
