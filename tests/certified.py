"""Solves random problems with a proof, and has VeriPB check each."""

import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path
from random import Random
from unittest import mock

import pytest

import differential
import maxfront as mf
import medium
from maxfront._data.problem import data_of
from planners import Budget, Roster
from workflows import workflow

VERIPB = shutil.which("veripb") or shutil.which("veripb", path=Path(sys.executable).parent)
needs_veripb = pytest.mark.skipif(VERIPB is None, reason="VeriPB is not installed")


def verdict(name):
    """What the checker prints, or `None` if it rejects the proof."""
    run = subprocess.run([VERIPB, f"{name}.opb", f"{name}.pbp"], capture_output=True, text=True)
    return run.stdout if run.returncode == 0 and "VERIFIED" in run.stdout else None


def claimed(name):
    """The proof's bound and value, by the model's own comment. `None` is infinite."""
    comment = Path(f"{name}.opb").read_text().splitlines()[1]
    factor, base = map(Fraction, re.search(r"is (\S+) \* \(objective \+ (\S+)\)", comment).groups())
    ends = re.search(
        r"conclusion BOUNDS (\S+) : \d+ (\S+);", Path(f"{name}.pbp").read_text()
    ).groups()
    return [None if end == "INF" else factor * (int(end) + base) for end in ends]


def check(problem, name, **options):
    result = problem.solve(proof=name, threads=1, **options)
    assert verdict(name), f"VeriPB rejects {name}"
    assert mf.verify(result)
    bound, value = claimed(name)
    assert (bound is None) == (result.status == "infeasible")
    assert (bound == value is not None) == (result.status == "optimal")
    for own, stated in (bound, result.bound), (value, result.value):
        assert own is None or float(own) == pytest.approx(float(stated), rel=1e-12, abs=1e-12)
    return result


def schedule(seed):
    draw = Random(seed)
    count = draw.randint(1, 8)
    return mf.ClosureSchedule(
        [(draw.randrange(count), draw.randrange(count)) for _ in range(count)],
        [draw.randint(-6, 12) for _ in range(count)],
        [draw.randint(0, 5) for _ in range(count)],
        periods=draw.randint(1, 3),
        upper=draw.randint(3, 9),
        lower=draw.choice([None, 2]),
        discount=draw.choice([0, 0.1]),
        nodes=count,
    )


SMALL = [
    *(
        lambda seed, make=make: make(differential.Draw(seed)).problem
        for make in differential.MAKERS
    ),
    lambda seed: Budget.random(seed).problem(),
    lambda seed: Roster.random(seed).problem(),
    lambda seed: workflow(seed).problem(),
    schedule,
]


def alone():
    """Under a time limit, the first search then gets none of it."""
    return mock.patch("maxfront._problems.proofs._FIRST_SHARE", 0)


def check_seed(seed, is_medium=False):
    """Returns the status, and the rules that the proof has used. Some searches are stopped, and
    some get no help from the first."""
    draw = Random(seed)
    if is_medium:
        problem = medium.MAKERS[seed % len(medium.MAKERS)](medium.Draw(seed)).problem
    else:
        problem = SMALL[seed % len(SMALL)](seed)
    problem = problem if hasattr(problem, "solutions") else with_program(problem)
    ways = [{}] * 4 + [{"gap": 0.05}, {"gap": 0.5}, {"node_limit": draw.choice([0, 1, 10])}]
    options = {"node_limit": 1000} | draw.choice(ways)
    options |= {"time_limit": 60} if (is_alone := draw.random() < 0.4) else {}
    with tempfile.TemporaryDirectory() as folder, alone() if is_alone else nullcontext():
        try:
            result = check(problem, name := Path(folder) / "model", **options) if problem else None
        except mf.InputError as error:
            if "a proof takes only integer columns" not in str(error):
                raise
            result = None
        if result is None:
            return ["no proof"]
        proof = Path(f"{name}.pbp").read_text()
    plain, sign = problem.solve(threads=1, node_limit=1000), 1 if data_of(problem).maximize else -1
    if plain.value is not None:
        assert sign * float(result.bound - plain.value) >= -1e-9 * abs(plain.value) * (
            not plain.exact
        )
    marks = {"roundings": "pol -1 ", "tighter rows": " s ", "deletions": "del id"}
    tallies = result.stats.techniques
    used = [
        name
        for name in tallies
        if name.endswith(("_cuts", "probing")) and tallies[name]["successes"]
    ]
    used += ["later solutions"] * (proof.count("soli") > 1)
    return [result.status, *used, *(name for name, mark in marks.items() if mark in proof)]


def with_program(problem):
    return None if isinstance(problem, mf.MinFlow | mf.MinPathCover) else problem.to_program()


if __name__ == "__main__":
    count, tally, failures = differential.run(check_seed, __doc__, medium="take medium problems")
    print(f"{count:,} problems, with {dict(tally)}: {failures} fail.")
    sys.exit(bool(failures))
