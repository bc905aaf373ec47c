import json

import pytest

import maxfront as mf
from corpus import CORPUS, entries, needs_corpus
from maxfront._cli import main

KNAPSACK = "2 2 2\n5 5\n1\n5.5 4 0\n3 1 2\n2\n4 2 1\n1 0 0\n"
ASSIGNMENT = "2 3\n1 2 3\n4 4 4\n2 2 2\n1 1 1\n4 9\n"
FILES = {
    "mmkp": (KNAPSACK + "Solution: 7\n", 7.0, {1: 1, 2: 2}),
    "mmkp-ragged": ("2 1\n5\n1\n5 4\n3\n4 2\n2 1\n1 0\n", 7, {1: 0, 2: 2}),
    "mmkp-hiremath": (f"1 {KNAPSACK}2 {KNAPSACK}", 7.0, {1: 1, 2: 2}),
    "orlib-gap": (ASSIGNMENT, 7, {1: 0, 2: 2, 3: 5}),
    "orlib-mkp": ("1\n3 1 0\n5 4 3\n4 3 2\n5\n", 7, {1: None, 2: 1, 3: 2}),
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "model.txt").write_text(text)
        return tmp_path / "model.txt"

    return save


def test_the_sense_can_be_set_where_a_problem_has_two(saved, capsys):
    path = saved(ASSIGNMENT)
    assert [mf.read(path, maximize=flag).solve().value for flag in (False, True)] == [7, 12]
    assert main(["solve", str(path), "--maximize"]) == 0
    assert "value    12" in capsys.readouterr().out
    path = saved("2 2\n1 2\n1 1\n2 1 2\n")
    assert mf.read(path, format="orlib-scp", maximize=True).solve().value == 3
    path = saved("p edge 2 1\ne 1 2\n")
    assert mf.read(path, "clique", maximize=True).solve().value == 2
    with pytest.raises(mf.InputError, match="'clique' is always maximised"):
        mf.read(path, "clique", maximize=False)


@pytest.mark.parametrize("name", FILES)
def test_each_format_is_recognised_and_solved(name, saved):
    text, value, choice = FILES[name]
    for format in (None, name):
        result = mf.read(saved(text), format=format).solve()
        assert (result.value, type(result.value), result.choice) == (value, type(value), choice)


def test_index_picks_a_problem(saved, capsys):
    path = saved("2\n" + ASSIGNMENT + ASSIGNMENT.replace("4 9", "6 9"))
    assert main(["solve", str(path), "--index", "1", "--method", "lagrangian", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == 6
    with pytest.raises(mf.InputError, match="holds problems 0 to 1"):
        mf.read(path, index=2)


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        (KNAPSACK[:-4], None, "line 8: the file ends before the end of block 2"),
        (KNAPSACK.replace("3 1 2", "3 x 2"), "mmkp", "line 5: 'x' is not a number"),
        (KNAPSACK.replace("3 1 2", "3 1"), "mmkp", "line 7: block 2 should start here"),
        (KNAPSACK + "1", "mmkp", "line 9: there are more numbers"),
        ("1000000000000 2.5 2", "mmkp", "line 1: the size of a block is 2.5"),
        ("1000000000000 1000000000000 1", "orlib-gap", "the file ends before the end of the costs"),
        (ASSIGNMENT + "end", "orlib-gap", "line 7: 'end' follows the last problem"),
        ("name", "orlib-mkp", "line 1: 'name' is not a number"),
        (ASSIGNMENT[:-2], None, r"the file ends before .* \(read as orlib-gap\)"),
    ],
)
def test_damage_is_named(text, format, message, saved):
    with pytest.raises(mf.InputError, match=message):
        mf.read(saved(text), format=format)


def is_quick(row):
    return row["status"] == "published" and row["format"].startswith(("mmkp", "orlib-mkp"))


@needs_corpus
@pytest.mark.parametrize("entry", entries(lambda row: is_quick(row) or "gap/gap" in row["file"]))
def test_published_optima_are_proved(entry):
    for index, value in enumerate(entry["value"].split()):
        result = mf.read(CORPUS / entry["file"], index=index).solve()
        assert (result.status, result.value) == ("optimal", float(value))
        assert mf.verify(result)


@needs_corpus
@pytest.mark.parametrize(
    "entry", entries(lambda row: row["format"].startswith(("mmkp", "orlib-gap", "orlib-mkp")))
)
def test_no_bound_contradicts_a_known_value(entry):
    model = mf.read(CORPUS / entry["file"], format=entry["format"])
    assert model.labels == mf.read(CORPUS / entry["file"]).labels
    result, known = model.solve(node_limit=5000), float(entry["value"].split()[0])
    assert result.bound <= known if entry["format"] == "orlib-gap" else result.bound >= known
    assert mf.verify(result)
