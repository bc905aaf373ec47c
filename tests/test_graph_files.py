"""DIMACS and METIS graphs."""

import gzip

import pytest

import maxfront as mf

#: A triangle with a tail, and a fifth vertex on its own.
DIMACS = "c a kite\np edge 5 4\nn 2 2.5\nn 1 3\nn 4 4\ne 1 2\ne 2 3\ne 3 1\ne 3 4\n"
METIS = "% a kite\n5 4 10\n3 2 3\n2.5 1 3\n1 1 2 4\n4 3\n1\n"
BOTH_WAYS = DIMACS + "e 2 1\ne 3 2\ne 1 3\ne 4 3\n"


@pytest.fixture
def read(save):
    return lambda name, text, *problem: mf.read(save(name, text), *problem)


@pytest.mark.parametrize(
    "text",
    [
        *(DIMACS.replace("p edge", f"p {word}") for word in ("edge", "edges", "col", "td", "ds")),
        DIMACS + "d 2 L2\nv 1 0.5 7\nx seed 3\n",
        DIMACS.replace("\ne ", "\n"),
        DIMACS.replace("\nn ", "\nv ").replace(" ", "\t"),
        DIMACS.replace("5 4", "5 8"),
        BOTH_WAYS,
        BOTH_WAYS.replace("5 4", "5 8"),
        DIMACS.replace("\n", "\r\n\r\n").encode("utf-16"),
        gzip.compress(DIMACS.encode()),
        METIS,
        METIS.replace("4 10", "4 010 1").replace("\n", " \r\n") + "\r\n",
        "5 4 111\n9 3 2 7 3 7\n9 2.5 1 7 3 7\n% between\n9 1 1 7 2 7 4 7\n9 4 3 7\n9 1\n",
    ],
)
def test_every_spelling_gives_the_same_graph(read, text):
    packing, clique = (read("kite", text, name).solve() for name in ("packing", "clique"))
    assert (packing.value, packing.selected) == (8, [1, 4, 5])
    assert (clique.value, clique.selected) == (6.5, [1, 2, 3])


@pytest.mark.parametrize("text", ["4 1\n\n3\n2\n\n", "4 1\n\n3\n2", "4 1 1\n\n3 9\n2 9\n\n\n"])
def test_an_empty_line_of_a_metis_file_is_a_vertex(read, text):
    assert read("a.graph", text, "clique").solve().selected == [2, 3]
    assert read("a.graph", text, "packing").solve().value == 3


def test_weights_are_exact_however_far_apart(read):
    text = "p edges 3 1\nn 1 3e+21\nn 2 0.02\nn 3 0.0202027\ne 2 3\n"
    result = read("field.mwvc", text).solve()
    assert (result.selected, result.exact) == ([1, 3], True)


def test_the_suffix_may_name_the_problem(read):
    assert isinstance(read("a.clq", DIMACS), mf.MaxClique)
    assert isinstance(read("a.mwvc.gz", gzip.compress(DIMACS.encode())), mf.VertexPacking)
    assert read("a.wclq", "p edge 0 0\n").solve().value == 0
    for name, text in ("a.col", DIMACS), ("a.graph", METIS):
        with pytest.raises(mf.InputError, match="name it as 'packing' or 'clique'"):
            read(name, text)


def test_a_table_of_arcs_is_a_graph_too(read):
    table = "source,target\na,b\nb,c\nc,a\nc,d\n"
    assert [read("a.csv", table, name).solve().value for name in ("packing", "clique")] == [2, 3]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.clq", DIMACS.replace("e 3 4\n", ""), "line 2: 4 edges are promised, and 3 follow"),
        (
            "a.clq",
            DIMACS.replace("e 3 4", "e 3 6"),
            'line 9: the second vertex is "6", which is not from 1 to 5',
        ),
        ("a.clq", DIMACS.replace("e 1 2", "e 0 2"), 'line 6: the first vertex is "0"'),
        ("a.clq", DIMACS.replace("e 3 4", "e 3"), "line 9: the line ends before the second"),
        ("a.clq", DIMACS.replace("e 3 4", "e 3 4 7"), 'line 9: "7" follows the second vertex'),
        ("a.clq", DIMACS.replace("2.5", "2,5"), 'line 3: the weight is "2,5"'),
        ("a.clq", DIMACS + "n 2 7\n", "line 10: vertex 2 has a weight on line 3 already"),
        ("a.clq", DIMACS + "a 1 2\n", 'line 10: the line starts with "a"'),
        ("a.clq", "e 1 2\n", 'line 1: the first line that is no comment must be "p edge'),
        ("a.clq", "p edge 1000000000 0\n", "line 1: 1000000000 vertices are promised"),
        ("a.graph", METIS.replace("\n4 3\n", "\n4\n"), "line 5: vertex 3 lists 4, which does not"),
        ("a.graph", METIS.replace("1 2 4", "1 2"), "line 6: vertex 4 lists 3, which does not"),
        ("a.graph", METIS.replace("5 4", "5 5"), "line 2: 5 edges are promised, and 4 follow"),
        ("a.graph", METIS.removesuffix("1\n"), "line 2: .* vertex 5 has no weight"),
        ("a.graph", METIS + "1\n", "line 8: 5 vertices are promised, and this is one more"),
        ("a.graph", METIS.replace("\n4 3\n", "\n4 3 4\n"), "line 6: vertex 4 is its own"),
        ("a.graph", METIS.replace("4 10", "4 12"), 'line 2: the flags are "12"'),
        ("a.graph", METIS.replace("4 10", "4 10 2"), "line 2: the number of weights of a vertex"),
        ("a.graph", "1000000000 0\n", "line 1: 1000000000 vertices are promised"),
    ],
)
def test_a_damaged_file_names_its_line_and_the_cause(read, name, text, message):
    with pytest.raises(mf.InputError, match=f"{name}, {message}"):
        read(name, text, "packing")
