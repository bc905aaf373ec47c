from collections import Counter
from itertools import chain, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import maxfront as mf
import oracles
from graphs import networks, random_network, varied_network


def cover(network, **options):
    """A verified result, whose paths are checked here too."""
    result = mf.MinPathCover(network.arcs, nodes=network.nodes, **options).solve()
    assert mf.verify(result)
    assert len(result.paths) == result.value
    assert set(chain.from_iterable(map(pairwise, result.paths))) == set(result.selected)
    return result


@given(networks())
def test_fewest_paths_through_the_nodes_equal_the_largest_antichain(network):
    result = cover(network)
    assert set(chain.from_iterable(result.paths)) == set(range(network.nodes))
    assert result.value == max(map(len, oracles.antichains(network)))


@given(networks())
def test_fewest_paths_through_the_arcs_off_cycles_equal_the_largest_front(network):
    """Dilworth's theorem, generalised to any digraph."""
    result, graph = cover(network, cover="arcs"), oracles.digraph(network)
    off_cycles = Counter((u, v) for u, v in network.arcs if not nx.has_path(graph, v, u))
    assert off_cycles <= Counter(chain.from_iterable(map(pairwise, result.paths)))
    unit = network._replace(capacities=[1] * len(network.arcs))
    assert result.value == oracles.heaviest_sides(unit)[0]


@given(networks(acyclic=True))
def test_fewest_disjoint_paths_are_the_nodes_less_a_largest_matching(network):
    result = cover(network, disjoint=True)
    assert sorted(chain.from_iterable(result.paths)) == list(range(network.nodes))
    matching = nx.max_weight_matching(nx.Graph((u, ~v) for u, v in network.arcs))
    assert result.value == network.nodes - len(matching)


@pytest.mark.parametrize("seed", range(30))
def test_larger_covers_equal_a_minimum_cut(seed):
    network = varied_network(seed)
    unit = network._replace(capacities=[1] * len(network.arcs), weights=[1] * network.nodes)
    assert cover(network).value == oracles.antichain_by_minimum_cut(unit)
    assert cover(network, cover="arcs").value == oracles.front_by_minimum_cut(unit)


@pytest.mark.parametrize("seed", range(40))
def test_larger_disjoint_covers_equal_a_matching(seed):
    network = random_network(seed, 200, 100 + 10 * seed, reach=[5, 200][seed % 2])
    arcs = [(u, ~v) for u, v in network.arcs.tolist()]
    matching = nx.bipartite.maximum_matching(nx.Graph(arcs), {u for u, _ in arcs})
    assert cover(network, disjoint=True).value == network.nodes - len(matching) // 2


def test_paths_may_share_a_node_unless_they_are_disjoint():
    arcs = [("a", "c"), ("b", "c"), ("c", "d"), ("c", "e")]
    assert mf.MinPathCover(arcs).solve().value == 2
    assert mf.MinPathCover(arcs, disjoint=True).solve().value == 3


@pytest.mark.parametrize("shape", ["chain", "cycle", "two-way chain", "two-way star"])
def test_one_walk_through_a_large_graph_stays_short(shape):
    nodes = np.arange(300_000)
    arcs = np.column_stack([nodes[:-1] * ("star" not in shape), nodes[1:]])
    back = {"chain": arcs[:0], "cycle": [[nodes[-1], 0]]}.get(shape, arcs[:, ::-1])
    (walk,) = mf.MinPathCover(np.concatenate([arcs, back])).solve().paths
    assert len(set(walk)) == len(nodes)
    assert len(walk) < 2 * len(nodes)


def test_a_summary_shows_the_first_paths():
    text = str(mf.MinPathCover([(0, 1)], nodes=9).solve())
    assert "0 -> 1" in text
    assert "and more" in text


@pytest.mark.parametrize(
    ("arcs", "options", "message"),
    [
        ([(0, 1), (1, 2), (2, 1)], {"disjoint": True}, r"arc \(1, 2\) is on a cycle"),
        ([(0, 0)], {"disjoint": True}, "acyclic"),
        ([], {"disjoint": True, "cover": "arcs"}, "needs cover='nodes'"),
        ([], {"disjoint": "no"}, "True or False"),
        ([], {"cover": "edges"}, "'nodes' or 'arcs'"),
    ],
)
def test_impossible_options_are_refused(arcs, options, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MinPathCover(arcs, **options)
