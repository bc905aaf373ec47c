"""Rewrites ``record.csv``: the value, nodes and work of each case on one thread.

They are the same on every run and machine. So a change that is only meant to tidy leaves the file
as it is, and for any other ``git diff`` shows which searches have changed, and how.
"""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path

from families import FAMILIES, variants
from families.base import Family

RECORD = Path(__file__).with_name("record.csv")
COLUMNS = "family", "case", "value", "nodes", "work"
#: A search that takes more seconds than this is left out.
PATIENCE = 5


#: Families that are searched for some nodes only, with that number.
CUT_SHORT = [
    (Family("open", None, variants.OPEN, ours=None, peers={}, problem=variants.problem), 50_000),
]


def rows_of(family: Family, only: set[str] | None, nodes: int | None) -> Iterator[list[object]]:
    for case, instance in family.instances(only):
        if family.problem is None:
            yield [family.name, case, family.ours(instance), 0, 0]
            continue
        problem = family.problem(instance)
        result = problem.solve(family.method, threads=1, time_limit=PATIENCE, node_limit=nodes)
        if result.stop_reason != "time_limit":
            yield [family.name, case, result.value, result.stats.nodes, result.stats.work]


def recorded_cases() -> dict[str, set[str]]:
    cases = {}
    with RECORD.open(newline="") as file:
        for row in csv.DictReader(file):
            cases.setdefault(row["family"], set()).add(row["case"])
    return cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="also try the cases that it lacks")
    known = None if parser.parse_args().all else recorded_cases()
    raced = [(own, None) for name, own in FAMILIES.items() if name not in ("ralg", "tables")]
    rows = [
        row
        for family, nodes in raced + CUT_SHORT
        for row in rows_of(family, known and known.get(family.name, set()), nodes)
    ]
    with RECORD.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([COLUMNS, *rows])


if __name__ == "__main__":
    main()
