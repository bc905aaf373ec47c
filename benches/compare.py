"""Times this build beside another.

The two take turns on each recorded case, each in a process of its own, and their best rounds count.
"""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import geometric_mean

from families import FAMILIES
from race import ONE_THREAD, print_header, print_row
from record import PATIENCE, recorded_cases

#: The seconds of rounds that each side aims for on a case, and the fewest and most rounds.
BUDGET = 0.6
LEAST_ROUNDS = 3
MOST_ROUNDS = 100


def seconds_of(name: str, instance: object) -> float:
    family, started = FAMILIES[name], time.perf_counter()
    if family.problem is None:
        family.ours(instance)
    else:
        family.problem(instance).solve(family.method, threads=1, time_limit=2 * PATIENCE)
    return time.perf_counter() - started


def started(folder: str | None) -> ProcessPoolExecutor:
    """A process that imports maxfront from ``folder``, if there is one."""
    own, process = sys.path.copy(), ProcessPoolExecutor(1, get_context("spawn"))
    sys.path[:0] = [folder] if folder else []
    process.submit(int).result()
    sys.path[:] = own
    return process


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument(
        "--against", metavar="FOLDER", required=True, help="as by pip install --target"
    )
    options, known = parser.parse_args(), recorded_cases()
    os.environ.update(ONE_THREAD)
    sides = started(None), started(options.against)
    print_header("Family", "Worst case", "Cases", "Our time over the other's", "At worst", texts=2)
    for name in options.families or FAMILIES:
        ratios = {}
        for case, instance in FAMILIES[name].instances(known.get(name)):
            rounds = []
            while len(rounds) < LEAST_ROUNDS or (
                len(rounds) < MOST_ROUNDS and sum(map(max, rounds)) < BUDGET
            ):
                calls = (own.submit(seconds_of, name, instance) for own in sides)
                rounds.append([call.result() for call in calls])
            ours, others = map(min, zip(*rounds, strict=True))
            ratios[case] = ours / others
        if ratios:
            worst, mean = max(ratios, key=ratios.get), geometric_mean(ratios.values())
            print_row(f"`{name}`", worst, len(ratios), f"{mean:.2f}", f"{ratios[worst]:.2f}")


if __name__ == "__main__":
    main()
