from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import maxfront as mf
import oracles
from graphs import networks, random_network, varied_network

METHODS = ["auto", "layered"]


def front(capacities, **terminals):
    """From `{"sa": 3}`, for an arc from s to a."""
    return mf.MaxFront(list(map(tuple, capacities)), list(capacities.values()), **terminals)


def check_against_enumeration(network, **terminals):
    problem = mf.MaxFront(network.arcs, network.capacities, nodes=network.nodes, **terminals)
    value, sides = oracles.heaviest_sides(network, **terminals)
    extremes = [("smallest", frozenset.intersection), ("largest", frozenset.union)]
    for method, (prefer, extreme) in product(METHODS, extremes):
        result = problem.solve(method, prefer=prefer)
        assert (result.status, result.value, result.bound) == ("optimal", value, value)
        assert set(result.source_side) == extreme(*sides)
        assert set(np.flatnonzero(result.x)) == oracles.leaving(network, extreme(*sides))
        assert mf.verify(result)


@given(networks())
def test_front_equals_enumeration(network):
    check_against_enumeration(network)


@given(networks(min_nodes=2))
def test_front_between_terminals_exists_unless_the_sink_reaches_the_source(network):
    if nx.has_path(oracles.digraph(network), 1, 0):
        result = mf.MaxFront(network.arcs, source=0, sink=1, nodes=network.nodes).solve()
        assert (result.status, result.value, result.x) == ("infeasible", None, None)
        assert mf.verify(result)
    else:
        check_against_enumeration(network, source=0, sink=1)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("method", METHODS)
def test_front_equals_a_minimum_cut(method, seed):
    network = varied_network(seed)
    result = mf.MaxFront(network.arcs, network.capacities, nodes=network.nodes).solve(method)
    assert result.value == oracles.front_by_minimum_cut(network)
    assert mf.verify(result)


@pytest.mark.parametrize("back_arcs", [0, 3000])
@pytest.mark.parametrize("prefer", ["smallest", "largest"])
def test_large_shuffled_networks_are_proved(back_arcs, prefer):
    network = random_network(1, 60_000, 200_000, reach=500, back_arcs=back_arcs)
    problem = mf.MaxFront(network.arcs, network.capacities, nodes=network.nodes)
    assert mf.verify(problem.solve(prefer=prefer))


def test_ties_go_by_preference():
    path = front({"sa": 1, "ab": 1, "bt": 1}, source="s", sink="t")
    assert path.solve().selected == [("s", "a")]
    assert path.solve(prefer="largest").selected == [("b", "t")]
    assert path.solve(prefer="largest").source_side == ["s", "a", "b"]


def test_decimal_ties_are_ties():
    problem = mf.MaxFront([("s", "a"), ("a", "t"), ("a", "t")], [0.3, 0.1, 0.2])
    first, last = problem.solve(), problem.solve(prefer="largest")
    assert (first.value, first.x.tolist()) == (0.3, [True, False, False])
    assert (last.value, last.x.tolist()) == (0.3, [False, True, True])


@pytest.mark.parametrize(("zero_arc", "value"), [("ab", 6), ("ba", 10)])
def test_arcs_of_zero_capacity_still_constrain(zero_arc, value):
    capacities = {"sa": 5, "sb": 1, "at": 1, "bt": 5, zero_arc: 0}
    assert front(capacities, source="s", sink="t").solve().value == value


def test_without_a_front_the_reason_shows_the_path_back():
    result = front({"sa": 1, "at": 1, "ts": 1}, source="s", sink="t").solve()
    assert result.status == "infeasible"
    assert result.reason.endswith("'t' -> 's'")
    assert result.certificate.nodes == ["t", "s"]


def test_arcs_on_a_cycle_are_in_no_front():
    assert front({"ab": 9, "ba": 9, "bc": 2}).solve().value == 2


def test_arcs_off_every_path_between_the_terminals_count():
    assert front({"st": 1, "sd": 2, "et": 4, "xy": 8}, source="s", sink="t").solve().value == 15


@pytest.mark.parametrize(
    ("terminals", "message"),
    [
        ({"source": "s"}, "both source and sink"),
        ({"sink": "t"}, "both source and sink"),
        ({"source": "s", "sink": "s"}, "must differ"),
        ({"source": "s", "sink": "x"}, "the sink 'x' is not a node"),
    ],
)
def test_bad_terminals_are_refused(terminals, message):
    with pytest.raises(mf.InputError, match=message):
        front({"st": 1}, **terminals)
