"""A data frame takes the road of a file, in `read`, in `from_frame` and in the constructors."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import maxfront as mf
from maxfront._data.problem import name_of
from spreadsheets import LAYOUTS, frame_of

PLANS = {
    "project": ["w", "w", "f", "f"],
    "option": ["extend", "rebuild", "overhaul", "electrify"],
    "npv": [310, 520, 120, 340],
    "spend": [260, 590, 90, 400],
}
RULE = [None, None, None, "rebuild"]
both = pytest.mark.parametrize("library", [pd, pl])


def from_frame(frame, **arguments):
    given = {"block": "project", "value": "npv", "maximize": True, "upper": {"spend": 700}}
    return mf.VariantModel.from_frame(frame, **given | arguments)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_frame_of_each_layout_is_the_problem_of_its_file(save, layout):
    problem, rows, others = LAYOUTS[layout]
    frames = {name: frame_of(own) for name, own in others.items()}
    files = {name: save(name, own.to_csv(index=False)) for name, own in frames.items()}
    saved = mf.read(save("table", frame_of(rows).to_csv(index=False)), name_of(problem), **files)
    read = pickle.loads(pickle.dumps(mf.read(frame_of(rows), name_of(problem), **frames)))
    assert read.to_dict() == saved.to_dict()


@both
def test_read_takes_lists_flags_times_and_gaps_as_a_frame_has_them(library):
    hours = np.array([480, 260, 240], "m8[m]").astype("m8[ms]")
    pairings = {"pairing": [1.0, 2.0, 3.0], "flights": [[7, 8], [7], [8]], "cost": [5.0, 3.0, 4.0]}
    frame = library.DataFrame(pairings | {"base": list("KKO"), "hours": hours})
    limits = library.DataFrame({"base": ["K", "O"], "upper": [6.5, None]})
    result = mf.read(frame, limits=limits).solve()
    assert (result.value, result.selected, result.hours) == (7, ["2", "3"], {"K": 13 / 3, "O": 4})
    frame = library.DataFrame(PLANS | {"optional": [True, None, False, False]})
    assert mf.read(frame).to_dict()["optional"] == [0]


def test_an_index_with_names_is_a_column_and_a_title_is_skipped():
    frame = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "weight": [4, 5]})
    assert mf.read(frame.set_index("from")).solve().value == 5
    assert mf.MaxFront(frame.set_index(["from", "to"])).solve().value == 5
    titled = pd.DataFrame(
        [list(frame), *frame.values], columns=["Arcs", "Unnamed: 1", "Unnamed: 2"]
    )
    assert mf.read(titled).to_dict() == mf.read(frame).to_dict()


@both
def test_a_constructor_reads_and_accounts_for_columns_as_a_file_does(library):
    ends = {"from": ["s", "s", "a", "b"], "to": ["a", "b", "t", "t"]}
    frame = library.DataFrame(ends | {"Bytes": [400, 500, 600, 450]})
    with pytest.raises(mf.InputError, match=r'capacity="Bytes"; .* capacity=None'):
        mf.MaxFront(frame)
    assert [mf.MaxFront(frame, own).solve().value for own in ("Bytes", None, 2)] == [1100, 2, 4]
    with pytest.raises(mf.InputError, match="weight="):
        mf.MaxClosure(frame)
    flagged = library.DataFrame(ends | {"open": [True, True, False, True]})
    with pytest.raises(mf.InputError, match=r"mf\.read\(frame, ignore=\['open'\]\)"):
        mf.MaxAntichain(flagged)
    assert mf.MinFlow(flagged, flagged["open"]).solve().value == 2

    path = {"from": ["s", "a"], "to": ["a", "t"], "lower": [1, 5]}
    for capacities, value in ([3, 9], None), ([None, 9], 5):
        frame = library.DataFrame(path | {"capacity": capacities})
        assert mf.MinFlow(frame, source="s", sink="t").solve().value == value
        assert mf.MinFlow(frame, upper=None, source="s", sink="t").solve().value == 5


def test_a_constructor_keeps_the_kind_of_numbers():
    frame = pd.DataFrame({"from": [(0, 0)], "to": [(0, 1)]})
    for number in Fraction(1, 3), 2.0, 1 / 3, 10**30:
        result = mf.MaxFront(frame.assign(weight=[number])).solve()
        assert (result.value, type(result.value)) == (number, type(number))
        assert (result.selected, result.exact) == (
            [((0, 0), (0, 1))],
            number != 1 / 3 or isinstance(number, Fraction),
        )


@pytest.mark.parametrize("twins", [(2, "2"), ("Mix", "mix"), (2, "2.0")], ids=str)
def test_labels_that_differ_in_type_or_case_are_ambiguous(twins):
    frame = pd.DataFrame({"from": [1, twins[0]], "to": [twins[1], "end"], "weight": [400, 600]})
    with pytest.raises(mf.InputError, match=r"row 1: .*mf\.read\(frame, labels='merged'\)"):
        mf.MaxFront(frame)
    assert mf.read(frame, labels="merged").solve().value == 600
    assert mf.MaxFront(frame, nodes=[1, *twins, "end"]).solve().value == 1000
    plans = pd.DataFrame(PLANS | {"project": [*twins, "f", "f"]})
    with pytest.raises(mf.InputError, match="pass labels='merged'"):
        from_frame(plans)
    blocks = [len(from_frame(plans, labels=own).blocks) for own in ("merged", "exact")]
    assert blocks == [2, 3]


DAYS = np.array(["2027-01-01", "2027-01-02T08:00", "2027-01-03"], "M8[s]")


@pytest.mark.parametrize(
    ("tails", "heads"),
    [
        (DAYS[:2].astype("M8[ns]"), DAYS[1:]),
        (DAYS[:2].astype(object), DAYS[1:].astype("M8[ms]")),
        (pd.to_datetime(DAYS[:2], utc=True), pd.to_datetime(DAYS[1:], utc=True).tz_convert("CET")),
        (np.array([1, 2], "m8[s]"), np.array([2000, 3000], "m8[ms]")),
        ([1, 2], [2.0, 3.0]),
        ([Decimal("1.0"), Decimal("2.50")], [2.5, 3]),
        (["s", "Caf\xe9"], ["Cafe\u0301", "t"]),
    ],
)
def test_equal_labels_of_other_types_are_one_node(tails, heads):
    frame = pd.DataFrame({"from": tails, "to": heads})
    assert len(mf.MaxAntichain(frame).labels) == len(mf.read(frame, "antichain").labels) == 3


@both
def test_two_columns_are_read_the_right_way_round(library):
    weights, columns = {"mill": 4, "road": -9}, (["mill"], ["road"])
    for headings in ("task", "requires"), ("Job", "Depends on"):
        frame = library.DataFrame(dict(zip(headings, columns, strict=True)))
        assert mf.MaxClosure(frame, weights).solve().value == 0
        assert mf.MinPathCover(frame).solve().paths == [["road", "mill"]]
    with pytest.raises(mf.InputError, match="leave open which is the prerequisite"):
        mf.MaxClosure(library.DataFrame({"job": ["mill"], "waits for": ["road"]}), weights)
    assert (
        mf.MaxClosure(library.DataFrame([("road", "mill")], **ORIENT[library]), weights)
        .solve()
        .value
        == 0
    )


ORIENT = {pd: {}, pl: {"orient": "row"}}


@both
@pytest.mark.parametrize("variant", ["option", None])
def test_from_frame_reads_the_rules_of_a_file(library, variant):
    assert from_frame(library.DataFrame(PLANS), variant=variant).solve().value == 650
    assert (
        from_frame(library.DataFrame(PLANS | {"requires": RULE}), variant=variant).solve().value
        == 640
    )
    other = library.DataFrame(PLANS | {"Depends on": RULE})
    with pytest.raises(mf.InputError, match=r"row 3: 'Depends on' .* ignore=\['Depends on'\]"):
        from_frame(other, variant=variant)
    assert from_frame(other, variant=variant, ignore=["Depends on"]).solve().value == 650


def test_from_frame_takes_optional_blocks_from_a_column_or_an_argument_that_agrees():
    frame = pd.DataFrame(PLANS | {"optional": [False, False, True, True]})
    for optional in None, {"f": True}:
        assert from_frame(frame, upper={"spend": 300}, optional=optional).solve().value == 310
    with pytest.raises(mf.InputError, match="optional= says otherwise"):
        from_frame(frame, optional=True)


def test_from_frame_takes_headings_of_any_type():
    frame = pd.DataFrame(dict(zip([0, ("a", 1), 2.5, 2027], PLANS.values(), strict=True)))
    model = from_frame(frame, block=0, variant=("a", 1), value=2.5, upper={2027: 700})
    assert model.solve().usage == {2027: 660}


def test_the_arrays_of_a_grouping_are_lists():
    memberships = pd.DataFrame({"set": list("nneef"), "element": list("abbcc")})
    lists = memberships.groupby("set").element.unique().rename("elements").reset_index()
    assert mf.read(lists, "partition").solve().selected == ["f", "n"]


def test_a_heading_that_pandas_has_renamed_is_still_a_second_one():
    arcs = pd.DataFrame([["s", "t", 1, 2]], columns=["from", "to", "capacity", "capacity.1"])
    with pytest.raises(mf.InputError, match="capacity could be"):
        mf.read(arcs)
