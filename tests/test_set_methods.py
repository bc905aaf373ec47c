"""The searches and relaxations of set problems, against enumeration and HiGHS."""

import math
import pickle
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import maxfront as mf
from families import TIMES, Sets, random_sets

PLAIN_ONLY = ["antichain", "integral_simplex"]
METHODS = ["auto", "front", *PLAIN_ONLY]
CASES = [(kind, "auto") for kind in TIMES] + [(mf.SetPartitioning, m) for m in METHODS[1:]]


@pytest.mark.parametrize(("kind", "method"), CASES)
def test_the_k_best_equal_enumeration(kind, method):
    statuses = set()
    for seed in range(400):
        sets = random_sets(seed, kind, side_rows=method not in PLAIN_ONLY)
        if seed % 4 == 1:
            scale = 10**20 if seed % 8 == 1 else Fraction(1, 7)
            sets = sets._replace(
                cost=sets.cost.astype(object) * scale + np.arange(len(sets.cost)) % 3
            )
        expected, problem = sets.values_by_enumeration(), sets.problem()
        best, k = problem.solve(method), 1 if method == "integral_simplex" else [3, 200][seed % 2]
        assert best.value == (expected[0] if expected else None), seed
        assert best.status == ("optimal" if expected else "infeasible"), seed
        listed = problem.solutions(k, method)
        assert [result.value for result in listed] == expected[:k], seed
        assert len({tuple(result.selected) for result in listed}) == len(listed)
        assert all(map(mf.verify, [best, *listed[:3]]))
        statuses.add(best.status)
    assert "optimal" in statuses
    assert "infeasible" in statuses or kind is mf.SetPacking


@pytest.mark.parametrize(("kind", "method"), CASES)
def test_larger_problems_equal_highs_and_stop_with_valid_bounds(kind, method):
    for seed in range(30):
        sizes = {"antichain": (12, 40), "front": (24, 150)}.get(method, (24, 400))
        sets = random_sets(seed, kind, *sizes, side_rows=method not in PLAIN_ONLY)
        optimum, problem = sets.by_highs(), sets.problem()
        optimum = optimum and round(optimum)
        assert problem.solve(method).value == optimum, seed
        for limit in [{"node_limit": nodes} for nodes in (0, 1, 5, 70)] + [{"gap": 0.1}]:
            result = problem.solve(method, **limit)
            assert mf.verify(result)
            assert result.stats.nodes <= limit.get("node_limit", math.inf)
            assert result.status != "optimal" or result.value == optimum
            if optimum is not None:
                assert optimum <= result.bound if sets.maximize else optimum >= result.bound


@pytest.mark.parametrize(
    "sizes", [(30, 200, 0.28), (30, 600, 0.43), (70, 300, 0.1), (140, 400, 0.3)]
)
def test_all_methods_agree_on_the_dissertations_problems(sizes):
    problem = mf.generators.set_partitioning(*sizes)
    results = [problem.solve(method) for method in ("auto", "integral_simplex", "front")]
    assert {(result.status, result.value) for result in results} == {("optimal", results[0].value)}


@pytest.mark.parametrize("kind", TIMES)
def test_relaxations_equal_highs_and_price_no_implied_bound(kind):
    for seed in range(200):
        sets = random_sets(seed, kind, 15, [20, 400][seed % 2])
        relaxed, expected = sets.problem().relax(), sets.by_highs(integrality=0)
        assert relaxed.status == ("infeasible" if expected is None else "optimal"), seed
        if expected is None:
            continue
        assert relaxed.value == pytest.approx(expected, abs=1e-5), seed
        matrix = np.vstack([row[0] for row in sets.rows()])
        reduced = sets.cost - np.append(relaxed.duals, relaxed.constraint_duals) @ matrix
        assert np.allclose(relaxed.reduced_costs, reduced)
        losses = -reduced if sets.maximize else reduced
        assert (losses[relaxed.x > 1e-6] < 1e-5).all(), seed
        is_implied = sets.matrix.any(axis=0) & (kind is not mf.SetCovering)
        assert (losses[is_implied | (relaxed.x < 1 - 1e-6)] > -1e-5).all(), seed


def are_adjacent(matrix, first, second):
    """Two vertices of {Ax = 1, 0 <= x <= 1} span an edge if their face has one direction."""
    differing = matrix[:, first != second]
    return differing.shape[1] - np.linalg.matrix_rank(differing) == 1


def test_the_integral_simplex_walks_along_edges():
    steps = 0
    for seed in range(200):
        sets = random_sets(seed, elements=10, sets=60, side_rows=False)
        problem = sets.problem()
        worst = sets._replace(maximize=not sets.maximize).problem().solve()
        result = problem.solve("integral_simplex", start=worst)
        if worst.x is None:
            continue
        assert (result.sequence[0].selected, result.sequence[-1].selected) == (
            worst.selected,
            result.selected,
        )
        for before, after in pairwise(result.sequence):
            assert after.value > before.value if sets.maximize else after.value < before.value
            assert are_adjacent(sets.matrix, before.x, after.x)
            assert mf.verify(before)
            steps += 1
    assert steps > 500


def test_a_depth_that_cuts_the_search_leaves_it_unproved():
    problem = mf.SetPartitioning(["abc", "a", "b", "c"], [9, 1, 1, 1])
    cut = problem.solve("integral_simplex", start=[0], max_depth=2)
    assert (cut.status, cut.value, cut.bound, cut.stop_reason) == ("feasible", 9, 3, "done")
    assert problem.solve("integral_simplex", start=[0], max_depth=3).value == 3


def test_the_reduction_to_an_antichain_maps_back():
    for seed in range(100):
        sets = random_sets(seed, side_rows=False)
        reduced, restore = sets.problem().to_paired_antichain()
        result = restore(reduced.solve())
        assert result.value == [*sets.values_by_enumeration(), None][0]
        assert result.status in ("optimal", "infeasible")
        assert mf.verify(result)


def test_penalties_turn_a_partitioning_into_a_covering_and_a_packing():
    for seed in range(1, 100):
        sets = random_sets(seed, side_rows=False)._replace(maximize=False)
        if values := sets.values_by_enumeration():
            penalty = int(np.abs(sets.cost).sum()) + 1
            sizes, offset = penalty * sets.matrix.sum(axis=0), penalty * len(sets.matrix)
            assert (
                mf.SetCovering(sets.matrix, sets.cost + sizes).solve().value == offset + values[0]
            )
            assert mf.SetPacking(sets.matrix, sizes - sets.cost).solve().value == offset - values[0]


@pytest.mark.parametrize("seed", range(5))
def test_generated_crews_keep_their_limits(seed):
    problem = mf.generators.crew_scheduling(25 + seed, seed=seed)
    result = problem.solve()
    assert (result.status, result.exact, mf.verify(result)) == ("optimal", True, True)
    assert problem.solve("front").value == result.value
    assert sorted(leg for legs in result.selected for leg in legs) == list(range(25 + seed))


def test_a_first_bound_is_the_relaxations():
    problem = mf.generators.set_partitioning(30, 600, 0.29)
    result = problem.solve("integral_simplex")
    assert result.stats.first_bound == math.ceil(problem.relax().value) < result.value


def test_many_equal_sets_and_a_remainder_that_only_a_dear_set_fills():
    random, count = np.random.default_rng(0), 20_000
    steps = np.column_stack([random.integers(0, 31, count), random.integers(1, 4, (count, 2))])
    sets = [[element] for element in range(31)] + (steps.cumsum(axis=1) % 31).tolist()
    cost = [1000] * 31 + random.integers(300, 3000, count).tolist()
    cheapest = dict(sorted(zip(map(tuple, sets), cost, strict=True), key=lambda pair: -pair[1]))
    matrix = np.array([[element in own for own in cheapest] for element in range(31)], int)
    distinct = Sets(mf.SetPartitioning, matrix, np.array(list(cheapest.values())), [], False)
    result = mf.SetPartitioning(sets, cost).solve(threads=1, node_limit=1_000_000)
    assert (result.status, result.value) == ("optimal", round(distinct.by_highs()))


@pytest.mark.parametrize(
    "problem", [mf.VertexPacking([(0, 1), (1, 2)]), mf.SetPartitioning([[0], [0, 1], [1]])]
)
def test_only_a_result_of_the_reduced_problem_maps_back(problem):
    reduced, restore = problem.to_paired_antichain()
    result = pickle.loads(pickle.dumps(reduced.solve()))
    restored = restore(result)
    assert (restored.value, restored.stats.seconds) == (problem.solve().value, result.stats.seconds)
    for stray in mf.PairedAntichain([], nodes=len(reduced.labels), pairs=[]).solve(), None:
        with pytest.raises(mf.InputError, match="a result of the reduced problem"):
            restore(stray)


def test_a_partition_of_very_many_short_sets_is_completed_from_outside_the_core():
    random = np.random.default_rng(0)
    sets = [[element] for element in range(70)]
    sets += random.random((50_000, 70)).argsort(axis=1)[:, :5].tolist()
    costs = [1000] * 70 + random.integers(500, 5000, 50_000).tolist()
    result = mf.SetPartitioning(sets, costs).solve(gap=0.2, threads=1)
    assert result.stats.techniques["repartitioning"]["successes"]
    assert sorted(own for at in result.selected for own in sets[at]) == [*range(70)]
    assert result.value == sum(costs[at] for at in result.selected) <= 1.25 * result.bound
