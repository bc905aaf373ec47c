"""What set problems take, from objects and from files, and how their answers read."""

import json
import math
import pickle
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import maxfront as mf
from corpus import CORPUS, entries, needs_corpus

METHODS = ["auto", "front", "antichain", "integral_simplex"]
SETS, COST = [{"a", "b"}, {"b", "c"}, {"a"}, {"c"}], [2, 2, 3, 4]
MATRIX = np.array([[1, 0, 1, 0], [1, 1, 0, 0], [0, 1, 0, 1]])


@pytest.mark.parametrize(
    "sets",
    [
        SETS,
        ["aba", "cb", "a", "c"],
        dict(enumerate(SETS)),
        pd.Series(SETS),
        [np.flatnonzero(column) for column in MATRIX.T],
        MATRIX,
        np.asfortranarray(MATRIX == 1),
        pd.DataFrame(MATRIX * 1.0, list("abc")),
        sparse.csc_array(MATRIX),
        sparse.csr_matrix(MATRIX),
        sparse.coo_array(([1, 1, 1, 1, 1, 1, 0], ([0, 1, 1, 2, 0, 2, 1], [0, 0, 1, 1, 2, 3, 3]))),
    ],
)
def test_every_form_gives_the_same_answers(sets):
    assert mf.SetCovering(sets, COST).solve().value == 4
    assert mf.SetPacking(sets, COST).solve().value == 7
    result = pickle.loads(pickle.dumps(mf.SetPartitioning(sets, COST).solve()))
    assert (result.value, result.selected, mf.verify(result)) == (5, [1, 2], True)


@pytest.mark.parametrize("method", METHODS)
def test_starts(method):
    with pytest.warns(UserWarning, match="not a feasible"):
        assert mf.SetPartitioning(["ab", "bc"]).solve(method, start=[0, 1]).status == "infeasible"
    with pytest.warns(UserWarning, match="not a feasible"):
        assert mf.SetPartitioning(SETS, COST).solve(method, start=[0]).value == 5
    close = mf.SetPartitioning(["a", "b", "ab"], [4000000, 4000000, 8000001])
    assert close.solve(method, start=[2]).value == 8000000
    near = close.solve(method, start=[2], gap=1e-4)
    assert (near.status, near.value) in [("optimal", 8000000), ("feasible", 8000001)]


@pytest.mark.parametrize("method", METHODS)
def test_huge_forbidden_and_missing(method):
    assert mf.SetPartitioning(["a", "b", "ab"], [1e20, 1.5e20, 3e20]).solve(method).value == 2.5e20
    assert mf.SetPartitioning(SETS, [2, math.inf, 3, 4]).solve(method).value == 6
    assert mf.SetPartitioning([]).solve(method).selected == []
    unheld = mf.SetPartitioning(["a", "b"], elements="abc").solve(method)
    assert (unheld.status, unheld.reason) == ("infeasible", "no set has the element 'c'")
    odd_cycle = mf.SetPartitioning(["ab", "bc", "ac"])
    assert (odd_cycle.solve(method).status, odd_cycle.relax().value) == ("infeasible", 1.5)


@pytest.mark.parametrize("method", ["auto", "front"])
def test_side_rows(method):
    problem = mf.SetPartitioning(["a", "b", "ab"], [1, 1, 5], constraints=[([1, 1, 1], None, 1)])
    assert problem.solve(method).value == 5


@pytest.mark.parametrize("method", METHODS[:3])
def test_next_best(method):
    assert len(mf.SetPartitioning(list(combinations("abcd", 2))).solutions(10, method)) == 3


def test_the_relaxation_names_the_elements_to_blame():
    reason = mf.SetPartitioning(["ab", "bc", "d"]).solve().reason
    assert reason == "no choice of sets has each of the elements 'a', 'b' and 'c' exactly once"


def test_a_time_limit_holds_on_a_wide_problem():
    members = np.random.default_rng(0).integers(0, 100, (200_000, 9))
    matrix = sparse.csc_array(
        (np.ones(members.size, bool), members.ravel(), np.arange(0, members.size + 1, 9))
    )
    result = mf.SetPartitioning(matrix, members.sum(axis=1) ** 2 % 997).solve(time_limit=0)
    assert result.stop_reason == "time_limit"
    assert result.status != "optimal"


PAIRINGS = {"long": ["F1", "F2"], "early": ["F1"], "late": ["F2"]}


def crews(**arguments):
    given = {"base": ["A", "A", "B"], "hours": [8.5, 4.25, 4.25]} | arguments
    return mf.CrewScheduling(PAIRINGS, {"long": 5, "early": 3, "late": 4}, **given)


def test_a_crew_result_reads_by_pairing_base_and_hours():
    assert crews().solve().hours == {"A": 8.5, "B": 0}
    result = crews(
        limits={"B": (4.25, None)}, base={"late": "B", "long": "A", "early": "A"}
    ).solve()
    assert (result.value, result.by_base) == (7, {"A": ["early"], "B": ["late"]})
    assert result.to_frame().loc[2].tolist() == ["late", 4, ["F2"], "B", 4.25]
    assert "'A' 4.25, 'B' 4.25" in repr(result)
    assert json.loads(json.dumps(result.to_dict()))["hours"] == {"A": 4.25, "B": 4.25}
    assert "hours of base 'A'" in crews(limits={"A": (0, 4)}).solve().reason


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mf.SetPartitioning(SETS, elements="ab"), "set 1 has 'c', which is not among"),
        (lambda: mf.SetPartitioning(SETS, elements="abca"), "elements has 'a' twice"),
        (lambda: mf.SetPartitioning([[1], 2]), "set 1 is 2, which is no collection"),
        (lambda: mf.SetPartitioning([[1], [math.nan]]), "set 1 has nan, which is no label"),
        (lambda: mf.SetPartitioning([[[1]]]), r"set 0 has \[1\], which is no label"),
        (lambda: mf.SetPartitioning(MATRIX * 2), "has 2 for element 0 in set 0"),
        (lambda: mf.SetPartitioning(sparse.csr_array(MATRIX * [1, 1, 1, 3])), "element 2 in set 3"),
        (lambda: mf.SetPartitioning(MATRIX, elements="ab"), "2 labels for the matrix's 3 rows"),
        (lambda: mf.SetPartitioning(SETS, [1]), "1 values for 4 sets"),
        (lambda: mf.SetPacking(SETS, math.inf), "cost is inf"),
        (lambda: mf.SetPartitioning(SETS).solve("integral_simplex", max_depth=0), "from 1"),
        (lambda: mf.SetPartitioning(SETS).solutions(2, "integral_simplex"), "one optimum"),
        (lambda: mf.SetPartitioning(np.ones((1, 7000))).solve("antichain"), "too many"),
        (lambda: crews(limits={"A": (0, 9)}).solve("antichain"), "takes no side rows"),
        (lambda: crews(limits={"C": (0, 9)}), "'C', but the bases are 'A' and 'B'"),
        (lambda: crews(limits={"A": 9}), r"not \(low, high\)"),
        (lambda: crews(limits={"A": (0, 9)}, hours=None), "needs base and hours"),
        (lambda: crews(base=["A"]), "1 labels for 3 pairings"),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(mf.InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("kind", "x"), [(mf.SetPartitioning, "1100"), (mf.SetCovering, "1010"), (mf.SetPacking, "1100")]
)
def test_verify_refuses_wrong_families(kind, x):
    x = np.array(list(x)) == "1"
    forged = replace(
        kind(SETS, COST).solve(), x=x, selected=np.flatnonzero(x).tolist(), counts=1 * x
    )
    with pytest.raises(mf.VerificationError, match="of the selected sets"):
        mf.verify(forged)


BY_COLUMNS = "3 4\n2 2 1 2\n2 2 2 3\n3 1 1\n4.5 1 3\n"


@pytest.mark.parametrize(
    ("text", "problem", "format", "selected"),
    [
        (BY_COLUMNS, "partition", None, [2, 3]),
        (BY_COLUMNS, None, "orlib-rail", [1, 2]),
        (BY_COLUMNS, "set-packing", None, [3, 4]),
        ("3 4\n2 2 3 4\n2 1 3\n2 1 2\n2 2 4\n", None, None, [1, 2]),
        ("3 4 9\n2 2 0 1\n2 2 1 2\n3 1 0\n4 1 2\n", None, None, [1, 2]),
    ],
)
def test_files(text, problem, format, selected, tmp_path):
    (tmp_path / "sets.txt").write_text(text)
    assert mf.read(tmp_path / "sets.txt", problem, format=format).solve().selected == selected


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        (BY_COLUMNS, None, "'orlib-spp' or 'orlib-rail', or the problem as 'partition' or 'cover'"),
        (BY_COLUMNS[:-2], "orlib-spp", "line 5: the file ends before the end of column 4"),
        (
            BY_COLUMNS.replace("3 1 1", "3 1 4"),
            "orlib-spp",
            "line 4: a row is 4, which is not from 1 to 3",
        ),
        (BY_COLUMNS.replace("3 1 1", "3 -1 1"), "orlib-spp", "line 4: the size of column 3 is -1"),
        ("3 1000000000000\n1 1 1\n", "orlib-spp", "line 2: the file ends"),
        ("3 3\n5 2 1 2\n4 1 3\n6 2 1", None, r"line 4: .* column 3 \(read as orlib-spp\)"),
        ("1000000000000 1\n1 1 1\n", "orlib-spp", "line 1: the number of rows"),
    ],
)
def test_damaged_files(text, format, message, tmp_path):
    (tmp_path / "sets.txt").write_text(text)
    with pytest.raises(mf.InputError, match=message):
        mf.read(tmp_path / "sets.txt", format=format)


@needs_corpus
@pytest.mark.parametrize(
    "entry", entries(lambda row: any(part in row["file"] for part in ("sppnw", "puzzles", "/scp")))
)
def test_published_optima_are_proved(entry):
    result = mf.read(CORPUS / entry["file"], entry["problem"]).solve()
    assert (result.status, result.value) == ("optimal", int(entry["value"]))
    assert mf.verify(result)


def test_polars_frames_are_matrices_whose_columns_name_the_sets():
    frame = pl.DataFrame({"n": [1, 1, 0], "e": [0, 1, 1], "s": [1, 0, 0], "f": [0, 0, 1]})
    assert mf.SetPartitioning(frame, [2, 2, 3, 4]).solve().selected == ["e", "s"]
    without_e = pl.DataFrame({"e": [1], "f": [0], "n": [0], "s": [0]}), None, 0
    assert mf.SetPartitioning(frame, [2, 2, 3, 4], constraints=[without_e]).solve().value == 6


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        ([[1, 0, 1], [0, 1, 1], [1, 0, 0]], "for a matrix .* pass a NumPy array"),
        ([(True, False), (True, True)], "for a matrix"),
        ([[1, 0], [0, 1]], "for a matrix"),
        ({"long": ["101", "102"], "out": "101"}, "'out' is the text '101'"),
        ({"both": ["a", "b"], "other": "Hub"}, "'other' is the text 'Hub'"),
        (pd.Series(["F1 F2", "F1"]), "0 is the text 'F1 F2'"),
        (pd.DataFrame({"n": [1, None], "e": [0, 1]}, dtype="Int64"), "element 1 in set 'n'"),
        (pd.DataFrame({"n": [True, None]}, dtype="boolean"), "element 1 in set 'n'"),
        (pd.DataFrame({"set": ["n"], "elements": ["a b"]}), "is read by mf.read"),
    ],
)
def test_sets_that_were_hardly_meant_as_they_would_be_read_are_refused(sets, message):
    with pytest.raises(mf.InputError, match=message):
        mf.SetCovering(sets)


def test_texts_of_letters_and_sets_of_0_and_1_keep_their_meaning():
    assert mf.SetCovering(["ab", "bc", ["c"], {"a", "b"}]).elements == ["a", "b", "c"]
    assert mf.SetCovering([[0, 1], [1], {0, 1}]).solve().value == 1


def test_an_odd_number_of_elements_has_no_partition_into_pairs():
    pairs = [[i, j] for i in range(31) for j in range(i)]
    assert mf.SetPartitioning(pairs).solve(node_limit=1000).status == "infeasible"


def test_the_sets_that_a_relaxation_uses_have_no_reduced_cost():
    relaxed = mf.generators.crew_scheduling(120, 3).relax()
    assert relaxed.reduced_costs.min() > -1e-9
    assert relaxed.reduced_costs[relaxed.x > 1e-6].max() < 1e-9
