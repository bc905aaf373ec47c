"""A problem that is written and read is the same problem, now and from earlier versions' files."""

import datetime as dt
import enum
import json
import os
import uuid
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxfront as mf
from families import TIMES, random_sets
from plans import random_plans
from problems import problems
from samples import SAMPLES

#: A folder for each version of the format. Its files never change.
SAVED = Path(__file__).with_name("saved")
BY_CLASS = {type(problem).__name__: problem for problem in SAMPLES}


@pytest.fixture(scope="module")
def reread(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "problem.json"

    def through_a_file(problem):
        mf.write(problem, path)
        return mf.read(path)

    return through_a_file


def answer(problem):
    result = problem.solve(threads=1)
    assert mf.verify(result)
    fields = result.to_dict() | {"stats": None, "kind": type(result.value), "exact": result.exact}
    return type(problem), repr(problem), problem.labels, result.value, fields


def test_every_class_has_a_sample():
    public = [getattr(mf, name) for name in mf.__all__]
    classes = {c for c in public if isinstance(c, type) and issubclass(c, mf.Problem)}
    assert set(map(type, SAMPLES)) == classes - {mf.Problem}
    assert {path.stem for path in SAVED.glob("*/*.json")} == set(BY_CLASS)


@pytest.mark.parametrize("path", sorted(SAVED.glob("*/*.json")), ids=lambda path: path.stem)
def test_files_of_every_version_open_whole(path):
    loaded, problem = mf.read(path), BY_CLASS[path.stem]
    assert answer(loaded) == answer(problem)
    assert loaded.to_dict() == problem.to_dict()
    assert loaded.solve().status == "optimal"


@pytest.mark.parametrize("name", BY_CLASS)
def test_each_class_comes_back_the_same(name, tmp_path):
    problem, path = BY_CLASS[name], tmp_path / "problem.JSON.gz"
    mf.write(problem, path)
    assert answer(mf.read(path)) == answer(problem)
    plain = tmp_path / "sorted"
    plain.write_text(json.dumps(problem.to_dict(), sort_keys=True, indent=8, allow_nan=False))
    assert answer(mf.read(plain)) == answer(problem)


def test_random_rows_come_back_with_their_optima_and_reasons(reread):
    for seed in range(100):
        for problem in (
            random_sets(seed, list(TIMES)[seed % 3]).problem(),
            random_plans(seed).model(),
        ):
            before, loaded = problem.solve(), reread(problem)
            after = loaded.solve()
            assert (after.status, after.value, after.reason) == (
                before.status,
                before.value,
                before.reason,
            )
            assert loaded.to_dict() == problem.to_dict()


NUMBERS = [
    st.integers(-(10**30), 10**30),
    st.fractions(-1000, 1000),
    st.decimals(-(10**9), 10**9, places=22),
    st.integers(-(10**15), 10**15).map(lambda number: number / 100),
    st.floats(-1e9, 1e9).filter(lambda number: abs(number) > 1e-9),
    st.floats(1, 1000, width=32).map(np.float32),
]


@given(st.one_of(st.lists(each | st.just(-np.inf)) for each in [*NUMBERS, st.one_of(NUMBERS)]))
def test_numbers_keep_their_values_and_kinds(reread, weights):
    problem = mf.MaxClosure([], weights, nodes=len(weights))
    before, after = problem.solve(), reread(problem).solve()
    assert (after.value, type(after.value)) == (before.value, type(before.value))
    assert after.exact == before.exact
    assert after.to_frame().equals(before.to_frame())


class Shift(str, enum.Enum):
    EARLY = "early"


def test_labels_come_back_equal(reread):
    zoned = dt.datetime(1992, 5, 14, 9, tzinfo=dt.timezone(dt.timedelta(hours=3)))
    labels = ["", "NA", "\ud800\n\0", "1", 1, 2.5, -np.inf, False, (), (1, (None, "a")), b"\xff"]
    labels += [frozenset([1, "a"]), zoned, dt.time(9), dt.timedelta(1), uuid.UUID(int=1), 10**30]
    labels += [Fraction(1, 3), Decimal("0.10"), np.int8(5), np.str_("x"), np.datetime64("1992-05")]
    labels += [pd.Timestamp("1993-01-01"), Shift.EARLY]
    assert reread(mf.MaxAntichain([], nodes=labels)).labels == labels


@pytest.mark.parametrize("label", [object(), 1j, pd.Timestamp(1), ("a", len), (1, np.nan)])
def test_a_label_that_would_change_is_refused_and_nothing_is_lost(label, tmp_path):
    (path := tmp_path / "kept.json").write_text("before")
    with pytest.raises(mf.InputError, match=r"the label .* JSON cannot keep"):
        mf.write(mf.MaxAntichain([], nodes=[label]), path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("before", ["kept.json"])


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "kept.json").write_text("before")
    monkeypatch.setattr(os, "fsync", fill_the_disk)
    with pytest.raises(OSError, match=r"No space left on device: .*kept\.json"):
        mf.write(SAMPLES[0], path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("before", ["kept.json"])


def test_writing_keeps_a_link_and_the_permissions(tmp_path):
    (target := tmp_path / "private.json").touch(0o600)
    (link := tmp_path / "link.json").symlink_to(target)
    mf.write(SAMPLES[0], link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o600)
    assert answer(mf.read(target)) == answer(SAMPLES[0])


def test_another_suffix_or_problem_is_refused(tmp_path):
    with pytest.raises(
        mf.InputError, match=r"the suffix must be '\.json', .* or '\.opb', and is '\.txt'"
    ):
        mf.write(SAMPLES[0], tmp_path / "front.txt")
    with pytest.raises(mf.InputError, match="the file's problem is 'front', not 'crew'"):
        mf.read(SAVED / "1" / "MaxFront.json", "crew")


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("MaxFront", {"version": 3}, "version is 3, and 1 to 2 are known; upgrade maxfront"),
        ("MaxFront", {"class": "Front"}, "class is 'Front', and must be 'MaxFront', "),
        ("MaxFront", {"capacity": None}, "capacity is missing"),
        ("MaxFront", {"capacity": [1, 2, "1,5", 3]}, r"capacity\[2\] is '1,5', which is no number"),
        ("MaxFront", {"capacity": [1, True, 2, 3]}, r"capacity\[1\] is True"),
        ("MaxFront", {"capacity": [1, -2, 2, 3]}, "must not be negative"),
        ("MaxFront", {"snk": 1}, "'snk' is no key of this format"),
        ("MaxFront", {"sink": 4}, "sink is 4, which is no position from 0 to 3"),
        ("MaxFront", {"arcs": [[0, 1], [0, -1]]}, r"arcs\[1\] has -1, which is no position"),
        ("MaxFront", {"arcs": [[0, 1, 2]]}, r"arcs\[0\] is .* a list of 2 positions"),
        ("MaxFront", {"nodes": 10**12}, "nodes is 1000000000000, and must be from 0 to"),
        ("MaxFront", {"nodes": ["a", "b", "a", "c"]}, "nodes has 'a' twice"),
        ("MaxFront", {"nodes": [{"date": "May"}]}, r"nodes\[0\] is .* no label"),
        ("SetCovering", {"labels": 4}, "labels is 4, and must be 5"),
        ("SetCovering", {"constraints": [[1]]}, r"constraints\[0\] is \[1\], and no JSON object"),
        (
            "SetCovering",
            {"constraints": [{"items": [1, 1]}]},
            r"constraints\[0\].items has 1 twice",
        ),
        ("CrewScheduling", {"limits": [{"base": "KBP"}] * 2}, r"limits\[1\].base has limits"),
        ("VariantModel", {"maximize": "no"}, "maximize is 'no', and must be true or false"),
    ],
)
def test_a_fault_is_named_with_its_place(name, changes, message, tmp_path):
    (path := tmp_path / "bad.json").write_text(json.dumps(BY_CLASS[name].to_dict() | changes))
    with pytest.raises(mf.InputError, match=f"bad.json, line 1: .*{message}"):
        mf.read(path)


def places(value, path=()):
    """The paths to a value and to all within it."""
    inner = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    return [path, *(each for key, item in inner for each in places(item, (*path, key)))]


@pytest.mark.parametrize("name", BY_CLASS)
def test_any_damaged_value_is_an_input_error_or_another_problem(name, tmp_path):
    path, refused = tmp_path / "bad.json", 0
    for *parents, last in places(BY_CLASS[name].to_dict())[1:]:
        for damage in None, -1, 0, 9, 0.5, "x", "inf", "1e99999", True, [], [[]], {}, {"bytes": 1}:
            holder = document = BY_CLASS[name].to_dict()
            for key in parents:
                holder = holder[key]
            holder[last] = damage
            path.write_text(json.dumps(document))
            try:
                problem = mf.read(path)
            except mf.InputError:
                refused += 1
            else:
                assert mf.verify(problem.solve(threads=1))
    assert refused > 100


def test_a_cut_file_or_a_repeated_key_is_an_error(tmp_path):
    text, path = (SAVED / "1" / "MinFlow.json").read_bytes(), tmp_path / "bad.json"
    path.write_bytes(text[:-20])
    with pytest.raises(mf.InputError, match=r"bad\.json, line 10: this is not valid JSON"):
        mf.read(path)
    path.write_bytes(text.replace(b'"upper"', b'"lower"'))
    with pytest.raises(mf.InputError, match="the key 'lower' twice"):
        mf.read(path)


FRONT = """{"format": "maxfront", "version": 1, "class": "MaxFront",
 "nodes": ["a]", "b", "c"],
 "arcs": [[0, 1],
          [1, 2]],
 "capacity": [1,
              2]}"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1, 2]", "[1, 3]", r"line 4: arcs\[1\] has 3, which is no position"),
        (" 2]}", ' "two"]}', r"line 6: capacity\[1\] is 'two'"),
        (" 2]}", " -2]}", "line 5: the capacity of arc .* must not be negative"),
        (" 2]}", ' 2],\n"snk": 1}', "line 7: 'snk' is no key"),
        (" 2]}", f" {'9' * 5000}]}}", "line 6: a number has too many digits"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_line(old, new, message, save):
    with pytest.raises(mf.InputError, match=f"bad.json, {message}"):
        mf.read(save("bad.json", FRONT.replace(old, new)))


def as_floats(value):
    if isinstance(value, list):
        return list(map(as_floats, value))
    return float(value) if type(value) is int else value


RESAVED = {
    "sorted and indented": lambda d: json.dumps(d, sort_keys=True, indent="\t").encode(),
    "on one line": lambda d: json.dumps(d, separators=",:").encode(),
    "by Notepad": lambda d: json.dumps(d, indent=2).replace("\n", "\r\n").encode("utf-8-sig"),
    "by PowerShell": lambda d: json.dumps(d, ensure_ascii=False).encode("utf-16"),
    "with nulls": lambda d: json.dumps(
        d | {key: None for key in ["keys"] if "arcs" in d and key not in d}
    ).encode(),
    "with floats": lambda d: json.dumps(
        d | {key: as_floats(d[key]) for key in {"version", "arcs", "sets", "source"} & d.keys()}
    ).encode(),
}


@pytest.mark.parametrize("resaved", RESAVED.values(), ids=RESAVED)
def test_json_that_other_tools_saved_again_is_the_same(resaved, save):
    for problem in SAMPLES:
        assert (
            mf.read(save("again.json", resaved(problem.to_dict()))).to_dict() == problem.to_dict()
        )


@pytest.mark.parametrize("name", BY_CLASS)
@settings(max_examples=40)
@given(st.data())
def test_any_problem_comes_back_the_same(reread, name, data):
    problem = data.draw(problems(getattr(mf, name)))
    loaded = reread(problem)
    assert loaded.to_dict() == problem.to_dict()
    assert answer(loaded) == answer(problem)


def test_a_label_that_could_not_be_read_again_is_not_written(tmp_path):
    label = ()
    for _ in range(120):
        label = (label,)
    with pytest.raises(mf.InputError, match="nested too deeply"):
        mf.write(mf.MaxAntichain([], nodes=[label]), tmp_path / "deep.json")
