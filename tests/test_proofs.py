"""A slice of `certified.py`, and what else a proof promises."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import maxfront as mf
from certified import alone, check, check_seed, claimed, needs_veripb, verdict
from maxfront._cli import main

pytestmark = needs_veripb
HARD = mf.generators.variant_model(60, 10, 10)


@pytest.fixture
def name(tmp_path):
    return tmp_path / "model"


@pytest.mark.parametrize("first", range(0, 264, 66))
def test_the_checker_accepts_small_problems_of_all_classes(first):
    tally = Counter(own for seed in range(first, first + 66) for own in check_seed(seed))
    assert tally["optimal"] > 25
    assert tally["infeasible"] > 0


def test_the_checker_accepts_cuts_conflicts_and_presolve():
    tally = Counter(own for seed in range(13) for own in check_seed(seed, is_medium=True))
    assert all(tally[own] for own in ["optimal", "roundings", "tighter rows", "deletions"])


@pytest.mark.parametrize(
    ("suffix", "pattern", "change"),
    [
        (".pbp", r"(?<=BOUNDS )-?\d+", 1),
        (".pbp", r"-?\d+(?=;\nend)", -1),
        (".opb", r"(?<=>= )-\d\d+", -5),
        (".opb", r"(?<=min: )-\d+", -100),
    ],
)
def test_the_checker_rejects_another_bound_or_model(name, suffix, pattern, change):
    rows = [([12, 7, 11, 8, 9], None, 26)]
    problem = mf.IntegerProgram([24, 13, 23, 15, 16], rows, maximize=True, upper=1)
    assert check(problem, name).value == 51
    text = (path := name.with_suffix(suffix)).read_text()
    path.write_text(re.sub(pattern, lambda own: str(int(own[0]) + change), text, count=1))
    assert path.read_text() != text
    assert verdict(name) is None


def test_the_model_is_the_one_that_is_written_without_a_proof(name):
    problem = mf.generators.four_regular_packing(20)
    result = check(problem, name)
    mf.write(problem, plain := name.with_name("plain.opb"))
    assert plain.read_text() == name.with_suffix(".opb").read_text()
    assert mf.read(plain).solve().value == -result.value
    assert f"veripb {name}.opb {name}.pbp" in " ".join(str(result).split())


def test_a_strongly_correlated_knapsack_is_proved_by_a_cover(name):
    weights = np.random.default_rng(0).integers(1, 1000, 200)
    rows = [(weights, None, weights.sum() // 2)]
    problem = mf.IntegerProgram(weights + 100, rows, maximize=True, upper=1)
    assert check(problem, name).value == problem.solve().value


@pytest.mark.parametrize("limit", [{"node_limit": 3}, {"time_limit": 0}, {"gap": 0.02}])
def test_a_stopped_search_proves_its_bound(name, limit):
    result = check(HARD, name, disable=["gomory_cuts", "parity_cuts"], **limit)
    assert result.stop_reason == next(iter(limit))
    assert result.gap <= limit.get("gap", np.inf)


def test_the_bound_of_open_nodes_is_proved(name):
    problem = mf.generators.variant_model(20, density=0.5)
    cuts = ["gomory_cuts", "parity_cuts", "aggregation_cuts", "cover_cuts"]
    best, root = problem.solve(), problem.relax().value
    result = check(problem, name, gap=0.7 * (root - best.value) / root, start=best, disable=cuts)
    assert (result.stop_reason, result.value) == ("gap", best.value)
    assert result.bound < root - 1


def test_the_proof_finds_the_optimum_where_the_first_search_has_not(name):
    problem = mf.generators.variant_model(14, density=0.5)
    with alone():
        assert check(problem, name, time_limit=60).value == problem.solve().value
    assert name.with_suffix(".pbp").read_text().count("soli") > 1


def test_learned_clauses_are_deleted(name):
    draw, rows = np.random.default_rng(1), np.zeros((860, 190), int)
    for row in rows:
        row[draw.choice(190, 3, replace=False)] = draw.choice([-1, 1], 3)
    problem = mf.IntegerProgram([0] * 190, [(rows, 1 - (rows < 0).sum(axis=1), None)], upper=1)
    assert check(problem, name).status == "infeasible"
    assert re.search(r"del id( \d+){500}", name.with_suffix(".pbp").read_text())


def test_an_error_leaves_earlier_files_as_they_were(name):
    check(mf.VertexPacking([(0, 1)]), name)

    def fail(progress):
        raise RuntimeError("no more")

    with pytest.raises(RuntimeError, match="no more"):
        HARD.solve(proof=name, progress=fail)
    assert sorted(own.name for own in name.parent.iterdir()) == ["model.opb", "model.pbp"]
    assert claimed(name) == [1, 1]


@pytest.mark.parametrize(
    ("solve", "message"),
    [
        (lambda name: mf.IntegerProgram([1], names=["a"]).solve(proof=name), "'a' lacks one"),
        (
            lambda name: mf.IntegerProgram([1], upper=1, integer=False).solve(proof=name),
            "is contin",
        ),
        (lambda name: HARD.solve(proof=True), "proof must be the name"),
        (lambda name: HARD.sweep(0, upper=[1, 2], proof=name), "of one solve"),
        (lambda name: mf.solve_many([HARD], proof=name), "of one problem"),
    ],
)
def test_what_has_no_proof_is_refused(name, solve, message):
    with pytest.raises(mf.InputError, match=message):
        solve(name)
    assert not list(name.parent.iterdir())


def test_the_command_writes_a_proof_and_spares_its_input(name, capsys):
    mf.write(mf.VertexPacking([(0, 1), (1, 2)]), source := name.with_name("input.opb"))
    assert main(["solve", str(source), "--proof", str(name)]) == 0
    assert "VERIFIED BOUNDS -2 <= obj <= -2" in verdict(name)
    assert main(["solve", str(source), "--proof", str(source.with_suffix(""))]) == 2
    assert "this is the input" in capsys.readouterr().err
    with pytest.raises(FileNotFoundError, match="nowhere"):
        HARD.solve(proof=Path(name, "nowhere"))


def test_a_continuous_column_that_is_fixed_is_a_constant(name):
    def program(level):
        bounds = {"lower": [0, level], "upper": [9, level]}
        return mf.IntegerProgram([3, 10], [([[2, 1]], 8, None)], integer=[True, False], **bounds)

    assert check(program(1), name).value == 22
    with pytest.raises(mf.InputError, match="is continuous"):
        program(1.5).solve(proof=name)
