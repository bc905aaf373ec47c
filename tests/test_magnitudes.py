"""Huge numbers hide no small ones, and many digits stall no search.

Where a search must be quick, its nodes are limited.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import maxfront as mf


def as_variants(costs):
    count = len(costs)
    blocks, usage = (
        np.repeat(np.arange(count), count),
        np.tile(np.eye(count, dtype=int), (count, 1)),
    )
    return mf.VariantModel(blocks, costs.ravel(), usage, maximize=False, lower=1, upper=1)


def as_sets(costs):
    count = len(costs)
    pairs = [[row, count + column] for row in range(count) for column in range(count)]
    return mf.SetPartitioning(pairs, costs.ravel())


def items(values, usage, **limits):
    return mf.VariantModel(
        range(len(values)), values, usage, maximize=True, optional=True, **limits
    )


def proved(problem, nodes=5000):
    result = problem.solve(node_limit=nodes, threads=1)
    assert (result.status, mf.verify(result)) == ("optimal", True)
    return result


def distances(points):
    return np.linalg.norm(points[0][:, None] - points[1], axis=2)


@pytest.mark.parametrize("count", [3, 300_000])
def test_a_closure_sees_a_third_among_penalties(count):
    weights = np.append(1 / 3, np.full(count, -1e17))
    result = mf.MaxClosure([], weights, nodes=count + 1).solve()
    assert (result.value, mf.verify(result)) == (1 / 3, True)


def test_numbers_too_far_apart_are_an_error_only_if_the_least_count():
    with pytest.raises(mf.InputError, match=r"0\.333 of 0 counts in the answer"):
        mf.MaxClosure([], [1 / 3, -1e60, -1e60], nodes=3).solve()
    assert mf.MaxClosure([], [1 / 3, 1e60, 1e60], nodes=3).solve().value == 2e60
    with pytest.raises(mf.InputError, match="too far apart"):
        items([1, 1, 1], [1e-60 / 3, 1 / 3, -1 / 3], upper=0)


@pytest.mark.parametrize("model", [as_variants, as_sets])
@pytest.mark.parametrize("count", [12, 70, 135])
@pytest.mark.parametrize("kind", ["computed", "integers", "cents", "uneven"])
def test_forbidding_costs_hide_no_assignment(model, count, kind):
    random = np.random.default_rng(count)
    whole, computed = (
        random.integers(1, 100, (count, count)),
        distances(random.random((2, count, 2))),
    )
    costs, huge = {
        "computed": (computed, 1e15),
        "integers": (whole, 10**12),
        "cents": (whole / 100, 1e9),
        "uneven": (computed, 1e13 * (1 + random.random((count, count)))),
    }[kind]
    is_allowed = (random.random((count, count)) < 1 / 3) | np.eye(count, dtype=bool)
    best = costs[linear_sum_assignment(np.where(is_allowed, costs, np.inf))].sum()
    problem = model(np.where(is_allowed, costs, huge))
    assert proved(problem).value == pytest.approx(best, rel=1e-12)
    relaxed = problem.relax()
    duals = relaxed.duals.sum() + np.sum(0 if model is as_sets else relaxed.block_duals)
    assert [relaxed.value, duals] == pytest.approx([best, best], rel=1e-11)
    assert relaxed.reduced_costs.min() > -1e-11 * best


def test_a_huge_coefficient_does_not_loosen_its_row():
    model = items([1] * 11, [100 / 3] * 10 + [1e18], upper=100)
    relaxed = model.relax()
    assert [proved(model).value, relaxed.value, *relaxed.duals] == pytest.approx([3, 3, 0.03])
    assert items([-1, -1], [1e18 / 3, 1e18], lower=1 / 3).solve().value == -1


def test_verify_allows_a_row_only_the_noise_of_its_chosen_terms():
    result = items([1, 1], [2 / 3, 1e12], upper=0.4).solve()
    wrong = {"x": np.array([True, False]), "selected": [0], "value": 1, "bound": 1}
    with pytest.raises(mf.VerificationError, match="is missed"):
        mf.verify(replace(result, **wrong))


def test_large_computed_terms_may_cancel_beside_small_ones():
    large = [1e6 / 7, 2e6 / 7, -(1e6 / 7 + 2e6 / 7) * (1 + 2e-16)]
    model = items([1, 1, 1, 5], [*large, 1e-4 / 3], lower=0, upper=0)
    assert proved(model).selected == [0, 1, 2]
    assert model.relax().duals.shape == (1,)
    assert (
        "resource 0"
        in items([1, 1], [-1e6 / 7, 1e-4 / 3], lower=1e-3 / 3, upper=1 / 3).solve().reason
    )


@pytest.mark.parametrize("unit", [1 / 3, np.pi, 1e-7 / 7])
@pytest.mark.parametrize("gap", [0, 1e-4])
def test_computed_multiples_are_as_easy_as_whole_ones(unit, gap):
    random = np.random.default_rng(0)
    counts, usage = random.integers(1, 5, 120), random.integers(1, [2, 100], (120, 2))
    whole = proved(items(counts, usage, upper=[50, 2600]))
    result = items(counts * unit, usage, upper=[50, 2600]).solve(gap=gap, threads=1)
    assert result.value == pytest.approx(whole.value * unit, rel=1e-13)
    assert (result.status, result.stats.nodes) == ("optimal", whole.stats.nodes)


@pytest.mark.parametrize("model", [as_variants, as_sets])
@pytest.mark.parametrize("count", [40, 135])
def test_distances_that_tie_are_proved(model, count):
    costs = distances(np.random.default_rng(0).integers(0, 3, (2, count, 2)))
    assert proved(model(costs)).value == pytest.approx(costs[linear_sum_assignment(costs)].sum())


@pytest.mark.parametrize("base", [10**12, 10**25, Fraction(10**15, 7)])
def test_the_best_of_nearly_equal_items_are_a_sort(base):
    extras = np.random.default_rng(0).integers(1, 100, 50).tolist()
    model, best = items([base + each for each in extras], [1] * 50, upper=20), sorted(extras)[-20:]
    assert proved(model, 100).value == 20 * base + sum(best)
    assert model.relax().value == pytest.approx(float(20 * base + sum(best)), rel=1e-12)
    seen = []
    model.solve(progress=seen.append)
    assert seen[-1].bound == 20 * base + sum(best)


def test_a_gap_is_measured_in_the_given_values():
    random = np.random.default_rng(1)
    values = (random.integers(1, 4, 60) * 10**12 + random.integers(1, 100, 60)).tolist()
    model = items(values, random.integers(1, 100, (60, 3)), upper=[900] * 3)
    assert all(model.solve(gap=gap).gap <= gap for gap in (1e-13, 1e-9, 1e-2))


@pytest.mark.parametrize("pair", [(10**12, 10**12), (10**12, 314159265358), (1e12 / 3, 1e12 / 3)])
def test_huge_terms_that_only_cost_leave_the_row_in_sight(pair):
    values, weights = np.random.default_rng(0).integers(1, 100, (2, 50)).tolist()
    model = items([*values, -5000, -5000], [*weights, pair[0], -pair[1]], lower=100, upper=1000)
    assert proved(model).value == proved(items(values, weights, upper=1000)).value


def test_computed_bounds_of_a_flow_keep_their_own_digits():
    arcs = [("s", "a"), ("s", "a"), ("a", "t"), ("s", "t")]
    lower, upper = [0.1 * 3, 1e-9 / 3, 0, 0], [0.3, 1e11, 1e11, 1e11]
    result = mf.MinFlow(arcs, lower, upper, source="s", sink="t").solve()
    assert result.flow[:2] == pytest.approx(lower[:2], rel=1e-12, abs=0)
    assert mf.verify(result)


def test_rounding_makes_no_tight_flow_infeasible():
    lower = np.random.default_rng(0).random((3000, 2)) * [1, 1e-3]
    arcs = [arc for at in range(3000) for arc in [("s", at), ("s", at), (at, "t")]]
    least = np.column_stack([lower, np.zeros(3000)]).ravel()
    most = np.column_stack([lower + np.inf, lower.sum(axis=1)]).ravel()
    result = mf.MinFlow(arcs, least, most, source="s", sink="t").solve()
    assert result.value == pytest.approx(lower.sum(), rel=1e-12)


@pytest.mark.parametrize("terms", [[0.1 + 0.2, -0.3], [1, -1]])
def test_a_limit_that_is_only_noise_admits_terms_that_cancel(terms):
    noise, usage = 0.1 + 0.2 - 0.3, np.column_stack([terms, [1, 1]])
    assert proved(items([-1, -1], usage, lower=[noise, 0], upper=[noise, 2])).value == -2
