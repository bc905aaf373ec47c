"""The dynamic programme for programs of one row."""

import numpy as np
import pytest

import maxfront as mf
from knapsacks import KINDS, by_table, items, knapsack
from maxfront import _core

#: With these off and no node but the root, only the programme can find and prove an optimum.
ALONE = {"disable": set(_core.techniques()) - {"knapsack_dp"}, "node_limit": 1, "threads": 1}


def optimum_of(problem):
    result = problem.solve(**ALONE)
    assert result.status == "optimal"
    assert mf.verify(result)
    return result.value


@pytest.mark.parametrize("kind", KINDS[:-1])
def test_the_classic_classes_equal_a_table(kind):
    for seed in range(30):
        random = np.random.default_rng(seed)
        weights, values = items(kind, random.integers(2, 150), random.choice([20, 1000]), random)
        capacity = int(weights.sum() * random.random())
        expected = by_table([[(0, 0), own] for own in zip(weights, values, strict=True)], capacity)
        assert optimum_of(knapsack(weights, values, capacity)) == expected, seed
        left_out = mf.IntegerProgram(values, [(weights, weights.sum() - capacity, None)], upper=1)
        assert optimum_of(left_out) == values.sum() - expected, seed


def test_blocks_with_numbers_of_either_sign_equal_a_table():
    for seed in range(200):
        random = np.random.default_rng(seed)
        shape = random.integers(1, 30), random.integers(2, 7)
        weights = random.integers(0, 200, shape)
        values = weights * random.integers(0, 2) + random.integers(-20, 20, shape)
        capacity = int(random.integers(weights.min(axis=1).sum(), weights.max(axis=1).sum() + 1))
        model = mf.VariantModel(
            np.arange(shape[0]).repeat(shape[1]),
            values.ravel(),
            weights.reshape(-1, 1) - 50,
            upper=capacity - 50 * shape[0],
            maximize=True,
        )
        assert optimum_of(model) == by_table(np.dstack([weights, values]), capacity), seed


def test_many_strongly_correlated_items_reach_the_bound_of_their_number():
    weights, values = items("strongly correlated", 10_000, 10_000, np.random.default_rng(0))
    capacity = int(weights.sum()) // 2
    most = np.searchsorted(np.sort(weights).cumsum(), capacity, "right")
    assert optimum_of(knapsack(weights, values, capacity)) == capacity + 1000 * most


def test_items_whose_bounds_all_tie_are_settled():
    large, small = np.arange(51), np.arange(49)
    values = np.concatenate([90_000 - 250 * large, 10_001 + 251 * small])
    weights = np.concatenate([90_001 - 250 * large, 10_002 + 252 * small])
    assert optimum_of(knapsack(weights, values, 100_000)) == 99_837


def test_too_many_states_leave_a_knapsack_to_the_others():
    weights = np.random.default_rng(0).integers(1, 10**15, 60)
    capacity = int(weights[::2].sum())
    result = knapsack(weights, weights, capacity).solve(threads=1, node_limit=1000)
    assert (result.stop_reason, result.bound) == ("node_limit", capacity)
    assert mf.verify(result)


def test_the_way_back_from_a_state_outlasts_the_dropping_of_others():
    random = np.random.default_rng(6)
    weights = random.integers(1000, 4000, (120, 4))
    values, capacity = weights + 2000 * (weights // 1000), int(weights.sum()) // 4
    model = mf.VariantModel(
        np.arange(120).repeat(4),
        values.ravel(),
        weights.reshape(-1, 1),
        upper=capacity,
        maximize=True,
    )
    assert optimum_of(model) == by_table(np.dstack([weights, values]), capacity)
