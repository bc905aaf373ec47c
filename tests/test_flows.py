import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import maxfront as mf
from graphs import networks, varied_network

METHODS = ["auto", "layered"]


def least_flow_by_highs(network, upper, terminals):
    """The status and value of the linear program, with one more variable for each node's start."""
    arcs, nodes = len(network.arcs), network.nodes
    outflow = np.zeros((nodes, arcs))
    np.add.at(outflow, (network.ids[:, 0], range(arcs)), 1)
    np.add.at(outflow, (network.ids[:, 1], range(arcs)), -1)
    rows = np.hstack([outflow, -np.eye(nodes)]), np.zeros(nodes)
    bounds = list(zip(network.capacities, upper, strict=True))
    if terminals:
        bounds += [(None, None) if v in terminals.values() else (0, 0) for v in range(nodes)]
        costs = np.arange(arcs + nodes) == arcs + terminals["source"]
        found = linprog(costs, None, None, *rows, bounds, options={"presolve": False})
    else:
        found = linprog([0] * arcs + [1] * nodes, *rows, bounds=bounds + [(0, None)] * nodes)
    status = {0: "optimal", 2: "infeasible", 3: "unbounded"}[found.status]
    return status, round(found.fun) if status == "optimal" else None


def check_against_highs(network, room, **terminals):
    upper = [low + more for low, more in zip(network.capacities, room, strict=True)]
    problem = mf.MinFlow(network.arcs, network.capacities, upper, nodes=network.nodes, **terminals)
    expected = least_flow_by_highs(network, upper, terminals)
    for method in METHODS:
        result = problem.solve(method)
        assert (result.status, result.value) == expected
        assert mf.verify(result)


ROOM = [0, 1, 4, 30, math.inf, math.inf]


@given(networks(min_nodes=2, max_nodes=5), st.data())
def test_small_flows_equal_highs(network, data):
    room = [data.draw(st.sampled_from(ROOM)) for _ in network.arcs]
    check_against_highs(network, room)
    check_against_highs(network, room, source=0, sink=1)
    check_against_highs(network, [math.inf] * len(room), source=0, sink=1)


@pytest.mark.parametrize("seed", range(25))
def test_larger_flows_equal_highs(seed):
    network, random = varied_network(seed), np.random.default_rng(seed)
    check_against_highs(network, random.choice(ROOM, len(network.arcs)))

    source, sink = network.nodes, network.nodes + 1
    spokes = [arc for node in range(network.nodes) for arc in [(source, node), (node, sink)]]
    spanned = network._replace(
        nodes=network.nodes + 2,
        arcs=np.concatenate([network.arcs, spokes]),
        capacities=[*network.capacities, *[0] * len(spokes)],
    )
    room = [*random.choice(ROOM, len(network.arcs)), *random.choice(ROOM[3:], len(spokes))]
    check_against_highs(spanned, room, source=source, sink=sink)


def flow(bounds):
    """From `{"sa": (1, 2)}` for an arc from s to a, with s and t as terminals."""
    lower, upper = zip(*bounds.values(), strict=True)
    return mf.MinFlow(list(map(tuple, bounds)), lower, upper, source="s", sink="t")


@pytest.mark.parametrize("method", METHODS)
def test_flow_is_raised_where_berges_method_only_lowers_it(method):
    lower = {"sa": 1, "at": 0, "sb": 0, "bt": 1, "ab": 0}
    result = flow({arc: (least, None) for arc, least in lower.items()}).solve(method)
    assert (result.value, result.flow.tolist()) == (1, [1, 0, 0, 1, 1])
    assert result.selected == [("s", "a"), ("b", "t"), ("a", "b")]


def test_an_upper_bound_above_the_lower_changes_nothing():
    assert flow({"st": (4, 9)}).solve().value == 4


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("bounds", "reason"),
    [
        (
            {"sa": (5, 9), "at": (0, 3)},
            "at least 5 must enter node 'a', by ('s', 'a'); at most 3 can leave, by ('a', 't')",
        ),
        (
            {"st": (0, None), "at": (0.5, None)},
            "at least 0.5 must leave node 'a', by ('a', 't'); no arc can enter",
        ),
        ({"st": (5, 3)}, "arc ('s', 't') must carry at least 5, and at most 3"),
    ],
)
def test_an_infeasible_flow_names_what_is_to_blame(method, bounds, reason):
    result = flow(bounds).solve(method)
    assert (result.status, result.reason, result.flow) == ("infeasible", reason, None)
    assert mf.verify(result)


def test_flow_back_to_the_source_lowers_the_value():
    assert flow({"st": (1, None), "ts": (0, 7)}).solve().value == -6
    result = flow({"st": (1, None), "ts": (0, None)}).solve()
    assert (result.status, result.value, result.bound) == ("unbounded", None, -math.inf)
    assert result.reason.endswith("'t' -> 's'")


def test_without_terminals_circulation_is_free():
    assert mf.MinFlow([(0, 1), (1, 0), (1, 2)], [9, 1, 2]).solve().value == 2


@pytest.mark.parametrize(
    ("lower", "upper", "value"),
    [
        ([0.1, 0.2, 0], [1, math.inf, 0.3], 0.3),
        ([1, 2, 0], np.array([5, math.inf, 3]), 3),
        ([Fraction(1, 3), 1, 0], [2, 2, Fraction(4, 3)], Fraction(4, 3)),
        ([2**62, 2**62, 0], [2**62, None, 2**63], 2**63),
        ([1e-9, 2e-9, 0], [1e21, 1e21, 1e21], 3e-9),
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_both_bounds_are_exact_on_one_scale(method, lower, upper, value):
    result = mf.MinFlow([(0, 1), (0, 1), (1, 2)], lower, upper, source=0, sink=2).solve(method)
    assert (result.value, type(result.value), result.exact) == (value, type(value), True)
    assert result.flow[2] == value
    assert mf.verify(result)


@pytest.mark.parametrize("parts", [3, 7, 51])
def test_rounding_makes_no_flow_infeasible(parts):
    shares = [2 / parts] * parts
    arcs = [(0, 1)] * parts + [(1, 2)]
    for lower, upper in [([*shares, 0], 2), ([0] * parts + [2], [*shares, 2])]:
        result = mf.MinFlow(arcs, lower, upper, source=0, sink=2).solve()
        assert (result.value, result.exact) == (pytest.approx(2, rel=1e-11), False)
        assert mf.verify(result)


def test_bounds_can_be_attributes():
    graph = nx.DiGraph([(0, 1, {"lower": 2, "weight": 9, "most": 1})])
    assert mf.MinFlow(graph, upper=None).solve().value == 2
    with pytest.raises(mf.InputError, match='upper="most", or upper=None'):
        mf.MinFlow(graph)
    for name in "upper", "capacity":
        assert mf.MinFlow(nx.DiGraph([(0, 1, {"lower": 2, name: 1})])).solve().value is None
    assert mf.MinFlow(graph, upper="most").solve().status == "infeasible"


@pytest.mark.parametrize(
    ("lower", "upper", "message"),
    [
        (-1, None, "lower is -1"),
        (math.inf, None, "must be finite"),
        (0, [-1], r"upper of arc \(0, 1\) is -1"),
        (0, [math.nan], "not a number"),
        (1e-30, 1e30, "use inf"),
    ],
)
def test_bad_bounds_are_refused(lower, upper, message):
    with pytest.raises(mf.InputError, match=message):
        mf.MinFlow([(0, 1)], lower, upper)
