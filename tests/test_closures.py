import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxfront as mf
import oracles
from graphs import networks, random_network, varied_network


@given(networks(), st.sets(st.integers(0, 20), max_size=2))
def test_closure_equals_enumeration(network, forbidden):
    weights = [-math.inf if node in forbidden else w for node, w in enumerate(network.weights)]
    problem = mf.MaxClosure(network.arcs, weights, nodes=network.nodes)
    value, closures = oracles.heaviest(oracles.closed_sets(network), weights)
    for prefer, extreme in [("smallest", frozenset.intersection), ("largest", frozenset.union)]:
        result = problem.solve(prefer=prefer)
        assert (result.status, result.value) == ("optimal", value)
        assert set(result.selected) == extreme(*closures)
        assert mf.verify(result)


@pytest.mark.parametrize("seed", range(40))
def test_closure_equals_a_minimum_cut(seed):
    """A perturbation too small to beat a unit of weight singles out the preferred closure."""
    network = varied_network(seed)
    problem = mf.MaxClosure(network.arcs, network.weights, nodes=network.nodes)
    for prefer, nudge in [("smallest", -1), ("largest", 1)]:
        result = problem.solve(prefer=prefer)
        nudged = dict(enumerate((1000 * network.weights + nudge).tolist()))
        expected = oracles.closure_by_minimum_cut(network.arcs.tolist(), nudged)
        assert 1000 * result.value + nudge * len(result.selected) == expected
        assert mf.verify(result)


@pytest.mark.parametrize("drift", [-1, 1])
@pytest.mark.parametrize("numbering", ["shuffled", "rising", "falling"])
def test_large_closures_are_proved_under_any_numbering(numbering, drift):
    arcs = random_network(2, 60_000, 150_000, reach=300).arcs
    if numbering != "shuffled":
        arcs = np.sort(arcs)[:, :: 1 if numbering == "rising" else -1]
    weights = np.random.default_rng(0).integers(-20, 21, 60_000) + drift
    assert mf.verify(mf.MaxClosure(arcs, weights, nodes=60_000).solve())


@pytest.mark.parametrize("shape", ["step", "ramp", "noise"])
@pytest.mark.parametrize("drift", [-1, 0, 1])
def test_the_best_closure_of_a_long_path_is_its_best_prefix(shape, drift):
    """Costs far from their gains are what push-relabel is called in for."""
    nodes = np.arange(200_000)
    weights = {
        "step": np.where(nodes < 100_000, -5, 5),
        "ramp": nodes - 100_000,
        "noise": np.random.default_rng(0).integers(-999, 1000, len(nodes)),
    }[shape] + drift * (nodes % 1000 == 0)
    path = np.column_stack([nodes[:-1], nodes[1:]])
    problem = mf.MaxClosure(np.concatenate([path, path[::7]]), weights)
    prefixes = np.concatenate([[0], np.cumsum(weights)])
    best = np.flatnonzero(prefixes == prefixes.max())
    for prefer, size in [("smallest", best[0]), ("largest", best[-1])]:
        result = problem.solve(prefer=prefer, time_limit=20)
        assert (result.status, result.value, result.x.sum()) == ("optimal", prefixes.max(), size)
        assert mf.verify(result)


def test_a_shared_cost_is_paid_once():
    weights = {"p": 4, "q": 3, "road": -5}
    result = mf.MaxClosure([("road", "p"), ("road", "q")], weights).solve()
    assert (result.value, result.selected) == (2, ["road", "p", "q"])


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_requirements_may_leave_items_to_the_weights(form):
    weights = form({"p": 4, "q": 3, "road": -5, "free": 1, "idle": -1})
    problem = mf.MaxClosure.from_requirements({"p": ["road"], "q": {"road"}, "idle": ()}, weights)
    assert problem.labels == ["p", "road", "q", "idle", "free"]
    assert problem.solve().selected == ["p", "road", "q", "free"]


@pytest.mark.parametrize(
    ("requirements", "message"),
    [
        ({"p": "road"}, "prerequisites of 'p' are 'road'"),
        ({"p": [["road"]]}, "unhashable"),
        ({"p": ["raod"]}, "no value for node 'raod'"),
        ([("p", "road")], "must map"),
    ],
)
def test_bad_requirements_are_refused(requirements, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MaxClosure.from_requirements(requirements, {"p": 1, "road": -1})


@pytest.mark.parametrize("seed", range(8))
def test_long_paths_between_costs_and_gains_are_proved(seed):
    """The kernel starts again in bulk on these, or leaves them to push-relabel."""
    random, shape = np.random.default_rng(seed), [(150, 150), (4000, 2)][seed % 2]
    ids = np.arange(shape[0] * shape[1]).reshape(shape)
    pairs = (ids[:, :-1], ids[:, 1:]), (ids[:-1], ids[1:]), (ids[:9], ids[1:10]), (ids[0], ids[0])
    arcs = np.vstack([np.column_stack([tails.ravel(), heads.ravel()]) for tails, heads in pairs])
    rise = ids.ravel() / ids.size - 0.5
    trend = np.sign(rise) * 50 if seed < 4 else rise * 100
    problem = mf.MaxClosure(arcs, trend.astype(int) + random.integers(-50, 51, ids.size))
    smallest, largest = problem.solve(), problem.solve(prefer="largest")
    assert all(map(mf.verify, [smallest, largest]))
    assert (smallest.x <= largest.x).all()
