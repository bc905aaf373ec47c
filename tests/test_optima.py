"""Listings hold each optimum exactly once."""

import math
import signal
from collections import Counter
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxfront as mf
import oracles
from graphs import networks, parallel_paths

TIED = networks(sizes=[1, 1, 2])


@settings(max_examples=500)
@given(TIED, st.booleans())
def test_fronts_equal_enumeration(network, with_terminals):
    ends = {"source": 0, "sink": 1} if with_terminals and network.nodes > 1 else {}
    expected = set()
    if oracles.closed_sets(network, **ends):
        _, sides = oracles.heaviest_sides(network, **ends)
        expected = {oracles.leaving(network, side) for side in sides}
    problem = mf.MaxFront(network.arcs, network.capacities, nodes=network.nodes, **ends)
    assert sorted(problem.fronts()) == sorted(
        [network.arcs[a] for a in sorted(f)] for f in expected
    )
    assert problem.count_fronts() == len(expected)
    for limit in range(4):
        assert problem.count_fronts(limit) == min(limit, len(expected))


@settings(max_examples=500)
@given(TIED, st.sets(st.integers(0, 20), max_size=2))
def test_closures_and_antichains_equal_enumeration(network, forbidden):
    weights = [-math.inf if node in forbidden else w for node, w in enumerate(network.weights)]
    for listing, feasible in [
        (mf.MaxClosure(network.arcs, weights, nodes=network.nodes).closures(), oracles.closed_sets),
        (
            mf.MaxAntichain(network.arcs, weights, nodes=network.nodes).antichains(),
            oracles.antichains,
        ),
    ]:
        _, optima = oracles.heaviest(feasible(network), weights)
        assert sorted(listing) == sorted(map(sorted, optima))
        assert next(listing, None) is None


@pytest.mark.parametrize("seed", range(20))
def test_heaviest_antichains_are_among_all_that_networkx_lists(seed):
    random = np.random.default_rng(seed)
    graph = nx.DiGraph(edge for edge in nx.gnp_random_graph(16, 0.25, seed).edges)
    weights = {node: int(random.choice([0, 0, 1])) for node in graph}
    _, optima = oracles.heaviest(list(nx.antichains(graph)), weights)
    listed = mf.MaxAntichain(graph, weights).antichains()
    assert Counter(map(frozenset, listed)) == Counter(map(frozenset, optima))


def test_a_unit_path_has_a_front_for_each_arc():
    arcs = [("s", "a"), ("a", "b"), ("b", "t")]
    assert list(mf.MaxFront(arcs, source="s", sink="t").fronts()) == [[arc] for arc in arcs]


def test_decimal_ties_are_listed():
    assert mf.MaxFront([("s", "a"), ("a", "t"), ("a", "t")], [0.3, 0.1, 0.2]).count_fronts() == 2


def test_parts_that_no_arc_joins_repeat_no_front():
    problem = mf.MaxFront([(0, 1), (2, 3), (3, 2)], nodes=200)
    assert (list(problem.fronts()), problem.count_fronts()) == ([[(0, 1)]], 1)


def test_an_astronomical_number_of_fronts_is_counted_and_listed_lazily():
    problem = mf.MaxFront(parallel_paths([3] * 60), source="s", sink="t")
    assert problem.count_fronts() == 3**60
    assert problem.count_fronts(limit=10**20) == 10**20
    first = list(islice(problem.fronts(), 500))
    assert len(set(map(frozenset, first))) == 500
    assert {len(front) for front in first} == {60}


def test_the_fronts_of_a_long_path_are_counted_in_linear_time():
    nodes = np.arange(1_000_000)
    assert mf.MaxFront(np.column_stack([nodes[:-1], nodes[1:]])).count_fronts() == 999_999


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_an_endless_count_obeys_its_limit_and_ctrl_c():
    paths = parallel_paths([3] * 60)
    problem = mf.MaxFront(paths + [("t", node) for node in range(60)])
    assert problem.count_fronts(limit=1000) == 1000
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    try:
        with pytest.raises(KeyboardInterrupt):
            problem.count_fronts()
    finally:
        signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize("limit", [-1, 1.5, "9"])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(mf.InputError, match="limit must be"):
        mf.MaxFront([]).count_fronts(limit)
