"""Vertex packings and cliques by `auto`. The rules and searches are tested alone in Rust."""

import math
import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import KDTree

import maxfront as mf
import oracles
from corpus import CORPUS, entries

KINDS = [mf.VertexPacking, mf.MaxClique]
SCALES = [1, 1, 10**30, Fraction(1, 7), Decimal("0.01")]


def all_values(kind, count, edges, weights):
    """Of every solution, best first."""
    graph = nx.Graph(edges)
    graph.add_nodes_from(range(count))
    forbidden = {v for v in graph if weights[v] == -math.inf}
    if kind is mf.VertexPacking:
        forbidden |= set(nx.nodes_with_selfloops(graph))
        graph = nx.complement(graph)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    graph.remove_nodes_from(forbidden)
    cliques = [[], *nx.enumerate_all_cliques(graph)]
    return sorted((sum(weights[v] for v in clique) for clique in cliques), reverse=True)


@pytest.mark.parametrize("kind", KINDS)
def test_the_best_and_the_k_best_equal_enumeration(kind):
    for seed in range(1500):
        random = np.random.default_rng(seed)
        count, scale = int(random.integers(1, 12)), SCALES[seed % 5]
        edges = random.integers(0, count, (random.integers(0, count**2), 2)).tolist()
        edges = [(u, v) for u, v in edges if u != v or seed % 4 == 0]
        weights = [scale * w + (w > 4) for w in random.integers(-2, 9, count).tolist()]
        if seed % 10 == 0:
            weights[0] = -math.inf
        expected = [
            float(v) if seed % 5 == 4 else v for v in all_values(kind, count, edges, weights)
        ]
        problem, k = kind(edges, weights, nodes=count), [2, 7, 40][seed % 3]
        best, listed = problem.solve(), problem.solutions(k)
        assert (best.status, best.value) == ("optimal", expected[0])
        assert [(r.value, r.stop_reason) for r in listed] == [(v, "done") for v in expected[:k]]
        assert len({tuple(result.selected) for result in listed}) == len(listed)
        assert mf.verify(best)
        assert mf.verify(listed[-1])


def packing_by_highs(graph, weights):
    rows = nx.incidence_matrix(graph, nodelist=range(len(graph))).T
    return oracles.optimum_by_highs(weights, rows, 0, 1)


SHAPES = {
    "sparse": lambda seed: nx.gnm_random_graph(150, 300, seed),
    "regular": lambda seed: nx.random_regular_graph(5, 60, seed),
    "geometric": lambda seed: nx.random_geometric_graph(400, 0.09, seed=seed),
    "hubs": lambda seed: nx.barabasi_albert_graph(300, 3, seed),
    "lattice": lambda _: nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(8, 24)),
    "bipartite": lambda seed: nx.bipartite.gnmk_random_graph(150, 150, 1500, seed),
    "parts": lambda seed: nx.disjoint_union_all(
        nx.random_regular_graph(6, 16, seed + k) for k in range(4)
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("most", [1, 100])
def test_larger_graphs_equal_highs(shape, most):
    graph = SHAPES[shape](most)
    weights = np.random.default_rng(most).integers(1, most + 1, len(graph))
    optimum, nodes = packing_by_highs(graph, weights), len(graph)
    for scale, threads in (1, 1), (10**25 + 1, 2):
        scaled = [scale * weight for weight in weights.tolist()]
        for problem in (
            mf.VertexPacking(graph.edges, scaled, nodes=nodes),
            mf.MaxClique(nx.complement(graph).edges, scaled, nodes=nodes),
        ):
            result = problem.solve(threads=threads)
            assert (result.status, result.value) == ("optimal", scale * optimum)
            assert mf.verify(result)


@pytest.mark.parametrize(("count", "density"), [(60, 0.6), (150, 0.3), (400, 0.1), (1000, 0.01)])
def test_cliques_equal_networkx(count, density):
    graph = nx.fast_gnp_random_graph(count, density, count)
    weights = np.random.default_rng(count).integers(1, 200, count).tolist()
    nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    assert mf.MaxClique(graph).solve().value == nx.max_weight_clique(graph)[1]


def test_a_clique_is_found_where_the_complement_would_fill_any_memory():
    random, count = np.random.default_rng(0), 300_000
    planted = sorted(random.choice(count, 12, replace=False).tolist())
    edges = np.vstack([random.integers(0, count, (3 * count, 2)), list(combinations(planted, 2))])
    problem = mf.MaxClique(edges, nodes=count)
    assert problem.solve().selected == planted
    assert [result.value for result in problem.solutions(3)] == [12, 11, 11]


def test_a_dense_core_in_a_sparse_graph_gets_the_searches_for_packings():
    core = nx.random_regular_graph(3, 220, 0)
    weights = np.random.default_rng(0).integers(20, 41, 5000)
    tail = [(vertex - 1, vertex) for vertex in range(220, 5000)]
    result = mf.MaxClique([*nx.complement(core).edges, *tail], weights, nodes=5000).solve()
    assert result.value == mf.VertexPacking(core.edges, weights[:220], nodes=220).solve().value


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("density", [0.08, 0.2, 0.8, 0.92])
def test_every_limit_leaves_a_solution_and_a_bound(kind, density):
    graph = nx.gnp_random_graph(110, density, 0)
    problem = kind(graph.edges, np.random.default_rng(0).integers(20, 41, 110), nodes=110)
    values = [result.value for result in problem.solutions(3, threads=1)]
    limits = [{"node_limit": nodes} for nodes in (0, 1, 2, 5, 40, 300, 3000)]
    for limit in [*limits, {"time_limit": 0}, {"time_limit": 0.001}, {"gap": 0.1}, {"gap": 0.4}]:
        for results in [problem.solve(**limit)], problem.solutions(3, threads=1, **limit):
            if results and results[0].status != "unknown":
                assert results[0].value <= values[0] <= results[0].bound
                assert results[0].stats.nodes <= limit.get("node_limit", math.inf)
                assert results[0].gap <= limit.get("gap", 1)
                assert all(map(mf.verify, results))
            if len(results) > 1 and results[0].stop_reason == "done":
                assert [result.value for result in results] == values


def test_a_large_graph_gets_a_good_packing_and_a_close_bound():
    random = np.random.default_rng(0)
    edges = KDTree(random.random((30_000, 2))).query_pairs(0.013, output_type="ndarray")
    problem = mf.VertexPacking(edges, random.integers(1, 101, 30_000), nodes=30_000)
    result = problem.solve(gap=0.1, threads=1)
    assert (result.stop_reason, result.gap <= 0.1) == ("gap", True)
    assert mf.verify(result)


def test_long_and_lopsided_graphs_take_linear_time():
    count = 300_000
    each = np.arange(count)
    path = mf.VertexPacking(np.column_stack([each[:-1], each[1:]]), each + 1)
    assert path.solve().value == (each[1::2] + 1).sum()
    ends = [
        (each, count + each),
        (each, 0 * each + 2 * count),
        (count + each, 0 * each + 2 * count + 1),
    ]
    between_hubs = mf.VertexPacking(np.vstack([np.column_stack(pair) for pair in ends]))
    assert between_hubs.solve().value == count + 1
    losses = mf.VertexPacking([], each - count, nodes=count)
    assert [result.value for result in losses.solutions(3)] == [0, -1, -2]
    sides = np.column_stack([each, each - each % 3 + (each + 1) % 3])
    triangles = mf.VertexPacking(sides, np.tile([3, 2, 2], count // 3))
    assert [result.value for result in triangles.solutions(2)] == [count, count - 1]


def test_a_clique_ignores_loops_directions_and_repeats():
    edges = [("a", "b"), ("b", "a"), ("c", "b"), ("a", "c"), ("c", "c"), ("c", "d"), ("d", "d")]
    result = mf.MaxClique(edges, 6).solve()
    assert (result.value, result.selected) == (18, ["a", "b", "c"])
    assert mf.MaxClique(sparse.csr_array(np.ones((3, 3))), None).solve().value == 3
    assert mf.MaxClique([]).solve().selected == []


def test_a_start_must_be_a_clique():
    problem = mf.MaxClique([(0, 1), (1, 2), (2, 3)], [1, 1, 1, 5])
    assert problem.solve(start=[0, 1], node_limit=0).value == 2
    with pytest.warns(UserWarning, match="start is not a feasible"):
        assert problem.solve(start=[0, 1, 2]).value == 6


def test_a_false_clique_is_caught():
    result = mf.MaxClique([("a", "b"), ("b", "a"), ("b", "c"), ("a", "a")]).solve()
    false = replace(result, x=np.ones(3, bool), selected=list("abc"), value=3, bound=3)
    with pytest.raises(mf.VerificationError, match=r"'a', 'c'.*no edge joins them"):
        mf.verify(false)


#: These take seconds, or are never proved.
HARD = "sorrell7|R_500|frb45|socfb|brock400|C250|codes_0[1-489]|ref-30|in101|cnf"
HARD += "|MMAP_(Grids|Promedas)|exact_0(3[128]|4)"


@pytest.mark.parametrize("entry", entries(lambda row: row["problem"] in ("packing", "clique")))
def test_no_value_of_the_corpus_is_contradicted(entry):
    problem = mf.read(CORPUS / entry["file"], entry["problem"])
    is_hard = re.search(HARD, entry["file"])
    result = problem.solve(time_limit=0.3 if is_hard else None)
    assert mf.verify(result)
    assert result.exact
    assert is_hard or result.status == "optimal"
    if entry["value"]:
        known = float(entry["value"])
        assert known <= result.bound + 1e-6
        assert entry["status"] == "best known" or result.value <= known + 1e-6
