"""Every form of weight reaches the right item."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx as rx

import maxfront as mf

ARCS = [("a", "b"), ("b", "c")]


def path(*records):
    return nx.DiGraph([(*arc, record) for arc, record in zip(ARCS, records, strict=True)])


@pytest.mark.parametrize(
    "capacity",
    [
        [2, 7],
        (2, 7),
        range(2, 8, 5),
        np.array([7, 2], np.int16)[::-1],
        {("b", "c"): 7, ("a", "b"): 2},
        pd.Series([7, 2], index=[1, 0]),
        pd.Series({("b", "c"): 7, ("a", "b"): 2}),
        pd.Series([2, 7], dtype="Int64"),
        pl.Series([2, 7]),
    ],
    ids=repr,
)
def test_arc_weights(capacity):
    result = mf.MaxFront(ARCS, capacity).solve()
    assert (result.value, result.selected) == (7, [("b", "c")])


@pytest.mark.parametrize("form", [dict, pd.Series])
@pytest.mark.parametrize("labels", ["abc", [0, 1, 2]])
def test_node_weights_are_matched_by_label(form, labels):
    a, b, c = labels
    result = mf.MaxAntichain([(a, b), (b, c)], form({c: 9, a: 1, b: 2})).solve()
    assert (result.value, result.selected) == (9, [c])


def test_a_series_follows_the_rows_of_a_frame():
    frame = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "n": [2, 7]}, index=[8, 3])
    for series in frame["n"], frame["n"].sort_index():
        assert mf.MaxFront(frame, series).solve().selected == [("b", "c")]
    joined = pd.concat([frame, frame])
    assert mf.MaxFront(joined, joined["n"]).solve().value == 14


@pytest.mark.parametrize("scalar", [3, 3.0, np.int8(3), np.array(3)])
def test_a_scalar_is_for_all(scalar):
    assert mf.MaxAntichain([], scalar, nodes=4).solve().value == 12


def test_left_out_weights_are_the_attribute_and_none_is_one():
    both = path({"capacity": 2, "weight": 5}, {"capacity": 3, "weight": 1})
    assert mf.MaxFront(both).solve().value == 3
    assert mf.MaxFront(both, "weight").solve().value == 5
    assert mf.MaxFront(both, None).solve().value == 1
    assert mf.MaxFront(path({"weight": 5}, {"weight": 1})).solve().value == 5
    assert mf.MaxFront(path({"colour": "red", "id": 4}, {"flag": True})).solve().value == 1


@pytest.mark.parametrize("number", [4, 0.5, np.float32(4), "4"], ids=repr)
def test_left_out_weights_are_an_error_beside_numbers_that_could_be_meant(number):
    graph = path({"Bytes": number}, {"Bytes": number})
    for kind, argument in (mf.MaxFront, "capacity"), (mf.MinFlow, "lower"):
        with pytest.raises(mf.InputError, match=f'{argument}="Bytes", or {argument}=None'):
            kind(graph)
    assert mf.MaxFront(graph, None).solve().value == mf.MaxAntichain(graph).solve().value == 1
    nx.set_node_attributes(graph, number, "profit")
    for kind in mf.MaxClosure, mf.MaxAntichain, mf.MaxClique, mf.VertexPacking:
        with pytest.raises(mf.InputError, match='weight="profit", or weight=None'):
            kind(graph)
        assert kind(graph, None).solve().value > 0


def test_numbers_on_the_nodes_of_other_libraries_are_not_passed_over():
    named, counted, weighed = igraph.Graph(2), rx.PyGraph(), rx.PyGraph()
    named.vs["name"] = [7, 9]
    counted.add_nodes_from([1, 2])
    assert [mf.VertexPacking(graph).solve().value for graph in (named, counted)] == [2, 2]
    named.vs["size"] = [7, 9]
    weighed.add_nodes_from([7, 9])
    for graph, attribute in (named, "size"), (weighed, "payload"):
        with pytest.raises(mf.InputError, match=f'weight="{attribute}"'):
            mf.VertexPacking(graph)
        assert mf.VertexPacking(graph, attribute).solve().value == 16


def test_node_attributes_follow_a_new_order():
    graph = nx.DiGraph(ARCS)
    nx.set_node_attributes(graph, {"a": 1, "b": 2, "c": 9}, "weight")
    assert mf.MaxAntichain(graph, nodes=list("cab")).solve().x.tolist() == [True, False, False]
    with pytest.raises(mf.InputError, match="node 'd' has no attribute 'weight'"):
        mf.MaxAntichain(graph, nodes=list("abcd"))


@pytest.mark.parametrize(
    ("capacity", "message"),
    [
        (..., r"arc \('b', 'c'\) has no attribute 'capacity'"),
        ("size", "no arc has the attribute 'size'; the arcs have 'capacity' and 'label'"),
        ("label", r"capacity of arc \('a', 'b'\) is 'x', which is not a number"),
        ([1], "1 values for 2 arcs"),
        (np.ones((2, 1)), "one dimension"),
        ({1, 2}, "not set"),
        ({("a", "b"): 1}, r"no value for arc \('b', 'c'\)"),
        (dict.fromkeys([*ARCS, ("c", "d")], 1), r"value for \('c', 'd'\), which is no arc"),
        (pd.Series([1, 2], index=[0, 0]), "more than one value for 0"),
        (pd.Series([1, 2], index=[0, 5]), "no value for row 1"),
        (np.ma.array([1, 2], mask=[False, True]), r"\('b', 'c'\) is None"),
    ],
)
def test_bad_weights_are_refused_with_the_cause(capacity, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MaxFront(path({"capacity": 1, "label": "x"}, {"label": "y"}), capacity)


def test_a_set_of_arcs_takes_no_weights_by_position():
    assert mf.MaxFront(set(ARCS), dict.fromkeys(ARCS, 2)).solve().value == 2
    with pytest.raises(mf.InputError, match="no order"):
        mf.MaxFront(set(ARCS), [1, 5])
