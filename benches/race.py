"""Races maxfront against its peers, and fails if answers differ and no peer has ours.

Each contender runs in its own process, on one thread, and its best round counts. The times go to
``races.csv``, from which the table of families is printed.
"""

import argparse
import csv
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from families import FAMILIES
from families.base import ROUNDED, Family

RACES = Path(__file__).with_name("races.csv")
COLUMNS = "family", "case", "contender", "milliseconds", "outcome"
OURS = "maxfront"
GIVEN_UP, WRONG = "given up", "wrong"
UNPROVED = GIVEN_UP, WRONG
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

    @property
    def cells(self) -> tuple[str, str]:
        outcome = {None: GIVEN_UP, WRONG: WRONG, ROUNDED: "solved on rounded weights"}.get(
            self.value, "solved"
        )
        return f"{float(f'{1000 * self.seconds:.3g}'):g}", outcome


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


def race(family: Family, instance: Path) -> dict[str, Lap]:
    laps, limit = {}, family.limit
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
    return outvoted(laps, limit)


def outvoted(laps: dict[str, Lap], limit: float) -> dict[str, Lap]:
    """If a peer has our answer, one that has another is wrong, and counts as given up."""
    right = laps[OURS].value
    if right is None or [lap.value for lap in laps.values()].count(right) < 2:
        return laps
    fine = None, ROUNDED, right
    return {name: lap if lap.value in fine else Lap(limit, WRONG) for name, lap in laps.items()}


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles: str, texts: int = 1) -> None:
    print_row(*titles)
    print_row(*["---"] * texts, *["---:"] * (len(titles) - texts))


def saved_rows() -> list[dict[str, str]]:
    with RACES.open(newline="") as file:
        return list(csv.DictReader(file))


def save(family: Family, case: str, laps: dict[str, Lap]) -> None:
    """Replaces the rows of a case."""
    rows = [list(row.values()) for row in saved_rows()]
    rows = [row for row in rows if row[:2] != [family.name, case]]
    rows += [[family.name, case, name, *lap.cells] for name, lap in laps.items()]
    rows.sort(key=lambda row: list(FAMILIES).index(row[0]))
    with RACES.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([COLUMNS, *rows])


def race_family(family: Family, only: list[str] | None, folder: Path) -> bool:
    """Returns whether all answers agreed."""
    agreed, path = True, folder / "instance.pickle"
    for case, instance in family.instances(only):
        path.write_bytes(pickle.dumps(instance))
        laps = race(family, path)
        save(family, case, laps)
        times = (f"{name} {lap.cells[0]} ms, {lap.cells[1]}" for name, lap in laps.items())
        print(f"{family.name}, {case}: {'; '.join(times)}", flush=True)
        values = {name: lap.value for name, lap in laps.items() if lap.value is not None}
        if len(set(values.values()) - {ROUNDED, WRONG}) > 1:
            print(f"The answers differ: {values}")
            agreed = False
    return agreed


def saved_laps() -> dict[str, dict[str, dict[str, dict[str, str]]]]:
    """The rows by family, case and contender."""
    laps = {}
    for row in saved_rows():
        laps.setdefault(row["family"], {}).setdefault(row["case"], {})[row["contender"]] = row
    return laps


def saved_ratios() -> dict[str, dict[str, float]]:
    """A case that nobody proves is left out where proofs are counted, and is otherwise a tie."""
    ratios = {}
    for name, cases in saved_laps().items():
        for case, laps in cases.items():
            is_proved = any(lap["outcome"] not in UNPROVED for lap in laps.values())
            if is_proved or not FAMILIES[name].counts_proofs:
                times = {contender: float(lap["milliseconds"]) for contender, lap in laps.items()}
                ours = times.pop(OURS)
                ratios.setdefault(name, {})[case] = min(times.values()) / ours
    return ratios


def shifted_mean(seconds: Iterable[float], shift: float) -> float:
    return geometric_mean(own + shift for own in seconds) - shift


def saved_mean(family: Family) -> float:
    """How many times as fast we are as the fastest peer of each case."""
    if family.shift is None:
        return geometric_mean(saved_ratios()[family.name].values())
    ours, best = [], []
    for laps in saved_laps()[family.name].values():
        times = {
            name: 2 * family.limit
            if lap["outcome"] in UNPROVED
            else float(lap["milliseconds"]) / 1000
            for name, lap in laps.items()
        }
        ours.append(times.pop(OURS))
        best.append(min(times.values()))
    return shifted_mean(best, family.shift) / shifted_mean(ours, family.shift)


def print_families() -> None:
    print_header("Family", "Cases", "Times as fast", "Aim", "Lowest", "Lost", "Proved, ours : best")
    ratios = saved_ratios()
    for name, cases in saved_laps().items():
        family, own = FAMILIES[name], ratios[name].values()
        laps = (lap for laps in cases.values() for lap in laps.values())
        proofs = Counter(lap["contender"] for lap in laps if lap["outcome"] not in UNPROVED)
        proved = f"{proofs.pop(OURS, 0)} : {max(proofs.values())}" * family.counts_proofs
        mean, lost = saved_mean(family), sum(ratio < 1 for ratio in own)
        figures = (
            f"{mean:.{1 if mean < 20 else 0}f}",
            family.target or "",
            f"{min(own):.{2 if min(own) < 1 else 1}f}",
        )
        print_row(f"`{name}`", len(cases), *figures, lost, proved)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--case", action="append", help="only this case; can be repeated")
    parser.add_argument("--table", action="store_true", help="print the table, and race nothing")
    options = parser.parse_args()
    if unknown := set(options.families) - set(FAMILIES):
        parser.error(f"no family is called {unknown.pop()}")
    with tempfile.TemporaryDirectory() as folder:
        names = [] if options.table else options.families or FAMILIES
        agreed = [race_family(FAMILIES[name], options.case, Path(folder)) for name in names]
    print_families()
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
