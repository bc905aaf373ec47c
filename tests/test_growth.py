"""Column generation ends at the relaxation of all sets, which HiGHS solves."""

import time
from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog

import maxfront as mf
from planners import DEMANDS, Roster


def relaxed_value(model):
    """``None`` if there is none."""
    flights, sign = list(model.demand), -1 if model.maximize else 1
    held = np.array([[flight in own for own in model.sets.values()] for flight in flights], float)
    prices = [own.get(flight) for own in (model.shortfall, model.surplus) for flight in flights]
    costs = [sign * float(own) for own in model.cost] + [float(own or 0) for own in prices]
    bounds = [(0, own) for own in model.copies.values()] + [
        (0, 0 if own is None else None) for own in prices
    ]
    rows, ends = [], []
    for name, pair in model.limits.items():
        row = [
            1 if name == "max_sets" else hours * (base == name)
            for base, hours in zip(model.base, model.hours, strict=True)
        ]
        for way, end in zip((-1, 1), pair, strict=True):
            rows += [way * np.array(row + [0] * len(prices))] * (end is not None)
            ends += [] if end is None else [way * end]
    equal = np.hstack([held, np.eye(len(held)), -np.eye(len(held))])
    found = linprog(costs, rows or None, ends or None, equal, list(model.demand.values()), bounds)
    return None if found.status else sign * found.fun


def approx(value):
    return None if value is None else pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize("rules", [DEMANDS, DEMANDS[:-1], DEMANDS[:2], DEMANDS[4:], ()], ids=len)
def test_growth_ends_at_the_relaxation_of_the_whole_pool(rules):
    for seed in range(150):
        model = Roster.random(seed, rules)
        assert model.problem().relax().value == approx(relaxed_value(model)), seed
        model = replace(model, copies=dict.fromkeys(model.sets, 1 + seed % 3 * ("copies" in rules)))
        pool = list(
            zip(model.sets.values(), model.cost, model.sets, model.base, model.hours, strict=True)
        )
        distinct = {(frozenset(own[0]), own[1]): own for own in pool}
        first = {own[3]: own for own in distinct.values()}

        def with_sets(sets, model=model):
            _, cost, names, base, hours = map(list, zip(*sets, strict=True))
            limits = {
                name: own for name, own in model.limits.items() if name in [*base, "max_sets"]
            }
            own = {
                name: {key: getattr(model, name)[key] for key in names}
                for name in ("sets", "copies")
            }
            return replace(model, **own, cost=cost, base=base, hours=hours, limits=limits)

        width = 5 if model.kind is mf.CrewScheduling else 3
        grown = (
            with_sets(first.values())
            .problem()
            .grow(lambda _, own=distinct, n=width: [each[:n] for each in own.values()])
        )
        assert type(grown) is model.kind
        assert grown.relax().value == approx(relaxed_value(with_sets(distinct.values()))), seed
        own = with_sets([each for label in grown.labels for each in pool if each[2] == label])
        assert grown.to_dict() | {"copies": 0} == own.problem().to_dict() | {"copies": 0}, seed


def pool_of(seed, rows, count):
    draw = Random(seed)
    order = draw.sample(range(rows), rows)
    sets = [draw.sample(range(rows), draw.randint(2, 7)) for _ in range(count)]
    sets += [order[at : at + 3] for at in range(0, rows, 3)]
    return sets, np.array([draw.randint(1, 9) * 10 ** (seed % 9) for _ in sets])


@pytest.mark.parametrize("seed", range(12))
def test_an_empty_master_grows_by_the_best_ten_of_each_round(seed):
    rows = 20 + 10 * seed
    sets, costs = pool_of(seed, rows, 12 * rows)
    matrix = np.array([np.isin(range(rows), own) for own in sets], float)
    statuses = []

    def propose(relaxed):
        statuses.append(relaxed.status)
        assert relaxed.reduced_costs.min(initial=0) > -1e-7 * np.abs(relaxed.duals).max()
        reduced = costs - matrix @ relaxed.duals
        return [(sets[at], costs[at]) for at in reduced.argsort()[:10] if reduced[at] < 0]

    grown = mf.SetPartitioning([], elements=rows).grow(propose)
    assert (statuses[0], statuses[-1]) == ("infeasible", "optimal")
    assert len(grown.labels) < len(sets) / 2
    assert grown.relax().value == pytest.approx(
        linprog(costs, A_eq=matrix.T, b_eq=np.ones(rows)).fun
    )


def test_growth_stops_at_its_limits_and_keeps_what_it_has():
    calls = []

    def cheaper(_):
        calls.append(time.sleep(0.01))
        return ["a"], 1000 - len(calls)

    problem = mf.SetCovering({"first": "a"}, [1000])
    assert problem.grow(cheaper, rounds=3).labels == ["first", 1, 2, 3]
    assert (
        problem.grow(cheaper, rounds=0).labels == problem.grow(lambda _: None).labels == ["first"]
    )
    assert len(problem.grow(cheaper, time_limit=0.1).labels) < 12
    assert mf.SetCovering([], elements=2).grow(lambda _: [([0], 1)]).solve().status == "infeasible"


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (7, "not a list"),
        ([["a"]], r"not \(members, cost, label, base, hours\)"),
        ([("a", 1)], r"not \(members, cost, label, base, hours\)"),
        ([("z", 1, None, "A", 1)], "'z', which is not among the flights"),
        ([("a", "1", None, "A", 1)], "no finite number"),
        ([("a", 1, None, "C", 1)], "the base 'C'"),
        ([("a", 1, 0, "A", 1)], "the label 0, which is taken"),
    ],
)
def test_a_wrong_proposal_is_named(answer, message):
    crews = mf.CrewScheduling(["a"], [9], base=["A"], hours=[2], limits={"A": (0, 5)})
    with pytest.raises(mf.InputError, match=message):
        crews.grow(lambda _: answer)


def test_cutting_stock_reaches_its_published_bound(tmp_path):
    """Chvátal, Linear Programming, chapter 13."""
    orders = {45: 97, 36: 610, 31: 395, 14: 211}

    def best_pattern(relaxed):
        knapsack = mf.IntegerProgram(relaxed.duals, [(list(orders), None, 100)], maximize=True)
        return [(Counter(dict(zip(orders, knapsack.solve().values.tolist(), strict=True))), 1)]

    first = [[45, 45], [14] * 7]
    rolls = mf.SetCovering(first, elements=orders, demand=orders, copies=None).grow(best_pattern)
    mf.write(rolls, tmp_path / "rolls.json")
    for own in rolls, mf.read(tmp_path / "rolls.json"):
        result = own.solve()
        assert (own.relax().value, result.value, mf.verify(result)) == (approx(452.25), 453, True)
    with pytest.raises(mf.InputError, match="Counter"):
        mf.SetCovering([{45: 2}], demand=2)


def test_a_crew_grows_from_no_pairing(tmp_path):
    limits = {"A": (0, 3), "B": (0, 9), "C": (0, 9)}
    crews = mf.CrewScheduling([], [], flights=["f"], base=[], hours=[], limits=limits)
    mf.write(
        crews.grow(lambda _: [(["f"], 1, None, "A", 4), (["f"], 2, None, "B", 4)]),
        tmp_path / "a.json",
    )
    assert mf.read(tmp_path / "a.json").solve().hours == {"A": 0, "B": 4, "C": 0}
