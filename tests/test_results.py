import dataclasses
import json
import math
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import maxfront as mf

ARCS = [("s", "a"), ("a", "t"), ("s", "t")]
PROBLEMS = [
    mf.MaxFront(ARCS, [1, 5, 2], source="s", sink="t"),
    mf.MaxFront(ARCS, source="t", sink="s"),
    mf.MaxFront(nx.MultiDiGraph(ARCS), 10**30),
    mf.MaxClosure(ARCS, {"s": -0.5, "a": 2, "t": -math.inf}),
    mf.MinFlow(ARCS, [0.5, 1, 2], 4, source="s", sink="t"),
    mf.MinFlow(ARCS, source="t", sink="s"),
    mf.MinPathCover(ARCS, cover="arcs"),
    mf.MaxAntichain(ARCS, Fraction(1, 3)),
    mf.MaxAntichain([(np.int64(4), frozenset())], 1 / 3),
]


def test_the_fields_of_an_optimal_result():
    result = PROBLEMS[0].solve()
    assert result.problem is PROBLEMS[0]
    values = result.to_dict()
    assert 0 < values["stats"].pop("seconds") == result.stats.seconds
    assert values == {
        "problem": "front",
        "status": "optimal",
        "stop_reason": "done",
        "value": 7,
        "bound": 7,
        "gap": 0,
        "x": [False, True, True],
        "selected": [["a", "t"], ["s", "t"]],
        "source_side": ["s", "a"],
        "exact": True,
        "reason": None,
        "certificate": {"flow": [1, 5, 2]},
        "stats": {
            "nodes": 0,
            "nodes_to_best": 0,
            "work": 0,
            "first_bound": 7,
            "solutions": 1,
            "techniques": {},
        },
    }


def test_the_fields_without_a_solution():
    result = PROBLEMS[1].solve()
    assert (result.value, result.x, result.selected, result.source_side) == (None,) * 4
    assert (result.bound, result.gap) == (-math.inf, math.inf)
    assert result.reason in str(result)


@pytest.mark.parametrize("problem", PROBLEMS, ids=repr)
def test_problems_and_results_pickle_and_turn_into_json(problem):
    result = problem.solve()
    copy = pickle.loads(pickle.dumps(result))
    assert mf.verify(copy)
    assert copy.x is None or not copy.x.flags.writeable
    assert (
        copy.to_dict()
        == result.to_dict()
        == json.loads(json.dumps(copy.to_dict(), allow_nan=False))
    )
    assert copy.problem.solve().selected == result.selected


def test_problems_and_results_cannot_be_changed():
    problem = PROBLEMS[0]
    result = problem.solve()
    with pytest.raises(AttributeError):
        problem.source = "a"
    with pytest.raises(TypeError):
        problem.labels[0] = "a"
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.selected = []
    with pytest.raises(ValueError, match="read-only"):
        result.x[0] = True


def test_labels_act_like_a_list():
    labels = PROBLEMS[0].labels
    assert (labels[-1], labels[1:], labels.index(("a", "t"))) == (ARCS[-1], ARCS[1:], 1)
    assert ("t", "s") not in labels
    with pytest.raises(IndexError):
        labels[3]


def test_frames_hold_the_selected_items():
    front, _, _, closure, flow, *_ = (problem.solve().to_frame() for problem in PROBLEMS)
    assert front.to_dict("list") == {"source": ["a", "s"], "target": ["t", "t"], "capacity": [5, 2]}
    assert flow[["lower", "flow"]].to_dict("list") == {"lower": [0.5, 1, 2], "flow": [1, 1, 2]}
    assert list(front.index) == [1, 2]
    assert closure.to_dict("list") == {"node": ["s", "a"], "weight": [-0.5, 2]}


@pytest.mark.parametrize("unit", [1, 0.1, Fraction(1, 3), 2**62, 10**40, 1e300], ids=str)
def test_a_certificate_is_in_the_users_numbers(unit):
    result = mf.MaxFront([(0, 1), (1, 2), (2, 3)], [2 * unit, unit, 2 * unit]).solve()
    assert result.certificate.flow.tolist() == [2 * unit] * 3


def test_a_summary_stays_short():
    text = str(mf.MaxAntichain([], nodes=100_000).solve())
    assert "100,000 of 100,000: 0, 1, 2, 3 and more" in text
    assert len(text) < 200
