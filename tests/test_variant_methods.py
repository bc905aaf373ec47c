"""The searches and the simplex of variant models, against enumeration and HiGHS."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag

import maxfront as mf
from plans import random_plans

EXACT = ["auto", "lagrangian", "two_group", "series"]


def no_better(plans, value, bound):
    return value <= bound if plans.maximize else value >= bound


@pytest.mark.parametrize("method", EXACT)
def test_the_k_best_equal_enumeration(method):
    statuses = set()
    for seed in range(500):
        plans = random_plans(seed)
        expected, model = plans.values_by_enumeration(), plans.model()
        best, k = model.solve(method), [2, 7, 2000][seed % 7 % 3]
        assert best.value == (expected[0] if expected else None), seed
        assert best.status == ("optimal" if expected else "infeasible"), seed
        listed = model.solutions(k, method)
        assert [result.value for result in listed] == expected[:k], seed
        assert len({tuple(result.selected) for result in listed}) == len(listed)
        assert all(map(mf.verify, [best, *listed[:3]]))
        statuses.add(best.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("scale", [10**20, Fraction(1, 7)])
def test_differences_that_no_float_sees_decide(scale):
    for seed in range(150):
        plans, random = random_plans(seed), np.random.default_rng(seed)
        plans = plans._replace(
            value=plans.value.astype(object) * scale
            + random.integers(0, 3, plans.value.shape).tolist(),
            usage=plans.usage.astype(object) * scale + (random.random(plans.usage.shape) < 0.1),
            lower=[bound * scale for bound in plans.lower],
            upper=[bound * scale for bound in plans.upper],
        )
        expected = [*plans.values_by_enumeration(), None][0]
        assert [plans.model().solve(method).value for method in EXACT] == [expected] * 4, seed


@pytest.mark.parametrize("seed", range(40))
def test_larger_models_equal_highs(seed):
    plans = random_plans(seed, blocks=16, size=8, rows=6, equalities=1)
    expected = plans.by_highs()
    for method in EXACT:
        assert plans.model().solve(method).value == (expected and round(expected))


@pytest.mark.parametrize("family", ["printed", "tight"])
@pytest.mark.parametrize("seed", range(4))
def test_all_methods_agree_on_the_dissertations_models(family, seed):
    model = mf.generators.variant_model(family=family, seed=seed)
    assert len({model.solve(method).value for method in EXACT}) == 1


@pytest.mark.parametrize(
    ("sizes", "count"), [((8, 4, 5), 1500), ((40, 8, 20), 500), ((60, 5, 90), 60)]
)
def test_relaxations_equal_highs_and_their_duals_prove_it(sizes, count):
    statuses = set()
    for seed in range(count):
        plans = random_plans(seed, *sizes, equalities=sizes[2])
        model, expected = plans.model(), plans.by_highs(integrality=0)
        relaxed = model.relax()
        statuses.add(relaxed.status)
        assert relaxed.status == ("infeasible" if expected is None else "optimal"), seed
        if expected is None:
            continue
        close = pytest.approx(expected, rel=1e-7, abs=1e-5)
        totals, sense = relaxed.x @ plans.usage, 1 if plans.maximize else -1
        assert relaxed.value == close, seed
        assert (totals >= np.array(plans.lower) - 1e-5).all()
        assert (totals <= np.array(plans.upper) + 1e-5).all()
        bounds = np.where(sense * relaxed.duals > 0, plans.upper, plans.lower)
        has_dual = relaxed.duals != 0
        assert relaxed.duals[has_dual] @ bounds[has_dual] + relaxed.block_duals.sum() == close, seed
        block_duals = relaxed.block_duals[list(map(model.blocks.index, plans.block.tolist()))]
        reduced = plans.value - plans.usage @ relaxed.duals - block_duals
        assert np.allclose(relaxed.reduced_costs, reduced, atol=1e-6)
        assert (sense * relaxed.reduced_costs <= 0).all()
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("limit", [2.5, 3, 2**1.5, Fraction(7, 3), 2.000000001])
def test_a_relaxation_uses_all_of_a_limit_that_no_choice_can_fill(limit):
    rows = [([2, 2], None, limit)]
    for problem in [
        mf.VariantModel([0, 1], [3, 2], [[2], [2]], upper=[limit], optional=True, maximize=True),
        mf.SetPacking([[0], [1]], [3, 2], constraints=rows),
    ]:
        relaxed = problem.relax()
        assert relaxed.value == pytest.approx(1 + float(limit), rel=1e-11)
        assert relaxed.reduced_costs[1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("method", [*EXACT, "reduced"])
def test_a_stopped_search_has_a_valid_bound(method):
    for seed in range(40):
        plans = random_plans(seed, blocks=14, size=8, rows=8, equalities=1)
        model = plans.model()
        optimum = model.solve().value
        limits = [{"node_limit": nodes} for nodes in (0, 1, 3, 20, 400)] + [{"gap": 0.05}]
        for limit in limits:
            result = model.solve(method, **limit)
            assert mf.verify(result)
            assert result.stats.nodes <= limit.get("node_limit", math.inf)
            assert result.status != "optimal" or result.value == optimum
            if optimum is not None:
                assert no_better(plans, optimum, result.bound), (seed, limit)
                assert no_better(plans, optimum, result.stats.first_bound), (seed, limit)


@pytest.mark.parametrize("density", [0.3, 0.7])
def test_long_searches_equal_each_other(density):
    model = mf.generators.variant_model(20, density=density)
    best = model.solve(threads=1)
    assert best.stats.nodes > 1000
    assert model.solve(threads=1).stats.nodes == best.stats.nodes
    assert model.solve(threads=3, seed=5).value == model.solutions(3)[0].value == best.value
    near = model.solve(gap=0.01)
    assert near.gap <= 0.01
    assert near.bound >= best.value
    for nodes in (500, 2000, 5000):
        assert model.solve(node_limit=nodes).bound >= best.value


def test_a_reduced_model_claims_only_what_its_bound_proves():
    statuses = set()
    for seed in range(400):
        plans = random_plans(seed, size=6)
        expected, model = plans.values_by_enumeration(), plans.model()
        least = len(model.blocks)
        result = model.solve("reduced", min_variants=least, max_variants=least + seed % 3)
        statuses.add(result.status)
        assert result.stop_reason == "done"
        assert result.status != "infeasible" or not expected
        assert result.status != "optimal" or result.value == expected[0]
        assert not expected or no_better(plans, expected[0], result.bound)
    assert statuses == {"optimal", "feasible", "infeasible", "unknown"}


def test_all_methods_agree_on_capital_investment():
    for seed in range(3):
        problem = mf.generators.capital_investment(8, 5, 6, 3, seed=seed)
        results = [problem.solve(method) for method in EXACT]
        assert {(result.status, result.value) for result in results} == {
            ("optimal", results[0].value)
        }
        assert all(map(mf.verify, results))


@pytest.mark.parametrize("top", [10, 1000])
def test_a_planted_exact_fit_is_found_in_a_model_too_large_to_search(top):
    random = np.random.default_rng(0)
    usage, block = random.integers(0, top, (600, 8 if top == 10 else 3)), np.arange(600) % 60
    limits, duals = usage[:60].sum(axis=0), random.integers(5, 20, usage.shape[1])
    value = usage @ duals - random.integers(1, 3 * top, 600) * (random.random(600) < 0.9) * (
        np.arange(600) >= 60
    )
    result = mf.VariantModel(block, value, usage, maximize=True, upper=limits).solve(
        node_limit=3 * 10**6, threads=1
    )
    assert (result.status, result.value) == ("optimal", limits @ duals)
    assert mf.verify(result)


def test_independent_parts_cost_the_sum_of_their_nodes():
    parts = [random_plans(seed, 12, 6, 3, equalities=0) for seed in range(1, 60, 2)]
    parts = [part for part in parts if part.lower and part.by_highs() is not None]
    model = mf.VariantModel(
        [(number, block) for number, part in enumerate(parts) for block in part.block],
        np.concatenate([part.value for part in parts]),
        block_diag(*(part.usage for part in parts)),
        maximize=True,
        lower=[bound for part in parts for bound in part.lower],
        upper=[bound for part in parts for bound in part.upper],
        optional={
            (n, b): flag for n, part in enumerate(parts) for b, flag in enumerate(part.optional)
        },
    )
    result = model.solve(node_limit=5000)
    assert (result.status, result.value) == ("optimal", round(sum(p.by_highs() for p in parts)))
    assert mf.verify(result)
    assert model.solve(node_limit=10).bound >= result.value


def test_a_tight_assignment_has_a_plan_early():
    random = np.random.default_rng(0)
    needs, agent = random.integers(5, 26, 1000), np.arange(1000) % 10
    usage = needs[:, None] * np.eye(10, dtype=int)[agent]
    limits = usage.sum(axis=0) * 8 // 100
    model = mf.VariantModel(
        np.arange(1000) // 10, random.integers(10, 51, 1000), usage, maximize=False, upper=limits
    )
    assert model.solve(node_limit=5000, threads=1).gap < 0.05
