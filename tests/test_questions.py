"""Sweeps, why-nots and explanations, against enumeration."""

from dataclasses import replace
from fractions import Fraction

import pytest

import maxfront as mf
from planners import DEMANDS, RULES, Budget, Roster, best_of, plan_of

#: Less than any two totals differ by.
STEP = Fraction(1, 24)


def infeasible(kind, rules, count):
    each = (
        kind.random(seed, rules, **{"tight": True} if kind is Budget else {})
        for seed in range(9999)
    )
    models = (model for model in each if not model.plans())
    return [next(models) for _ in range(count)]


def moved(model, name, side, value):
    bounds = list(model.limits[name])
    bounds[side] = value
    return model.with_limit(name, tuple(bounds))


@pytest.mark.parametrize(
    ("kind", "rules"),
    [(Budget, RULES), (Budget, RULES[:4]), (Roster, DEMANDS), (Roster, DEMANDS[4:])],
)
def test_a_conflict_is_irreducible_and_each_repair_is_the_least(kind, rules):
    repaired = 0
    for model in infeasible(kind, rules, 100):
        explanation = model.problem().explain()
        conflict, repairs = explanation.conflict, explanation.repairs
        assert (explanation.status, explanation.stop_reason) == ("infeasible", "done")
        assert not model.only(conflict).plans(), model
        assert all(
            model.only([*conflict[:at], *conflict[at + 1 :]]).plans() for at in range(len(conflict))
        )
        for name, bounds in model.limits.items():
            sides = [side for side in (0, 1) if bounds[side] is not None]
            assert (name in repairs) == any(
                moved(model, name, side, None).plans() for side in sides
            )
            if name in repairs:
                repaired += 1
                value = Fraction(repairs[name])
                side = (
                    1
                    if 1 in sides and value > bounds[1] and moved(model, name, 1, value).plans()
                    else 0
                )
                assert moved(model, name, side, value).plans(), model
                less = abs(value - bounds[side]) - STEP
                assert not any(
                    moved(model, name, own, bounds[own] + (less if own else -less)).plans()
                    for own in sides
                )
    assert repaired > 10


def test_a_conflict_that_no_relaxation_shows():
    model = mf.VariantModel(
        range(4), 1, [2, 4, 6, 10], maximize=True, optional=True, lower=19, upper=19
    )
    explanation = model.explain()
    assert (model.relax().status, explanation.conflict, explanation.repairs) == (
        "optimal",
        [0],
        {0: 18},
    )
    assert "lower the least for resource 0 by 1, from 19 to 18" in str(explanation)


def test_a_block_and_a_limit_of_one_name_stay_apart():
    explanation = mf.VariantModel([0, 1], 1, [2, 4], maximize=True, upper=5).explain()
    assert (explanation.conflict, explanation.repairs) == ([("block", 0), ("block", 1), 0], {0: 6})


def test_a_program_is_explained_by_its_rows():
    rows = {"odd": ([2, 2], 7, 7), "idle": ([1, 0], 0, 9), "wide": ([1, 1], None, 3)}
    explanation = mf.IntegerProgram([1, 1], rows, upper=10).explain()
    assert (explanation.conflict, explanation.repairs) == (["odd"], {"odd": 6})


def test_an_explanation_says_if_there_is_a_plan_or_no_time():
    explanation = mf.SetCovering(["a"]).explain()
    assert (explanation.status, explanation.conflict, explanation.repairs) == ("feasible", [], {})
    assert mf.generators.variant_model(40).explain(time_limit=0).status in ("unknown", "feasible")
    pairs = [(a, b) for a in range(21) for b in range(a)]
    hurried = mf.SetPartitioning(pairs).explain(time_limit=0.05)
    assert hurried.status == "unknown" or len(hurried.conflict) == 21


@pytest.mark.parametrize("kind", [Budget, Roster])
def test_a_sweep_solves_for_each_limit(kind):
    name, limits = "y1" if kind is Budget else "max_sets", [3, 0, 9, None, 2]
    for seed in range(60):
        model = kind.random(seed)
        sweep = model.problem().sweep(name, upper=limits)
        values = [best_of(model, moved(model, name, 1, own).plans().values()) for own in limits]
        assert [result.value for result in sweep] == values, seed
        assert (sweep.limits, len(sweep.to_frame()), len(str(sweep).splitlines())) == (limits, 5, 7)
        assert all(map(mf.verify, sweep))


def test_a_sweep_of_the_lower_limit_keeps_or_sets_the_upper_one():
    model = mf.VariantModel(range(3), [1, 2, 4], [3, 4, 6], maximize=False, optional=True, upper=9)
    frame = model.sweep(0, lower=range(3, 12, 4)).to_frame()
    assert frame["status"].tolist() == ["optimal", "optimal", "infeasible"]
    assert (frame["used"].tolist()[:2], frame["adds"].tolist()) == ([3, 7], [[], [1], []])
    assert model.sweep(0, lower=[11], upper=13)[0].value == 7
    for wrong in {}, {"lower": 3}, {"lower": [1], "upper": [2]}, {"upper": []}:
        with pytest.raises(mf.InputError, match="limit"):
            model.sweep(0, **wrong)


@pytest.mark.parametrize("kind", [Budget, Roster])
def test_why_not_gives_the_best_plan_that_holds_the_item(kind):
    for seed in range(80):
        model = kind.random(seed)
        if not (plans := model.plans()):
            continue
        result = model.problem().solve()
        names = ["p0", "p1", "p1a"] if kind is Budget else ["s0", "s1"]
        for at, name in enumerate(names):
            having = [
                value
                for plan, value in plans.items()
                if (any(name in own for own in plan) if kind is Budget else plan[at])
            ]
            other = result.why_not(name)
            assert (other.value, mf.verify(other)) == (best_of(model, having), True), seed
            assert other.value is None or plans[plan_of(other)] == other.value


def test_why_not_prints_what_it_costs_and_displaces():
    routes = mf.SetPartitioning(
        {"long": "ab", "out": "a", "back": "b", "odd": "c", "far": "bc"}, [1.1, 1, 2, 1, 9]
    )
    text = str(routes.solve().why_not("out"))
    assert "why not  'out': it costs 1.9\n  drops    'long'\n  adds     'out', 'back'\n" in text
    assert "has it already" in str(routes.solve().why_not("long"))
    never = mf.SetPartitioning({"all": "ab", "half": "a"}).solve().why_not("half")
    assert "no plan has it" in str(never)
    assert "the rule that 'half' is chosen" in never.problem.explain().conflict
    program = mf.IntegerProgram({"x": 3, "y": 1}, [([1, 1], None, 4)], maximize=True)
    assert program.solve().why_not("y").values.tolist() == [3, 1]
    for result, message in [
        (never, "needs a solution"),
        (routes.solve(), "none of"),
        (mf.MaxClique([(0, 1)]).solve(), "to_program"),
    ]:
        with pytest.raises(mf.InputError, match=message):
            result.why_not("nobody")


def test_the_summary_has_every_limit_that_binds():
    count = 30
    usage = [[5 * (row == column) for column in range(count)] for row in range(count)]
    upper = [[4, 5, 9][row % 3] for row in range(count)]
    result = mf.VariantModel(
        range(count), 1, usage, maximize=True, optional=True, upper=upper
    ).solve()
    shown = [row for row in range(count) if f"resource {row}: " in str(result)]
    assert shown == [row for row in range(count) if row % 3 < 2]
    assert "resource 0: 0, at most 4, 4 to spare" in str(replace(result))
