import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import maxfront as mf
import oracles
from graphs import networks, random_network, varied_network

METHODS = ["auto", "front", "labelling"]


@pytest.mark.parametrize("method", METHODS)
@given(networks())
def test_antichain_equals_enumeration(method, network):
    value, optima = oracles.heaviest(oracles.antichains(network), network.weights)
    problem = mf.MaxAntichain(network.arcs, network.weights, nodes=network.nodes)
    graph = oracles.digraph(network)
    for prefer, beyond in [("smallest", nx.descendants), ("largest", nx.ancestors)]:
        result = problem.solve(method, prefer=prefer)
        assert (result.status, result.value) == ("optimal", value)
        assert frozenset(result.selected) in optima
        assert mf.verify(result)
        # Every other optimum lies at or after the earliest, and at or before the latest.
        for other in optima:
            reached = set(result.selected).union(*(beyond(graph, v) for v in result.selected))
            assert {node for node in other if network.weights[node] > 0} <= reached


@pytest.mark.parametrize("seed", range(30))
def test_antichain_equals_a_minimum_cut_of_the_transitive_closure(seed):
    network = varied_network(seed)
    problem = mf.MaxAntichain(network.arcs, network.weights, nodes=network.nodes)
    results = [problem.solve(method) for method in METHODS]
    assert {result.value for result in results} == {oracles.antichain_by_minimum_cut(network)}
    assert all(map(mf.verify, results))


@pytest.mark.parametrize("back_arcs", [0, 3000])
def test_large_shuffled_networks_are_proved(back_arcs):
    network = random_network(3, 60_000, 200_000, reach=500, back_arcs=back_arcs)
    assert mf.verify(mf.MaxAntichain(network.arcs, network.weights, nodes=network.nodes).solve())


@pytest.mark.parametrize("method", METHODS)
def test_a_long_zigzag_needs_no_deep_recursion(method):
    arcs = [(("a", i), ("b", j)) for i in range(1501) for j in (i, i + 1) if j < 1501]
    assert mf.MaxAntichain(arcs).solve(method).value == 1501


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_a_chain_or_cycle_of_a_million_nodes_gives_one(method, closed):
    nodes = np.arange(1_000_000)
    arcs = np.column_stack([nodes, np.roll(nodes, -1)])
    assert mf.MaxAntichain(arcs if closed else arcs[:-1]).solve(method).value == 1


def test_paths_lead_through_forbidden_nodes():
    result = mf.MaxAntichain([(0, 1), (1, 2)], [2, -math.inf, 3]).solve(prefer="largest")
    assert (result.value, result.selected) == (3, [2])


def test_nodes_without_arcs_are_all_chosen():
    assert mf.MaxAntichain([], nodes=["a", "b"]).solve().selected == ["a", "b"]
