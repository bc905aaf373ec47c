"""Paired antichains, and vertex packings through them."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxfront as mf
import oracles
from graphs import networks, random_network
from maxfront._data.problem import data_of

METHODS = ["auto", "heuristic", "lagrangian"]


def paired_antichains(network, pairs):
    return [s for s in oracles.antichains(network) if all((u in s) == (v in s) for u, v in pairs)]


def packings(network):
    nodes = range(network.nodes)
    return [s for s in oracles.subsets(nodes) if not any({u, v} <= s for u, v in network.arcs)]


def check_k_best(problem, feasible, weights, k):
    values = (sum(weights[node] for node in chosen) for chosen in feasible)
    expected = sorted((value for value in values if value > -math.inf), reverse=True)
    for method in METHODS:
        best, listed = problem.solve(method), problem.solutions(k, method)
        assert (best.status, best.value) == ("optimal", expected[0])
        assert [result.value for result in listed] == expected[:k]
        assert [r.status == "optimal" for r in listed] == [r.value == best.value for r in listed]
        assert len({frozenset(result.selected) for result in listed}) == len(listed)
        assert all(map(mf.verify, [best, *listed]))


@given(networks(max_nodes=8, max_arcs=8), st.data())
def test_the_k_best_equal_enumeration(network, data):
    order = data.draw(st.permutations(range(network.nodes)))
    pairs = list(zip(order[::2], order[1::2], strict=False))[: data.draw(st.integers(0, 4))]
    scale = data.draw(st.sampled_from([1, 10**30, Fraction(1, 7)]))
    forbidden = data.draw(st.integers(0, 30)) if scale == 1 else None
    weights = [
        -math.inf if v == forbidden else scale * w + (w > 1) for v, w in enumerate(network.weights)
    ]
    k = data.draw(st.sampled_from([2, 5, 300]))
    problem = mf.PairedAntichain(network.arcs, weights, pairs=pairs, nodes=network.nodes)
    check_k_best(problem, paired_antichains(network, pairs), weights, k)
    packing = mf.VertexPacking(network.arcs, weights, nodes=network.nodes)
    check_k_best(packing, packings(network), weights, k)


def test_problems_with_a_duality_gap_equal_enumeration():
    gaps = 0
    for seed in range(300):
        random = np.random.default_rng(seed)
        graph = nx.gnm_random_graph(12, int(random.integers(14, 30)), seed)
        weights = dict(enumerate(random.integers(20, 41, 12).tolist()))
        optimum = oracles.heaviest(list(nx.find_cliques(nx.complement(graph))), weights)[0]
        reduced, restore = mf.VertexPacking(graph, weights).to_paired_antichain()
        results = {method: restore(reduced.solve(method)) for method in METHODS}
        assert {(r.status, r.value) for r in results.values()} == {("optimal", optimum)}
        assert all(map(mf.verify, results.values()))
        gaps += results["lagrangian"].stats.first_bound > optimum
    assert gaps > 100


@pytest.mark.parametrize("seed", range(10))
def test_larger_paired_antichains_equal_highs(seed):
    network, random = random_network(seed, 80, 130), np.random.default_rng(seed)
    weights, pairs = random.integers(-5, 100, 80), random.permutation(80)[:70].reshape(-1, 2)
    one, comparable = np.eye(80), nx.transitive_closure_dag(oracles.digraph(network)).edges
    rows = [one[u] + one[v] for u, v in comparable] + [one[u] - one[v] for u, v in pairs]
    optimum = oracles.optimum_by_highs(
        weights, np.array(rows), 0, [1] * len(comparable) + [0] * len(pairs)
    )
    problem = mf.PairedAntichain(network.arcs, weights, pairs=pairs, nodes=80)
    assert [problem.solve(method).value for method in METHODS] == [optimum] * 3


@pytest.mark.parametrize("seed", range(3))
def test_packings_of_seventy_vertices_equal_highs(seed):
    graph = nx.random_regular_graph(4, 70, seed)
    weights, one = np.random.default_rng(seed).integers(20, 41, 70), np.eye(70)
    optimum = oracles.optimum_by_highs(
        weights, np.array([one[u] + one[v] for u, v in graph.edges]), 0, 1
    )
    problem = mf.VertexPacking(graph, weights)
    assert [problem.solve(method).value for method in METHODS] == [optimum] * 3


@given(networks())
def test_in_the_orientation_only_adjacent_vertices_share_a_path(network):
    reduced = mf.VertexPacking(network.arcs, nodes=network.nodes).to_paired_antichain().problem
    vertex = list(range(network.nodes)) + data_of(reduced).pairs[:, 0].tolist()
    closure = nx.transitive_closure_dag(nx.DiGraph(data_of(reduced).graph.arcs.tolist()))
    edges = {frozenset(arc) for arc in network.arcs if arc[0] != arc[1]}
    assert {frozenset([vertex[u], vertex[v]]) for u, v in closure.edges} == edges


@pytest.mark.parametrize("graph", [nx.complete_graph(3), nx.grid_2d_graph(5, 6)])
def test_transitive_orientations_split_nothing(graph):
    assert len(mf.VertexPacking(graph).to_paired_antichain().problem.labels) == len(graph)


def test_packings_take_decimals_and_loops():
    assert mf.VertexPacking(nx.path_graph(3), [0.6, 1.3, 0.6]).solve().value == 1.3
    assert mf.VertexPacking([("a", "a"), ("a", "b")], {"a": 5, "b": 1}).solve().value == 1


@pytest.mark.parametrize(
    ("weight", "pair_weight", "value"),
    [
        (1, None, 3),
        (1, [0.25], 1.25),
        (0.1, {("a", "b"): 0.2}, 0.3),
        (Fraction(1, 3), 2, Fraction(7, 3)),
        (1, -math.inf, 1.0),
        (1 / 3, 1, 1 + 1 / 3),
    ],
)
def test_a_pair_weight_replaces_the_nodes_own(weight, pair_weight, value):
    problem = mf.PairedAntichain(
        [], weight, pairs=[("a", "b")], pair_weight=pair_weight, nodes=list("abc")
    )
    result = problem.solve()
    assert (result.value, type(result.value)) == (value, type(value))
    assert mf.verify(result)


@pytest.mark.parametrize(
    ("pairs", "pair_weight", "message"),
    [
        ([(0, 1), (1, 2)], None, "node 1 is paired twice"),
        ([(0, 0)], None, "node 0 is paired twice"),
        ([(0, 9)], None, "9, which is not a node"),
        ([(0, 1, 2)], None, "not two nodes"),
        (np.array([(0, 1), (1, 2)]), None, "node 1 is paired twice"),
        (np.array([(0, 9)]), None, "9, which is not a node"),
        (np.array([(0, -1)]), None, "-1, which is not a node"),
        (np.array([(0, 1, 2)]), None, "not two nodes"),
        ({0: 1}, None, "iterable of"),
        ([(0, 1)], [1, 2], "2 values for 1 pairs"),
        ([(0, 1)], [math.nan], r"pair_weight of pair \(0, 1\)"),
    ],
)
def test_bad_pairs_are_refused(pairs, pair_weight, message):
    with pytest.raises(mf.InputError, match=message):
        mf.PairedAntichain([], pairs=pairs, pair_weight=pair_weight, nodes=3)
