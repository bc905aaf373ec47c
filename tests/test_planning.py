"""A planner's rules, alone and together, against enumeration."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import maxfront as mf
from planners import DEMANDS, RULES, Budget, Roster, best_of, plan_of

MODELS = [
    pytest.param(
        kind, rules, count, id=f"{kind.__name__}-{rules[0] if len(rules) == 1 else len(rules)}"
    )
    for kind, every in [(Budget, RULES), (Roster, DEMANDS)]
    for rules, count in [*(((rule,), 200) for rule in every), (every[:-1], 200), (every, 400)]
]


@pytest.mark.parametrize(("kind", "rules", "count"), MODELS)
def test_the_best_plan_is_that_of_enumeration(kind, rules, count):
    solved = 0
    for seed in range(count):
        model = kind.random(seed, rules)
        result, plans = model.problem().solve(threads=1), model.plans()
        assert (result.value, mf.verify(result)) == (best_of(model, plans.values()), True), seed
        assert result.status == ("optimal" if plans else "infeasible"), seed
        if not plans:
            continue
        solved += 1
        assert plans[plan_of(result)] == result.value == result.bound, seed
        if kind is Budget:
            missed = model.missed([row for row in model.rows if row["variant"] in result.selected])
            assert result.missed == {
                n: own for n, own in missed.items() if n in {*result.usage, *model.penalty}
            }
            assert list(result.usage) == ["y1", "y2", "y3", "staff"]
            assert (len(result.x), len(result.to_frame())) == (
                len(model.rows),
                len(result.selected),
            )
        else:
            excess = model.excess(plan_of(result))
            assert result.missed == {flight: -own for flight, own in excess.items() if own < 0}
            assert result.surplus == {flight: own for flight, own in excess.items() if own > 0}
    assert solved > count / 10


@pytest.mark.parametrize("kind", [Budget, Roster])
def test_the_next_best_plans_are_distinct_and_complete(kind):
    for seed in range(150):
        model = kind.random(seed)
        results, plans = model.problem().solutions(6, threads=1), model.plans()
        assert [own.value for own in results] == sorted(plans.values(), reverse=model.maximize)[
            :6
        ], seed
        assert len(set(map(plan_of, results))) == len(results)
        assert all(map(mf.verify, results))


def test_computed_numbers_give_the_same_values():
    for seed in range(150):
        model = Budget.random(seed)
        result, best = model.problem(math.pi).solve(), best_of(model, model.plans().values())
        assert result.value == (None if best is None else pytest.approx(best, abs=1e-9)), seed
        assert (mf.verify(result), result.exact) == (True, False)


@pytest.mark.parametrize("kind", [Budget, Roster])
def test_a_model_is_the_same_in_a_file_in_a_pickle_and_as_a_program(kind, tmp_path):
    for seed in range(40):
        problem = kind.random(seed).problem()
        value, copies = (
            problem.solve().value,
            [pickle.loads(pickle.dumps(problem)), problem.to_program()],
        )
        for name in "saved.json", "saved.mps":
            mf.write(problem, tmp_path / name)
            copies.append(mf.read(tmp_path / name, "program" if "mps" in name else None))
        assert [own.solve().value for own in copies] == [pytest.approx(value)] * 4, seed
        assert copies[2].to_dict() == problem.to_dict()
        assert copies[2].explain().to_dict() == problem.explain().to_dict()


@pytest.mark.parametrize("kind", [Budget, Roster])
def test_a_start_is_kept_and_an_executor_finds_the_same(kind):
    with ThreadPoolExecutor(2) as executor:
        for seed in range(30):
            problem = kind.random(seed).problem()
            if (best := problem.solve()).x is not None:
                assert problem.solve(executor=executor).value == best.value
                assert problem.solve(start=best, node_limit=0).value == best.value


def test_two_crews_fly_one_pairing_twice():
    crews = {"pairings": {"both": ["out", "back"]}, "cost": [500], "demand": 2}
    hours = {"base": ["KBP"], "hours": [4.5]}
    for copies in 2, None:
        result = mf.CrewScheduling(**crews, **hours, copies=copies).solve(start=["both", "both"])
        assert (result.value, result.counts.tolist(), result.hours) == (1000, [2], {"KBP": 9})
        assert (result.by_base, result.to_frame()["count"].tolist()) == ({"KBP": ["both"]}, [2])
    assert "allow more copies" in mf.CrewScheduling(**crews).solve().reason


@pytest.mark.parametrize(("cost", "status"), [(0, "optimal"), (3, "optimal"), (-1, "unbounded")])
def test_copies_without_end(cost, status):
    assert mf.SetCovering(["ab", "b"], [cost, 1], demand=40, copies=None).solve().status == status


def test_a_cheap_limit_is_not_missed_on_purpose_to_feed_a_later_one():
    arguments = {"maximize": True, "upper": [5, 5], "optional": True, "carry": [[0, 1]]}
    model = mf.VariantModel(["late"], [100], [[3, 9]], penalty={0: 1}, **arguments)
    assert model.solve().selected == []
    result = mf.VariantModel(["late"], [100], [[3, 9]], penalty=[1, 10], **arguments).solve()
    assert (result.value, result.missed.tolist()) == (80, [0, 2])


def test_the_relaxation_has_the_duals_of_the_stated_limits():
    usage, values = np.array([[4, 1], [2, 6], [3, 3]]), np.array([9, 8, 7])
    arguments = {"maximize": True, "optional": True, "carry": [[0, 1]], "penalty": [None, 0.5]}
    relaxed = mf.VariantModel(range(3), values, usage, upper=[5, 1], **arguments).relax()
    rows = np.column_stack([usage.cumsum(axis=1).T, [0, -1]])
    oracle = linprog([*-values, 0.5], rows, [5, 6], bounds=[(0, 1)] * 3 + [(0, None)])
    assert relaxed.value == pytest.approx(-oracle.fun)
    assert relaxed.duals == pytest.approx(-oracle.ineqlin.marginals[::-1].cumsum()[::-1])
    assert len(relaxed.x) == len(relaxed.reduced_costs) == 3


def test_verify_finds_a_wrong_penalty_and_a_wrong_count():
    soft = mf.VariantModel(["a"], [9], [7], maximize=True, upper=5, penalty=2).solve()
    twice = mf.SetCovering(["a"], [3], demand=2, copies=2).solve()
    for wrong in [
        replace(soft, value=9, bound=9),
        replace(soft, missed=np.array([0])),
        replace(twice, counts=np.array([3]), value=9, bound=9),
        replace(twice, counts=np.array([1]), value=3, bound=3),
    ]:
        with pytest.raises(mf.VerificationError):
            mf.verify(wrong)


def from_frame(**arguments):
    frame = pd.DataFrame(
        {
            "block": [*"aab"],
            "value": [5, 3, 4],
            "y": [4, 1, 2],
            "z": 1,
            "kind": ["old", "new", "old"],
        }
    )
    limits = {"upper": {"y": 5}, "lower": {"z": 0}}
    return mf.VariantModel.from_frame(
        frame, block="block", value="value", maximize=True, **limits, **arguments
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: from_frame(penalty={"x": 1}),
            "penalty names 'x', which has no limit; the limits are on 'y'",
        ),
        (lambda: from_frame(penalty={"y": -1}), "must be a price from 0"),
        (lambda: from_frame(penalty=3), "penalty must map columns to numbers"),
        (lambda: from_frame(carry=["y", "z"]), "carry must be a list of chains"),
        (lambda: from_frame(carry=[["y", "z"]]), "'z', which has no upper limit"),
        (lambda: from_frame(carry=[["y", "y"]]), "carry names 'y' twice"),
        (lambda: from_frame(counts={("kind", "W"): (0, 1)}), "no variant has 'W' under 'kind'"),
        (lambda: from_frame(counts={("kind", "old"): 1}), "which is not .low, high."),
        (lambda: from_frame(counts={"kind": (0, 1)}), "which is not .column, label."),
        (lambda: from_frame(requires=[(0, "a")]), "pairs 0 with itself"),
        (lambda: from_frame(penalty={"y": 1}).solve("lagrangian"), "takes no penalty or carry"),
        (lambda: from_frame(penalty={"y": 1}).reduce(2, 2), "reduce takes no penalty"),
        (lambda: mf.SetCovering(["a"], demand=1.5), "demand for 'a' is 1.5, and must be a whole"),
        (lambda: mf.SetCovering(["a"], demand={"b": 1}), "demand names 'b'"),
        (lambda: mf.SetCovering(["a"], copies=-1), "or None for any"),
        (lambda: mf.SetCovering(["a"], surplus=True), "must be a price"),
        (lambda: mf.SetCovering(["a"], max_sets=0.5), "max_sets must be a whole number"),
        (lambda: mf.SetPartitioning(["a"], demand=2).solve("front"), "takes no demand"),
        (lambda: mf.CrewScheduling(["a"], 1, times={"a": 7}), "needs its departure and arrival"),
    ],
)
def test_a_wrong_rule_is_named(make, message):
    with pytest.raises(mf.InputError, match=message):
        make()


def test_a_price_keeps_a_value_exact():
    model = {"block": ["a"], "value": [9], "usage": [7], "maximize": True, "upper": 5}
    values = [
        mf.VariantModel(**model, penalty=own).solve().value for own in (2, 0.1, Fraction(1, 3))
    ]
    assert list(map(repr, values)) == ["5", "8.8", "Fraction(25, 3)"]
