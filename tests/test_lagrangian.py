"""The searches that are made for coverings and for generalised assignments."""

import numpy as np
import pytest

import maxfront as mf
from maxfront import _core
from oracles import optimum_by_highs


def only(*techniques):
    return set(_core.techniques()) - {"host_search", *techniques}


def covering(seed, elements=45, sets=110):
    """Long sets at similar costs, and elements that need up to three."""
    random = np.random.default_rng(seed)
    holds = random.random((elements, sets)) < 0.3
    cost = random.integers(1, 2, sets) if seed % 3 == 0 else random.integers(20, 40, sets)
    demand = random.integers(1, 2 + 2 * (seed % 2), elements)
    problem = mf.IntegerProgram(cost, [(holds.astype(int), demand, None)], upper=1)
    return problem, -optimum_by_highs(-cost, holds, demand, np.inf)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])
def test_subgradient_bounds_prove_the_optimum_of_highs(seed):
    problem, optimum = covering(seed)
    for threads, beside in (1, []), (1, ["beam_search", "row_weighting"]), (2, ["beam_search"]):
        result = problem.solve(threads=threads, disable=only("covering_bound", *beside))
        assert (result.status, result.value) == ("optimal", optimum)
        assert result.stats.techniques["covering_bound"]["successes"]
    stopped = problem.solve(node_limit=10, disable=only("covering_bound", "row_weighting"))
    assert stopped.bound <= optimum <= stopped.value


@pytest.mark.parametrize("seed", range(3))
def test_row_weighting_finds_a_better_cover_than_diving(seed):
    random = np.random.default_rng(seed)
    sets = [set(random.permutation(150)[:7]) for _ in range(600)]
    problem, options = mf.SetCovering(sets), {"threads": 1, "node_limit": 300}
    result = problem.solve(disable=only("row_weighting"), **options)
    assert result.value < problem.solve(disable=only("diving"), **options).value
    assert mf.verify(result)


def assignment(agents, jobs):
    """The lighter a job is for an agent, the dearer."""
    random = np.random.default_rng(0)
    weight = random.integers(1, 101, (jobs, agents))
    cost = 111 - weight + random.integers(-10, 11, weight.shape)
    usage = (weight[:, :, None] * np.eye(agents, dtype=int)).reshape(-1, agents)
    upper = weight.sum(axis=0) * 4 // (5 * agents)
    blocks = np.arange(jobs).repeat(agents)
    return mf.VariantModel(blocks, cost.ravel(), usage, maximize=False, upper=upper)


@pytest.mark.parametrize("technique", ["knapsack_lns", "beam_search"])
def test_the_searches_on_knapsacks_improve_a_plan(technique):
    problem, options = assignment(12, 90), {"threads": 1, "node_limit": 6000}
    without = problem.solve(disable=only("knapsack_bound", "annealing"), **options)
    result = problem.solve(disable=only("knapsack_bound", "annealing", technique), **options)
    assert without.bound <= result.value < without.value
    assert mf.verify(result)
