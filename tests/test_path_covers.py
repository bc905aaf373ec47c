from collections import Counter
from itertools import chain, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import maxfront as mf
import oracles
from corpus import CORPUS, needs_corpus
from graphs import networks, random_network, varied_network
from maxfront._cli import main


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
    result, graph = cover(network, cover="acyclic_arcs"), oracles.digraph(network)
    off_cycles = Counter((u, v) for u, v in network.arcs if not nx.has_path(graph, v, u))
    assert off_cycles <= Counter(chain.from_iterable(map(pairwise, result.paths)))
    unit = network._replace(capacities=[1] * len(network.arcs))
    assert result.value == oracles.heaviest_sides(unit)[0]


def on_line_graph(network):
    """Walks through all arcs are walks through all nodes of the line graph."""
    arcs = list(enumerate(map(tuple, network.arcs)))
    line = nx.DiGraph((i, j) for i, (_, v) in arcs for j, (u, _) in arcs if u == v)
    line.add_nodes_from(range(len(arcs)))
    closure = nx.transitive_closure_dag(nx.condensation(line))
    return len(closure) - len(nx.max_weight_matching(nx.Graph((u, ~v) for u, v in closure.edges)))


@given(networks())
def test_fewest_walks_through_all_arcs_equal_the_width_of_the_line_graph(network):
    result = cover(network, cover="arcs")
    passed = Counter(chain.from_iterable(map(pairwise, result.paths)))
    assert Counter(map(tuple, network.arcs)) <= passed
    assert result.value == on_line_graph(network)


@given(networks())
def test_chains_hold_every_node_once(network):
    result = mf.MinPathCover(network.arcs, nodes=network.nodes, cover="chains").solve()
    assert mf.verify(result)
    assert sorted(chain.from_iterable(result.paths)) == list(range(network.nodes))
    graph = oracles.digraph(network)
    assert all(nx.has_path(graph, *step) for own in result.paths for step in pairwise(own))
    assert result.value == max(map(len, oracles.antichains(network)))


@pytest.mark.parametrize("kind", ["nodes", "arcs", "acyclic_arcs"])
@given(networks().filter(lambda network: network.nodes))
def test_walks_from_a_source_are_as_few_or_impossible(kind, network):
    graph = oracles.digraph(network)
    needed = {u for u, v in network.arcs if kind == "arcs" or not nx.has_path(graph, v, u)}
    result = mf.MinPathCover(network.arcs, nodes=network.nodes, cover=kind, source=0).solve()
    assert mf.verify(result)
    if (set(graph) if kind == "nodes" else needed) <= {0, *nx.descendants(graph, 0)}:
        assert [path[0] for path in result.paths] == [0] * cover(network, cover=kind).value
    else:
        assert result.status == "infeasible"
        assert result.reason.startswith("no walk from 0 reaches")


@pytest.mark.parametrize("kind", ["nodes", "arcs"])
def test_a_ring_of_diamonds_is_walked_round_twice(kind):
    halves = [(at, side) for at in range(300) for side in "ab"]
    ring = [arc for half in halves for arc in [(half[0], half), (half, (half[0] + 1) % 300)]]
    (walk,) = mf.MinPathCover(ring, cover=kind).solve().paths
    assert len(walk) <= 1201


@pytest.mark.parametrize("seed", range(10))
def test_a_walk_through_all_arcs_is_near_the_shortest(seed):
    arcs = [*pairwise([*range(200), 0]), *np.random.default_rng(seed).integers(0, 200, (400, 2))]
    graph = nx.MultiDiGraph([(int(u), int(v), {"weight": 1}) for u, v in arcs])
    for node in graph:
        graph.nodes[node]["demand"] = graph.out_degree(node) - graph.in_degree(node)
    (walk,) = mf.MinPathCover(graph, cover="arcs").solve().paths
    assert len(walk) <= 1.15 * (len(arcs) + nx.min_cost_flow_cost(graph))


@needs_corpus
@pytest.mark.parametrize(
    ("file", "kind", "count", "steps"),
    [("state_machine", "arcs", 1, 1820), ("pangenome", "nodes", 4, 5541)],
)
def test_real_walks_are_short(file, kind, count, steps):
    result = mf.read(CORPUS / "cyclic" / f"{file}.csv.gz", cover=kind).solve()
    assert mf.verify(result)
    assert result.value == count
    assert max(map(len, result.paths)) <= 1.25 * steps


def test_a_saved_cover_keeps_its_meaning(save, tmp_path):
    first = '{"format": "maxfront", "version": 1, "class": "MinPathCover", "nodes": 2, '
    old = mf.read(save("old.json", first + '"arcs": [[0, 1], [1, 0]], "cover": "arcs"}'))
    assert (old.solve().value, old.to_dict()["cover"]) == (0, "acyclic_arcs")
    mf.write(mf.MinPathCover([(0, 1), (1, 0)], cover="arcs", source=1), tmp_path / "new.json")
    assert mf.read(tmp_path / "new.json").solve().paths == [[1, 0, 1]]


def test_the_command_takes_a_cover_and_a_source(save, capsys):
    file = str(save("states.csv", "from,to\na,b\nb,a\nb,c"))
    assert main(["solve", file, "--cover", "arcs", "--source", "b"]) == 0
    assert "'b' -> 'a' -> 'b' -> 'c'" in capsys.readouterr().out
    assert main(["solve", file, "--problem", "paths", "--source", "c"]) == 1
    assert main(["solve", file, "--problem", "front", "--cover", "arcs"]) == 2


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
    assert cover(network, cover="acyclic_arcs").value == oracles.front_by_minimum_cut(unit)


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
        ([], {"cover": "edges"}, "'acyclic_arcs' or 'chains'"),
        ([(0, 1)], {"cover": "chains", "source": 0}, "source cannot start"),
        ([(0, 1)], {"disjoint": True, "source": 0}, "source cannot start"),
        ([(0, 1)], {"source": 2}, "the source 2 is not a node"),
    ],
)
def test_impossible_options_are_refused(arcs, options, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MinPathCover(arcs, **options)
