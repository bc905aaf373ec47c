"""Switches each technique off in turn, on the recorded searches in which it has a part.

A search is measured by its counted work, which is the same on every run and machine. With
``--open``, it compares the plans after a fixed time on models that nobody closes.
"""

import argparse
from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple

from families import FAMILIES, variants
from maxfront import _core
from race import print_header, print_row, shifted_mean
from record import recorded_cases

#: Work below this counts little. A unit is about a nanosecond.
SHIFT = 1e7
#: A search is stopped after so many times its seconds with all techniques, and so many more. It
#: then counts as twice its work so far.
PATIENCE, MORE_SECONDS = 4, 0.5
#: Of each family, so many cases at most, evenly spread.
MOST_CASES = 25
OPEN_SECONDS = 2
#: These keep no tally, so they are tried on every search.
UNTALLIED = "host_search", "structure_detection"


class Search(NamedTuple):
    name: str
    problem: Any
    seed: int
    #: With all techniques.
    stats: Any


def searches(families: list[str], seeds: int) -> Iterator[Search]:
    for name, cases in recorded_cases().items():
        family = FAMILIES.get(name)
        if name in families and family.problem and family.method == "auto":
            sample = sorted(cases)[:: -(-len(cases) // MOST_CASES)]
            for case, instance in family.instances(sample):
                problem = family.problem(instance)
                for seed in range(seeds):
                    result = problem.solve(threads=1, seed=seed, time_limit=family.limit)
                    yield Search(case, problem, seed, result.stats)


def work_without(technique: str, search: Search) -> tuple[float, bool]:
    """And whether it was stopped."""
    limit = PATIENCE * search.stats.seconds + MORE_SECONDS
    result = search.problem.solve(threads=1, seed=search.seed, disable=technique, time_limit=limit)
    is_stopped = result.stop_reason != "done"
    return result.stats.work * (1 + is_stopped), is_stopped


def print_works(techniques: list[str], every: list[Search]) -> None:
    print_header("Without", "Gains most on", "Searches", "Times the work", "Stopped", texts=2)
    for technique in techniques:
        own = [search for search in every if technique in search.stats.techniques]
        if own := own or every * (technique in UNTALLIED):
            works, stops = zip(*(work_without(technique, search) for search in own), strict=True)
            before = [search.stats.work for search in own]
            gains = [(new + SHIFT) / (old + SHIFT) for new, old in zip(works, before, strict=True)]
            gain, name = max(zip(gains, (search.name for search in own), strict=True))
            ratio = shifted_mean(works, SHIFT) / shifted_mean(before, SHIFT)
            print_row(f"`{technique}`", f"{name}: {gain:.1f}", len(own), f"{ratio:.2f}", sum(stops))


def print_plans(techniques: list[str]) -> None:
    problems = [variants.problem(make()) for make in variants.OPEN.values()]
    results = [problem.solve(threads=1, time_limit=OPEN_SECONDS) for problem in problems]
    print_header("Without", "Models", "Worse", "Better", "Mean loss")
    for technique in techniques:
        losses = []
        for result in (own for own in results if technique in own.stats.techniques):
            other = result.problem.solve(threads=1, time_limit=OPEN_SECONDS, disable=technique)
            losses.append(((result.value or 0) - (other.value or 0)) / abs(result.bound))
        if losses:
            counts = sum(loss > 0 for loss in losses), sum(loss < 0 for loss in losses)
            print_row(f"`{technique}`", len(losses), *counts, f"{fmean(losses):.3%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("techniques", nargs="*", metavar="TECHNIQUE")
    parser.add_argument("--family", action="append", help="only this family; can be repeated")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--open", action="store_true")
    options = parser.parse_args()
    techniques = options.techniques or _core.techniques()
    if options.open:
        print_plans(techniques)
    else:
        print_works(techniques, list(searches(options.family or list(FAMILIES), options.seeds)))


if __name__ == "__main__":
    main()
