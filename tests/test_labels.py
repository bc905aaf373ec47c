"""Labels, headings and plain arguments mean the same wherever they are given."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import maxfront as mf

DAYS = np.array(["2020-01-01", "2020-01-02"], "datetime64[ns]")


@pytest.mark.parametrize(
    "labels",
    [
        lambda: mf.MaxAntichain(DAYS[None]).labels,
        lambda: mf.MaxAntichain([DAYS]).labels,
        lambda: mf.MaxAntichain(np.rec.fromarrays(DAYS[:, None])).labels,
        lambda: mf.PairedAntichain([], nodes=DAYS, pairs=DAYS[None]).solve().selected,
        lambda: mf.SetCovering([DAYS]).elements,
        lambda: mf.SetCovering(np.eye(2), elements=DAYS).elements,
        lambda: mf.VariantModel(DAYS, [1, 1], [1, 1], maximize=True).blocks,
    ],
)
def test_times_stay_times(labels):
    assert [(type(own), own) for own in labels()] == [(np.datetime64, day) for day in DAYS]


def test_nodes_and_elements_take_the_same_counts_and_labels():
    assert mf.SetCovering([[0]], elements=np.array(1)).elements == [0]
    assert list(map(repr, mf.SetCovering([[True, False]]).elements)) == ["True", "False"]


@pytest.mark.parametrize(
    "headings",
    [
        ["source", "target", "capacity (MB)"],
        ["Source ID", "Target_ID", " Capacity"],
        ["From node", "To node", "weight [t]"],
    ],
)
def test_a_frame_has_the_headings_of_a_file(headings, tmp_path):
    frame = pd.DataFrame([["a", "b", 7]], columns=headings)
    frame.to_csv(tmp_path / "arcs.csv", index=False)
    assert mf.MaxFront(frame).solve().value == mf.read(tmp_path / "arcs.csv").solve().value == 7


def test_a_frame_with_two_such_columns_is_refused():
    frame = pd.DataFrame([[0, 1, 7, 8]], columns=["from", "to", "capacity (t)", "capacity (kg)"])
    with pytest.raises(mf.InputError, match=r"'capacity \(t\)' or 'capacity \(kg\)'"):
        mf.MaxFront(frame)
    assert mf.MaxFront(frame, "capacity (kg)").solve().value == 8


@pytest.mark.parametrize(("maximize", "heading"), [(True, "value"), (False, "cost")])
def test_the_objective_is_headed_by_its_sense(maximize, heading):
    sets = mf.SetCovering([[0]], [3], maximize=maximize)
    variants = mf.VariantModel(["a"], [3], [1], maximize=maximize)
    assert [list(own.solve().to_frame()[heading]) for own in (sets, variants)] == [[3], [3]]


def test_a_flag_is_no_number_and_a_text_no_flag():
    with pytest.raises(mf.InputError, match="gap must be a number"):
        mf.MaxClique([]).solve(gap=True)
    with pytest.raises(mf.InputError, match="maximize must be True or False"):
        mf.ralg(lambda x: (0, x), [0], maximize="False")


def test_plain_values_lose_no_key_and_no_number():
    model = mf.VariantModel([1, "1"], [1, 1], [1, 1], maximize=True)
    assert model.solve().to_dict()["choice"] == {"1": 0, "'1'": 1}
    huge = mf.MaxAntichain([], [Fraction(10**400)], nodes=1).solve()
    assert json.loads(json.dumps(huge.to_dict()))["value"] == 10**400
    crew = mf.CrewScheduling([[0]], [1], hours=[2]).solve()
    assert (crew.by_base, crew.hours) == (None, None)
