"""Solving with a proof, against SCIP's exact mode with a certificate. It needs `scip` and `veripb`.

Both read the same MPS file within their time, which is that of the processor. The figures go to
``proofs.csv``, from which the table is printed.
"""

import argparse
import csv
import re
import resource
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory

import maxfront as mf
from families import FAMILIES, away, sets
from families.base import CORPUS
from race import print_header, print_row

RECORD = Path(__file__).with_name("proofs.csv")
COLUMNS = "family", "case", "contender", "seconds", "value", "bytes", "plain", "check"
#: Seconds for a solve, and for a check.
LIMIT, CHECK_LIMIT = 60, 600
CONTENDERS = OURS, PEER = "maxfront", "SCIP"


def textbook(file: str) -> mf.Problem:
    return mf.read(CORPUS / file)


CASES: dict[str, dict[str, Callable[[], mf.Problem]]] = {
    "`sppnw`": {
        case: lambda make=make: sets.problem(make())
        for case, make in FAMILIES["airline"].cases.items()
    },
    "`scp`": {
        path.name.partition(".")[0]: partial(mf.read, path, "cover")
        for path in sorted(CORPUS.glob("covering/scp*"))
    },
    "tight": {
        f"{blocks}, {density}": partial(mf.generators.variant_model, blocks, density=density)
        for blocks in (10, 20, 30)
        for density in (0.3, 0.5, 0.7)
    },
    "4-regular": {
        str(nodes): partial(mf.generators.four_regular_packing, nodes) for nodes in (70, 100, 130)
    },
    "textbook": {
        Path(file).name.partition(".")[0]: partial(textbook, file)
        for columns in ("binary", "integer")
        for file in away.files("textbook", columns)
    },
}


def timed(work: Callable[[], object]) -> tuple[object, float]:
    """With the processor's seconds, in this process and those that it starts."""

    def clock() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    began = clock()
    return work(), clock() - began


def ours(model: Path) -> list[object]:
    def solve(**options: object) -> mf.Result:
        return mf.read(model).solve(threads=1, time_limit=LIMIT, **options)

    result, seconds = timed(partial(solve, proof=model.with_suffix("")))
    if result.status not in ("optimal", "infeasible"):
        return [LIMIT, "", "", "", ""]
    files = [model.with_suffix(suffix) for suffix in (".opb", ".pbp")]
    try:
        run = partial(subprocess.run, capture_output=True, check=True, timeout=CHECK_LIMIT)
        check = timed(partial(run, ["veripb", *files]))[1]
    except subprocess.TimeoutExpired:
        check = float("inf")
    return [seconds, away.answer(result.value), files[1].stat().st_size, timed(solve)[1], check]


def scip(model: Path) -> list[object]:
    """The faster of two runs, unless the first is long. Presolve slows it, and is not certified."""
    runs = [scip_with("", model, LIMIT)]
    if runs[0][0] < LIMIT / 4:
        runs.append(scip_with("set separating emphasis off ", model, 1 + runs[0][0]))
    return min(runs, key=lambda own: own[0])


def scip_with(settings: str, model: Path, limit: float) -> list[object]:
    """Its start is taken off its time."""
    certificate = model.with_suffix(".vipr")
    commands = f"set exact enable TRUE set certificate filename {certificate} "
    commands += f"set presolving maxrounds 0 {settings}set timing clocktype 1 "
    commands += f"set limits time {limit} read {model} optimize "

    def run(text: str) -> str:
        """It can overrun its own limit by minutes."""
        cap = partial(resource.setrlimit, resource.RLIMIT_CPU, (int(limit) + 2,) * 2)
        command = ["scip", "-c", f"{text}quit"]
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, preexec_fn=cap).stdout

    log, seconds = timed(partial(run, commands))
    if "problem is solved" not in log:
        return [LIMIT, "", "", "", ""]
    value = None if "[infeasible]" in log else float(re.search(r"Primal Bound +: (\S+)", log)[1])
    seconds -= min(timed(partial(run, ""))[1] for _ in range(3))
    return [seconds, away.answer(value), certificate.stat().st_size, "", ""]


def saved() -> dict[tuple[str, ...], dict[str, str]]:
    rows = csv.DictReader(RECORD.read_text().splitlines() if RECORD.exists() else [])
    return {tuple(row[name] for name in COLUMNS[:3]): row for row in rows}


def save(*cells: object) -> None:
    texts = [f"{own:.3g}" if isinstance(own, float) else str(own) for own in cells]
    rows = saved() | {tuple(texts[:3]): dict(zip(COLUMNS, texts, strict=True))}
    with RECORD.open("w", newline="") as file:
        lines = [COLUMNS, *(row.values() for _, row in sorted(rows.items()))]
        csv.writer(file, lineterminator="\n").writerows(lines)
    print(*texts, flush=True)


def print_table() -> None:
    """The mean leaves out what neither proves, and counts an unproved run as the limit."""
    titles = "Times as fast", "Proved, ours : SCIP", "Times a plain solve", "MB", "Check, s"
    print_header("Family", "Cases", *titles)
    rows = saved()
    for family in [*CASES, "all"]:
        keys = [key for key in rows if key[2] == OURS and family in (key[0], "all")]
        pairs = [(rows[key], rows[(*key[:2], PEER)]) for key in keys if (*key[:2], PEER) in rows]
        assert all(len({own["value"] for own in pair} - {""}) < 2 for pair in pairs), family
        if not (proved := [own for own, _ in pairs if own["value"]]):
            continue
        ratios = [
            float(b["seconds"]) / float(a["seconds"]) for a, b in pairs if a["value"] or b["value"]
        ]
        cost = geometric_mean(float(own["seconds"]) / float(own["plain"]) for own in proved)
        sizes = [int(own["bytes"]) / 1e6 for own in proved]
        checks = [float(own["check"]) for own in proved]
        spans = (f"{median(own):.3g}, {max(own):.3g}" for own in (sizes, checks))
        counts = f"{len(proved)} : {sum(bool(own['value']) for _, own in pairs)}"
        print_row(
            family, len(pairs), f"{geometric_mean(ratios):.1f}", counts, f"{cost:.1f}", *spans
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CONTENDERS, help="time only this one")
    parser.add_argument("--case", default="", help="a pattern for the family and the case")
    options = parser.parse_args()
    for family, cases in CASES.items():
        for case in (own for own in cases if re.search(options.case, f"{family} {own}")):
            with TemporaryDirectory() as folder:
                mf.write(cases[case](), model := Path(folder, "model.mps"))
                try:
                    mf.read(model).solve(time_limit=0, proof=Path(folder, "trial"))
                except mf.InputError as error:
                    print(f"{case} has no proof: {error}")
                    continue
                for name, solve in zip(CONTENDERS, (ours, scip), strict=True):
                    if options.only in (None, name):
                        save(family, case, name, *solve(model))
    print_table()


if __name__ == "__main__":
    main()
