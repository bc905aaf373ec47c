"""`verify` rejects each kind of false claim."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given

import maxfront as mf
import oracles
from graphs import networks


def claim(result, items, value):
    """`result`, but with other items and their value."""
    labels = result.problem.labels
    x = np.array([position in items for position in range(len(labels))], bool)
    return replace(
        result, x=x, selected=[labels[i] for i in sorted(items)], value=value, bound=value
    )


def holds(result):
    try:
        return mf.verify(result)
    except mf.VerificationError:
        return False


@given(networks(max_nodes=5))
def test_exactly_the_optimal_node_sets_pass(network):
    for problem, feasible in [
        (mf.MaxClosure, oracles.closed_sets(network)),
        (mf.MaxAntichain, oracles.antichains(network)),
    ]:
        result = problem(network.arcs, network.weights, nodes=network.nodes).solve()
        _, optima = oracles.heaviest(feasible, network.weights)
        for nodes in oracles.subsets(range(network.nodes)):
            value = sum(network.weights[node] for node in nodes)
            assert holds(claim(result, nodes, value)) == (nodes in optima)


@given(networks(min_nodes=2, max_nodes=5))
def test_exactly_the_optimal_fronts_pass(network):
    for ends in {}, {"source": 0, "sink": 1}:
        result = mf.MaxFront(network.arcs, network.capacities, nodes=network.nodes, **ends).solve()
        if result.status == "optimal":
            _, optima = oracles.heaviest_sides(network, **ends)
            for side in oracles.subsets(range(network.nodes)):
                arcs = oracles.leaving(network, side)
                false = claim(result, arcs, sum(network.capacities[arc] for arc in arcs))
                assert holds(replace(false, source_side=list(side))) == (side in optima)


PATH = [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    "problem",
    [
        mf.MaxFront(PATH, [0.1, 0.3]),
        mf.MaxFront(PATH, [1 / 3, 1], source=0, sink=2),
        mf.MaxClosure(PATH, [-1, 3, -1]),
        mf.MaxAntichain(PATH, [1, 2, 1]),
    ],
    ids=repr,
)
def test_each_false_field_is_caught(problem):
    result = problem.solve()
    other = type(problem)(PATH, 0).solve()
    for change in [
        {"value": result.value + 1e-9, "bound": result.value + 1e-9},
        {"bound": result.value + 1},
        {"status": "feasible", "bound": result.value / 2},
        {"selected": []},
        {"x": result.x[:-1]},
        {"x": None},
        {"certificate": None},
        {"certificate": other.certificate},
        {"status": "infeasible", "x": None, "value": None},
        {"status": "unbounded", "x": None, "value": None},
        {"status": "unknown", "x": None, "value": None},
    ]:
        assert not holds(replace(result, **change)), change


def test_a_path_that_is_not_in_the_graph_proves_nothing():
    blocked = mf.MaxFront([(1, 0)], source=0, sink=1).solve()
    assert not holds(replace(blocked, problem=mf.MaxFront([(0, 1)], source=0, sink=1)))


def test_a_forbidden_node_is_caught():
    result = mf.MaxAntichain([], [-np.inf], nodes=1).solve()
    assert not holds(claim(result, {0}, 0))


def test_false_flows_are_caught():
    result = mf.MinFlow(PATH, [1, 2], 3, source=0, sink=2).solve()
    for problem in [
        mf.MinFlow(PATH, [1, 3], 3, source=0, sink=2),
        mf.MinFlow(PATH, [1, 1], 3, source=0, sink=2),
        mf.MinFlow(PATH, [1, 2], [1, 3], source=0, sink=2),
        mf.MinFlow(PATH, [1, 2], 3, source=0, sink=1),
    ]:
        assert not holds(replace(result, problem=problem))
    for change in [{"flow": np.array([3, 3])}, {"value": 1, "bound": 1}, {"certificate": None}]:
        assert not holds(replace(result, **change))

    infeasible = mf.MinFlow(PATH, [1, 2], [1, 3], source=0, sink=2).solve()
    assert not holds(replace(infeasible, problem=result.problem))
    unbounded = mf.MinFlow(PATH, source=2, sink=0).solve()
    assert not holds(replace(unbounded, problem=mf.MinFlow(PATH, 1, 9, source=2, sink=0)))


FORK = [(0, 2), (1, 2), (2, 3), (2, 4)]


@pytest.mark.parametrize(
    ("options", "paths"),
    [
        ({}, [[0, 2, 3], [1, 2]]),
        ({}, [[0, 2, 3], [1, 4]]),
        ({}, [[0, 2, 3], [1, 2], [4]]),
        ({"cover": "arcs"}, [[0, 2, 3], [2, 4]]),
        ({"disjoint": True}, [[0, 2, 3], [1, 2], [4]]),
        ({"disjoint": True}, [[0, 2], [1], [3], [4]]),
    ],
)
def test_false_path_covers_are_caught(options, paths):
    result = mf.MinPathCover(FORK, **options).solve()
    used = {at for at, arc in enumerate(FORK) for path in paths if arc in pairwise(path)}
    assert not holds(replace(claim(result, used, len(paths)), paths=paths))
