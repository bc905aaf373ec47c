"""Races maxfront against its peers, prints the ratios, and fails if any answers differ.

Each contender runs in its own process, on one thread, and its best round counts.
"""

import argparse
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from families import FAMILIES
from families.base import ROUNDED, Family

OURS = "maxfront"
#: A peer is given up once it has taken this many times as long as a faster one, and this many
#: seconds, which cover its imports. It could no longer change the ratio.
LOST_AT, LEAST_PATIENCE = 1.2, 3
#: We and the fastest peer take this many more turns, so that a busy spell of the machine does not
#: decide, unless a solve takes this many seconds.
REMATCHES, REMATCH_BELOW = 2, 2
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Lap:
    seconds: float
    #: None if the contender was given up after `seconds`.
    value: float | str | None

    def __str__(self) -> str:
        milliseconds = 1000 * self.seconds
        digits = f"{milliseconds:,.0f}" if milliseconds >= 100 else f"{milliseconds:.3g}"
        return {None: "> ", ROUNDED: "~ "}.get(self.value, "") + digits


def run_lap(family: Family, contender: str, instance: Path, patience: float) -> Lap:
    report = instance.with_suffix(".json")
    lap = {
        "family": family.name,
        "contender": contender,
        "instance": str(instance),
        "patience": patience,
    }
    script = Path(__file__).with_name("lap.py")
    options = ["-qs", "-Wignore", "-pno:faulthandler", f"--benchmark-json={report}"]
    process = subprocess.run(
        [sys.executable, "-m", "pytest", script, *options],
        env=os.environ | ONE_THREAD | {"MAXFRONT_LAP": json.dumps(lap)},
        capture_output=True,
        text=True,
    )
    if "Timeout (" in process.stderr:
        return Lap(patience, None)
    if process.returncode:
        sys.exit(f"{contender} failed on {family.name}:\n{process.stdout}{process.stderr}")
    (timing,) = json.loads(report.read_text())["benchmarks"]
    extra = timing["extra_info"]
    best = extra["first"] if "is_single" in extra else min(timing["stats"]["min"], extra["first"])
    return Lap(best, extra["value"])


def race(family: Family, instance: Path, limit: float) -> dict[str, Lap]:
    laps = {}
    for peer in family.peers:
        best = min((lap.seconds for lap in laps.values()), default=limit)
        patience = limit if family.counts_proofs else min(limit, LEAST_PATIENCE + LOST_AT * best)
        laps[peer] = run_lap(family, peer, instance, patience)
    rival = min(laps, key=lambda peer: laps[peer].seconds)
    laps = {OURS: run_lap(family, OURS, instance, limit), **laps}
    for contender in [rival, OURS] * REMATCHES:
        if laps[contender].seconds < REMATCH_BELOW:
            again = run_lap(family, contender, instance, limit)
            laps[contender] = min(laps[contender], again, key=lambda lap: lap.seconds)
    return laps


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def race_family(family: Family, only: list[str] | None, limit: float, folder: Path) -> bool:
    """Prints a Markdown table, and returns whether all answers agreed."""
    print(f"\n### {family.name}\n")
    print_row("Case", *(f"{name}, ms" for name in [OURS, *family.peers]), "Ratio")
    print_row("---", *["---:"] * (len(family.peers) + 2))
    ratios, agreed, proofs = [], True, Counter()
    for case, make in family.cases.items():
        if only and case not in only:
            continue
        instance = folder / "instance.pickle"
        try:
            instance.write_bytes(pickle.dumps(make()))
        except FileNotFoundError:
            print_row(case, "skipped: not in the corpus")
            continue
        laps = race(family, instance, limit)
        values = {name: lap.value for name, lap in laps.items() if lap.value is not None}
        proofs.update(values.keys())
        if values or not family.counts_proofs:
            ratios.append(min(laps[peer].seconds for peer in family.peers) / laps[OURS].seconds)
            print_row(case, *laps.values(), f"{ratios[-1]:.1f}")
        else:
            print_row(case, *laps.values(), "")
        if len(set(values.values()) - {ROUNDED}) > 1:
            print(f"The answers differ: {values}")
            agreed = False
    if family.counts_proofs:
        print_row("Proved", *(proofs[name] for name in [OURS, *family.peers]), "")
    if ratios:
        mean, least = geometric_mean(ratios), min(ratios)
        aim = f" (aim {family.target})" if family.target else ""
        print(f"\nGeometric mean {mean:.1f}{aim}; lowest ratio {least:.1f}.")
    return agreed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--case", action="append", help="only this case; can be repeated")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one solve")
    options = parser.parse_args()
    if unknown := set(options.families) - set(FAMILIES):
        parser.error(f"no family is called {unknown.pop()}")
    with tempfile.TemporaryDirectory() as folder:
        agreed = [
            race_family(FAMILIES[name], options.case, options.limit, Path(folder))
            for name in options.families or FAMILIES
        ]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
