"""DOT, GraphML, node-link JSON, Matrix Market and edge lists give what networkx's graph does."""

import json

import networkx as nx
import pytest
import scipy.io

import maxfront as mf

SNAKEMAKE = r"""Building DAG of jobs...
digraph snakemake_dag {
    graph[bgcolor=white, margin=0];
    node[shape=box, style=rounded, fontname=sans,                 fontsize=10, penwidth=2];
    edge[penwidth=2, color=grey];
	0[label = "all", color = "0.00 0.6 0.85", style="rounded"];
	1[label = "sort", color = "0.22 0.6 0.85", style="rounded"];
	2[label = "map\nsample: A", color = "0.44 0.6 0.85", style="rounded,dashed"];
	3[label = "sort", color = "0.22 0.6 0.85", style="rounded"];
	4[label = "map\nsample: B", color = "0.44 0.6 0.85", style="rounded"];
	1 -> 0
	3 -> 0
	2 -> 1
	4 -> 3
}
"""
NEXTFLOW = """digraph "dag" {
rankdir=TB;
v0 [shape=point,label="",fixedsize=true,width=0.1,xlabel="Channel.fromPath"];
v1 [label="INDEX"];
v0 -> v1 [label="reads"];

v1 [label="INDEX"];
v2 [label="QUANT"];
v1 -> v2;

v3 [shape=point,label="",fixedsize=true,width=0.1];
v2 [label="QUANT"];
v3 -> v2 [label="genome"];

v2 [label="QUANT"];
v4 [shape=point];
v2 -> v4;

v1 [label="INDEX"];
v5 [shape=point];
v1 -> v5;
}
"""


def write_dot(graph, path):
    def listed(attributes):
        return ", ".join(f"{name}={own}" for name, own in attributes.items())

    lines = [f'"{node}" [{listed(own)}]' for node, own in graph.nodes.items()]
    lines += [f'"{u}" -> "{v}" [{listed(own)}]' for (u, v), own in graph.edges.items()]
    path.write_text("\n".join(["digraph {", *lines, "}"]))


WRITERS = {
    "dot": write_dot,
    "graphml": nx.write_graphml,
    "json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))),
    "edges": nx.write_edgelist,
    "el": nx.write_weighted_edgelist,
    "mtx": lambda graph, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph)),
}


def weighed(seed):
    arcs = nx.gnm_random_graph(9, 20, seed).edges
    graph = nx.DiGraph((f"t-{u}", f"t-{v}", {"weight": (u * v % 7 + 1) / 4}) for u, v in arcs)
    for at, attributes in enumerate(graph.nodes.values()):
        attributes |= {"weight": at * 5 % 11 - 4, "memory": at * 3 % 7}
    return graph


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("seed", range(3))
def test_each_format_holds_every_graph_problem(tmp_path, suffix, seed):
    graph, path = weighed(seed), tmp_path / f"graph.{suffix}"
    WRITERS[suffix](graph, path)
    unnamed = path.rename(tmp_path / "graph")
    has_nodes = suffix in ("dot", "graphml", "json")
    weight = "weight" if has_nodes else None
    problems = {
        None: mf.MaxFront(graph, "weight"),
        "flow": mf.MinFlow(graph, "weight"),
        "paths": mf.MinPathCover(graph),
        "antichain": mf.MaxAntichain(graph, weight),
        "packing": mf.VertexPacking(graph, weight),
        "clique": mf.MaxClique(graph, weight),
    }
    if has_nodes:
        problems |= {"closure": mf.MaxClosure(graph), "peak-memory": mf.PeakUsage(graph, "memory")}
    for name, problem in problems.items():
        assert mf.read(unnamed, name).solve().value == problem.solve().value, name


def test_snakemake_jobs_go_by_their_labels(save):
    problem = mf.read(save("dag.dot", SNAKEMAKE), "antichain")
    assert problem.labels == ["all", "sort (1)", "map sample: A", "sort (3)", "map sample: B"]
    assert problem.solve().value == 2


def test_nextflow_channels_are_no_tasks(save):
    result = mf.read(save("dag.gv", NEXTFLOW), "antichain").solve()
    assert (result.value, result.selected) == (1, ["INDEX"])


def test_dot_has_defaults_groups_ports_and_units(save):
    text = """strict digraph { // a comment
        node [memory="1 GB"]; "a b":out -> {c; d} -> e; "a b" -> c
        subgraph cluster_x { node [memory="500MB"]; e -> f }
        d [memory="2.5 GB"] }"""
    problem = mf.read(save("a.dot", text), "peak-memory")
    assert repr(problem) == "PeakUsage(5 tasks, 5 arcs)"
    assert problem.solve().value == 3_500_000_000
    assert problem.cap("2.5GB").status == "feasible"


def test_another_attribute_is_read_by_name_or_ignored(save):
    path = save("a.dot", "digraph { a -> b [bytes=5]; a -> c [bytes=2] }")
    with pytest.raises(mf.InputError, match="numbers under 'bytes', which are not read"):
        mf.read(path)
    assert mf.read(path, columns={"capacity": "bytes"}).solve().value == 7
    assert mf.read(path, ignore=["bytes"]).solve().value == 2


def test_node_link_may_number_its_nodes(save):
    links = [{"source": 0, "target": 1, "value": 3}]
    text = json.dumps({"nodes": [{"name": "x"}, {"name": "y"}], "links": links})
    assert mf.read(save("a.json", text)).solve().value == 3


LINK = '{"nodes": [{"id": 1}], "links": [\n{"source": 1, "target": 2}]}'
HEADER = "%%MatrixMarket matrix coordinate real"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.dot", "digraph {\na -> b\nb -> -> c }", "line 3: .* valid DOT"),
        ("a.dot", "digraph { a -> b", "valid DOT"),
        ("a.dot", "graph { a -- b }", "undirected; name the problem as 'packing' or 'clique'"),
        ("a.dot", "digraph { a -> b } digraph { c }", "not one graph"),
        ("a.dot", "digraph { a -> b [weight=2]; b -> c }", r"\('b', 'c'\) has no weight"),
        ("a.dot", "digraph { a -> b [weight=much] }", "'much', which is no number"),
        ("a.dot", "digraph " + "{" * 999 + "}" * 999, "nested more than"),
        ("a.graphml", "<graphml>\n<graph>\n</graphml>", "line 3: this is not valid XML"),
        ("a.json", LINK, "line 2: .* ends at 2, which is no node's id"),
        ("a.mtx", f"{HEADER} general\n2 3 1\n1 2 1\n", "square"),
        ("a.mtx", f"{HEADER} general\n2 2 1\n1 5 1\n", "line 3: .* not valid Matrix Market"),
        ("a.mtx", f"{HEADER} general\n2 2 9999999999\n1 2 1\n", "too few entries"),
        ("a.mtx", f"{HEADER} symmetric\n2 2 1\n2 1 1\n", "undirected"),
        ("a.edges", "a b 1\nb c\n", "line 2: it has 2 words, and line 1 has 3"),
        ("a.edges", "a b 1\nb c x\n", "line 2: the weight is 'x'"),
    ],
)
def test_a_faulty_graph_is_refused_with_place_and_cause(save, name, text, message):
    with pytest.raises(mf.InputError, match=message) as caught:
        mf.read(save(name, text))
    assert name in str(caught.value)
