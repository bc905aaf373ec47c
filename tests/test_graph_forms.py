"""Every form of graph gives the same problem."""

import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx as rx
import scipy.sparse
from hypothesis import given, settings

import maxfront as mf
import oracles
from graphs import networks

PROBLEMS = [mf.MaxFront, mf.MaxClosure, mf.MaxAntichain]


def columns(network):
    tails, heads = network.ids.T
    return {"source": tails, "target": heads, "capacity": np.array(network.capacities, int)}


def as_networkx(network):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((v, {"weight": network.weights[v]}) for v in range(network.nodes)[::-1])
    for arc, capacity in zip(network.arcs, network.capacities, strict=True):
        graph.add_edge(*arc, capacity=capacity)
    return graph


def as_rustworkx(network):
    graph = rx.PyDiGraph()
    graph.add_nodes_from([{"weight": weight} for weight in network.weights])
    graph.add_edges_from([(*a, c) for a, c in zip(network.arcs, network.capacities, strict=True)])
    return graph


def as_igraph(network):
    graph = igraph.Graph(network.nodes, network.arcs, directed=True)
    graph.vs["weight"], graph.es["weight"] = network.weights, network.capacities
    return graph


def as_matrix(network):
    entries = np.array(network.capacities, int), tuple(network.ids.T)
    return scipy.sparse.coo_array(entries, shape=(network.nodes,) * 2)


WITH_ALL_WEIGHTS = [as_networkx, as_rustworkx, as_igraph]
WITH_CAPACITIES = {
    "pandas": lambda network: pd.DataFrame(columns(network)),
    "polars": lambda network: pl.DataFrame(columns(network)),
    "coo": as_matrix,
    "csr": lambda network: scipy.sparse.csr_matrix(as_matrix(network)),
}
BARE = {
    "int64": lambda network: network.ids,
    "uint8": lambda network: network.ids.astype(np.uint8),
    "big-endian": lambda network: network.ids.astype(">i4"),
    "floats": lambda network: network.ids.astype(float),
    "transposed": lambda network: np.ascontiguousarray(network.ids.T).T,
    "strided": lambda network: np.repeat(network.ids, 2, axis=0)[::2],
    "lists": lambda network: network.ids.tolist(),
    "rows": lambda network: list(network.ids),
    "records": lambda network: np.rec.fromarrays(network.ids.T),
    "iterator": lambda network: iter(network.arcs),
}


@settings(max_examples=25)
@given(networks(min_nodes=1))
def test_all_forms_agree_with_enumeration(network):
    front = oracles.heaviest_sides(network)[0]
    closure = oracles.heaviest(oracles.closed_sets(network), network.weights)[0]
    nodes = network.nodes
    for form in WITH_ALL_WEIGHTS:
        assert mf.MaxFront(form(network)).solve().value == front
        assert mf.MaxClosure(form(network)).solve().value == closure
    for name, form in WITH_CAPACITIES.items():
        assert mf.MaxFront(form(network)).solve().value == front, name
    for name, form in BARE.items():
        assert mf.MaxFront(form(network), network.capacities).solve().value == front, name
    # A matrix has no arc where it stores a zero, unless its values are the weights.
    network = network._replace(capacities=[own + 1 for own in network.capacities])
    for name, form in (WITH_CAPACITIES | BARE).items():
        problem = mf.MaxClosure(form(network), network.weights, nodes=nodes)
        assert problem.solve().value == closure, name


def test_networkx_arcs_keep_their_order_labels_and_keys():
    graph = nx.DiGraph(
        [("b", (1, 2), {"bytes": 3}), ("a", "b", {"bytes": 1}), ("b", "c", {"bytes": 2})]
    )
    graph.add_node("alone")
    assert mf.MaxFront(graph, "bytes").labels == list(graph.edges)
    assert mf.MaxFront(graph, "bytes").solve().selected == [("b", (1, 2)), ("b", "c")]
    assert mf.MaxFront(graph.reverse(copy=False), "bytes").solve().value == 5
    assert mf.MaxAntichain(graph).labels == list(graph)
    assert mf.MaxFront(graph.subgraph("abc"), "bytes").solve().value == 2
    multigraph = nx.MultiDiGraph([("a", "b", "x", {}), ("a", "b", "y", {})])
    assert mf.MaxFront(multigraph).solve().selected == [("a", "b", "x"), ("a", "b", "y")]
    assert mf.MaxFront(multigraph.edges()).solve().value == 2
    assert mf.MaxFront(graph.edges).labels == list(graph.edges)


def test_rustworkx_ids_may_have_holes():
    graph = rx.PyDiGraph()
    graph.add_nodes_from(range(4))
    graph.add_edges_from_no_data([(1, 2), (1, 3)])
    graph.remove_node(0)
    result = mf.MaxAntichain(graph).solve()
    assert (result.value, result.selected) == (2, [2, 3])


def test_igraph_names_are_labels():
    graph = igraph.Graph.TupleList([("a", "b"), ("a", "c")], directed=True)
    assert mf.MaxAntichain(graph).solve().selected == ["b", "c"]


@pytest.mark.parametrize("library", [pd, pl])
def test_frames_find_their_columns_and_keep_their_labels(library):
    frame = library.DataFrame({"size": [4, 5], "To": ["y", "z"], "From": ["x", "y"]})
    assert mf.MaxFront(frame, "size").solve().selected == [("y", "z")]
    assert mf.MaxFront(library.DataFrame({"dst": ["b"], "src": ["a"]})).labels == [("a", "b")]
    shouted = library.DataFrame({"SOURCE": ["a"], "TARGET": ["b"], "CAPACITY": [5]})
    assert mf.MaxFront(shouted).solve().value == 5
    numbered = library.DataFrame({"source": [30, 10], "target": [10, 2**40]})
    assert mf.MaxAntichain(numbered).labels == [30, 10, 2**40]
    mixed = library.DataFrame({"source": [1, 2], "target": ["a", "b"]})
    assert mf.MaxAntichain(mixed).labels == [1, "a", 2, "b"]


def test_a_stored_zero_is_an_arc_only_where_the_values_are_weights():
    matrix = scipy.sparse.csr_array(([0, 5], [1, 2], [0, 1, 2, 2]), shape=(3, 3))
    for weighed in mf.MaxFront(matrix), mf.MaxFront(matrix, matrix.data), mf.MinFlow(matrix):
        assert weighed.labels == [(0, 1), (1, 2)]
    for other in mf.MaxFront(matrix, None), mf.MinFlow(matrix, 2), mf.MinPathCover(matrix):
        assert other.labels == [(1, 2)]
    assert mf.MaxAntichain(matrix).solve().value == 2
    assert mf.MaxClosure(matrix, [-9, 4, -9]).solve().value == 4
    similar = scipy.sparse.csr_array([[1, 0.9, 0.1], [0.9, 1, 0.2], [0.1, 0.2, 1]])
    similar.setdiag(0)
    similar.data[similar.data < 0.5] = 0
    assert (mf.VertexPacking(similar).solve().value, mf.MaxClique(similar).solve().value) == (2, 2)
    assert similar.nnz == 9


@pytest.mark.parametrize("padded", [lambda m: m.tobsr((2, 2)), lambda m: m.todia()])
def test_the_padding_of_a_matrix_is_no_arc(padded):
    path = scipy.sparse.csr_array(np.eye(4, k=1))
    assert sorted(mf.MaxFront(padded(path)).labels) == [(0, 1), (1, 2), (2, 3)]


def test_labels_from_zero_are_the_order():
    result = mf.MaxAntichain([(1, 0)], [5, 1]).solve()
    assert (result.value, result.selected) == (5, [0])


@pytest.mark.parametrize("graph", [[("b", "a")], [(2, 1)], nx.DiGraph([("b", "a")])])
def test_other_labels_need_nodes_for_weights_by_position(graph):
    with pytest.raises(mf.InputError, match="nodes="):
        mf.MaxAntichain(graph, [5, 1])
    nodes = sorted(mf.MaxAntichain(graph).labels)
    assert mf.MaxAntichain(graph, [5, 1], nodes=nodes).solve().selected == nodes[:1]


def test_nodes_name_the_ids_of_an_array_or_are_its_numbers():
    assert mf.MaxFront(np.array([[1, 0]]), nodes=["a", "b"]).labels == [("b", "a")]
    assert mf.MaxFront(np.array([[1, 0]]), nodes=[70, 80]).labels == [(80, 70)]
    assert mf.MaxFront(np.array([[1, 0]]), nodes=[1, 0]).labels == [(1, 0)]
    arcs = np.array([[10**12, -4]])
    assert mf.MaxAntichain(arcs, [1, 2], nodes=np.unique(arcs)).solve().selected == [10**12]
    assert mf.MaxFront(np.array([[1.0, 2.0]]), nodes=np.arange(1.0, 4)).labels == [(1, 2)]
    days = np.array([["2026-01-02", "2026-01-01"]], "M8[ns]")
    assert mf.MaxFront(days, nodes=np.unique(days)).labels == [tuple(days[0])]
    assert mf.MaxAntichain(np.array([[0, 3]])).labels == [0, 1, 2, 3]


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("graph", [[], np.array([]), nx.DiGraph(), rx.PyDiGraph()])
def test_an_empty_graph_has_the_value_zero(problem, graph):
    result = problem(graph).solve()
    assert (result.status, result.value, result.selected) == ("optimal", 0, [])
    assert mf.verify(result)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    ("graph", "nodes", "message"),
    [
        ({"a": ["b"]}, None, "a dict is not taken"),
        ("arcs.csv", None, "maxfront.read"),
        (None, None, "not NoneType"),
        (nx.Graph([(0, 1)]), None, "undirected"),
        (rx.PyGraph(), None, "undirected"),
        (igraph.Graph([(0, 1)]), None, "undirected"),
        ([(0, 1), (1, 2, 5)], None, r"arc 1 is \(1, 2, 5\)"),
        (["ab"], None, "arc 0 is 'ab'"),
        ([(0, [1])], None, "unhashable"),
        ([("a", None)], None, "head of arc 0 is missing"),
        (pd.DataFrame({"source": [1, None], "target": [2, 3]}), None, "row 1: source is empty"),
        (pl.DataFrame({"source": ["a"], "target": [None]}), None, "row 0: target is empty"),
        (pd.DataFrame({"a": [1], "b": [2], "c": [3]}), None, "has 'a', 'b' and 'c'"),
        (pd.DataFrame({"source": ["a"], "weight": [3]}), None, "needs the columns"),
        (pd.DataFrame([("a", "b", 5)]), None, "needs the columns"),
        ([np.array(1)], None, "not a .tail, head. pair"),
        ([], [None], "no label"),
        ([], range(10**20), "more than"),
        (np.ones((3, 3), int), None, r"shape \(m, 2\)"),
        (np.array([[0, 1], [1, -1]]), None, "arc 1 ends at -1"),
        (np.array([[0, -1]], np.int8), 500, "arc 0 ends at -1"),
        (np.array([[0, 2**32 + 1]]), None, "np.unique"),
        (np.array([[0, 1.5]]), None, "not a node id"),
        (np.array([[0, 2]]), 2, "there are 2 nodes"),
        (scipy.sparse.csr_array((2, 3)), None, "square"),
        (scipy.sparse.csr_array((2, 2)), 3, "2 rows"),
        ([("a", "b")], ["a"], "has the node 'b'"),
        ([("a", "b")], ["a", "b", "a"], "'a' twice"),
        ([("a", "b")], {"a", "b"}, "cannot be a set"),
        ([], -1, "nodes is -1"),
    ],
)
def test_bad_graphs_are_refused_with_the_cause(problem, graph, nodes, message):
    with pytest.raises(mf.InputError, match=message):
        problem(graph, nodes=nodes)


def test_a_problem_keeps_its_own_copy():
    arcs, capacities = np.array([[0, 1], [1, 2]], np.uint32), np.array([1, 2])
    problem = mf.MaxFront(arcs, capacities)
    arcs[:], capacities[:] = 0, 0
    assert problem.solve().selected == [(1, 2)]


def test_import_loads_nothing_heavier_than_numpy():
    heavy = {"networkx", "scipy", "pandas", "polars", "tqdm", "rustworkx", "igraph"}
    code = f"import sys, maxfront; sys.exit(sorted({heavy} & set(sys.modules)) or 0)"
    subprocess.run([sys.executable, "-c", code], check=True)
