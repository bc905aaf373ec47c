"""The theorems of the dissertation's first chapter. Dilworth's is with the path covers."""

from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given

import maxfront as mf
import oracles
from graphs import networks, parallel_paths, two_terminal_networks

ENDS = {"source": 0, "sink": 1}


def most_fronts(arcs):
    threes, rest = divmod(arcs, 3)
    return 1 if arcs == 1 else [3**threes, 4 * 3**threes // 3, 2 * 3**threes][rest]


@given(two_terminal_networks())
def test_fronts_are_the_maximal_sets_of_incomparable_arcs(network):
    graph, arcs = oracles.digraph(network), network.arcs
    incomparable = nx.empty_graph(len(arcs))
    for (i, (u, v)), (j, (x, y)) in combinations(enumerate(arcs), 2):
        if not nx.has_path(graph, v, x) and not nx.has_path(graph, y, u):
            incomparable.add_edge(i, j)
    maximal = [[arcs[at] for at in sorted(clique)] for clique in nx.find_cliques(incomparable)]
    # Without capacities, every front is a maximum one.
    assert sorted(mf.MaxFront(arcs, 0, **ENDS).fronts()) == sorted(maximal)


@pytest.mark.parametrize("method", ["auto", "layered"])
@given(networks(min_nodes=2), two_terminal_networks())
def test_the_least_flow_equals_the_greatest_front(method, anything, spanned):
    for network, ends in [(anything, {}), (anything, ENDS), (spanned, ENDS)]:
        problem = mf.MinFlow(network.arcs, network.capacities, nodes=network.nodes, **ends)
        flow = problem.solve(method)
        if flow.status == "optimal" or network is spanned or not ends:
            assert flow.value == oracles.heaviest_sides(network, **ends)[0]


@given(two_terminal_networks(sizes=[1, 2]))
def test_maximum_fronts_are_closed_under_union_and_intersection(network):
    graph = oracles.digraph(network)

    def source_side(front):
        return frozenset().union(*(nx.ancestors(graph, tail) | {tail} for tail, _ in front))

    sides = set(map(source_side, mf.MaxFront(network.arcs, network.capacities, **ENDS).fronts()))
    assert sides == set(oracles.heaviest_sides(network, **ENDS)[1])
    assert all({x | y, x & y} <= sides for x, y in combinations(sides, 2))


@given(two_terminal_networks(sizes=[0, 1]))
def test_the_number_of_maximum_fronts_is_bounded_by_the_arcs(network):
    count = mf.MaxFront(network.arcs, network.capacities, **ENDS).count_fronts()
    assert 1 <= count <= most_fronts(len(network.arcs))


@pytest.mark.parametrize("threes", [0, 1, 4])
@pytest.mark.parametrize("last", [3, 4, 2])
def test_parallel_paths_reach_that_bound_for_each_remainder(threes, last):
    arcs = parallel_paths([3] * threes + [last])
    problem = mf.MaxFront(arcs, source="s", sink="t")
    assert problem.count_fronts() == len(list(problem.fronts())) == most_fronts(len(arcs))
