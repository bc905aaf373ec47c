"""Models in the weak formulations that people write first, which take the learning search."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import maxfront as mf


class Model:
    """To be minimised, over whole numbers from 0."""

    def __init__(self):
        self.costs, self.upper, self.rows = [], [], []

    def columns(self, shape, upper=1, cost=0):
        first, count = len(self.costs), np.prod(shape)
        self.costs += np.broadcast_to(cost, shape).ravel().tolist()
        self.upper += [upper] * count
        return np.arange(first, first + count).reshape(shape)

    def add(self, *terms, lower=-np.inf, upper=np.inf):
        """Each term is some columns and their coefficients."""
        self.rows.append((terms, lower, upper))

    def constraint(self):
        matrix = np.zeros((len(self.rows), len(self.costs)), int)
        for row, (terms, _, _) in zip(matrix, self.rows, strict=True):
            for columns, coefficients in terms:
                row[columns] += coefficients
        return LinearConstraint(matrix, *list(zip(*self.rows, strict=True))[1:])


def lot_sizing(model, random):
    shape = 4, 10
    lots, stocks = model.columns(shape, 500), model.columns(shape, 900, cost=1)
    setups = model.columns(shape, cost=random.integers(200, 700, (4, 1)))
    for item, period in np.ndindex(shape):
        demand, before = random.integers(0, 100), stocks[item, :period][-1:]
        balance = (before, 1), (lots[item, period], 1), (stocks[item, period], -1)
        model.add(*balance, lower=demand, upper=demand)
        model.add((lots[item, period], 1), (setups[item, period], -500), upper=0)
    for period in lots.T:
        model.add((period, 1), upper=450)


def timed_project(model, random):
    times, uses, periods = random.integers(1, 5, 9), random.integers(1, 5, 9), np.arange(30)
    begins, end = model.columns((9, 30)), model.columns(1, 40, cost=1)
    for task, own in enumerate(begins):
        model.add((own, 1), lower=1, upper=1)
        model.add((end, 1), (own, -periods), lower=times[task])
        for before in random.permutation(task)[:1]:
            model.add((own, periods), (begins[before], -periods), lower=times[before])
    for now in periods:
        model.add(
            (begins, uses[:, None] * (periods <= now) * (now < periods + times[:, None])), upper=6
        )


def job_shop(model, random):
    times = random.integers(1, 30, (5, 4))
    starts, end = model.columns((5, 4), 500), model.columns(1, 500, cost=1)
    for job in range(5):
        order = random.permutation(4)
        for machine, (own, later) in zip(order, pairwise([*starts[job, order], *end]), strict=True):
            model.add((later, 1), (own, -1), lower=times[job, machine])
    for (one, other), machine in product(combinations(range(5), 2), range(4)):
        gap = (starts[other, machine], 1), (starts[one, machine], -1), (model.columns(1), 500)
        model.add(*gap, lower=times[one, machine], upper=500 - times[other, machine])


def colouring(model, random):
    takes, used = model.columns((18, 7)), model.columns(7, cost=1)
    for node in takes:
        model.add((node, 1), lower=1, upper=1)
    for one, other in combinations(takes, 2):
        for colour in range(7 * (random.random() < 0.35)):
            model.add((one[colour], 1), (other[colour], 1), (used[colour], -1), upper=0)


def location(model, random):
    opened = model.columns(12, cost=random.integers(200, 400, 12))
    serves = model.columns((12, 30), cost=random.integers(1, 150, (12, 30)))
    for site, own in zip(opened, serves, strict=True):
        model.add((own, 1), (site, -1000), upper=0)
    for customer in serves.T:
        model.add((customer, 1), lower=1, upper=1)


#: Each with the technique that it is made for.
MODELS = {
    lot_sizing: "path_cuts",
    timed_project: "positions",
    job_shop: "clause_learning",
    colouring: "symmetry",
    location: "disaggregation",
}


@pytest.mark.parametrize("build", MODELS)
def test_the_optimum_is_that_of_highs(build):
    successes = 0
    for seed in range(3):
        model = Model()
        build(model, np.random.default_rng(seed))
        rows, bounds = model.constraint(), Bounds(0, model.upper)
        expected = milp(
            model.costs, constraints=rows, integrality=1, bounds=bounds, options={"mip_rel_gap": 0}
        )
        problem = mf.IntegerProgram(model.costs, [rows], upper=model.upper)
        for options in {"threads": 2}, {"threads": 1}, {"disable": "host_search"}:
            result = problem.solve(**options)
            assert (result.status, result.value) == ("optimal", round(expected.fun))
            assert mf.verify(result)
        successes += result.stats.techniques[MODELS[build]]["successes"]
    assert successes


@pytest.mark.parametrize("seed", range(6))
def test_threads_that_share_the_tree_miss_no_node(seed):
    """Without heuristics, the optimum is only in one leaf of thousands."""
    random, model = np.random.default_rng(seed), Model()
    usage = random.integers(-20, 100, (5, 22))
    levels = model.columns(22, 1 + seed % 3, cost=-usage.sum(axis=0) - random.integers(0, 60, 22))
    for row in usage:
        model.add((levels, row), upper=row.sum() // 2)
    rows, bounds = model.constraint(), Bounds(0, model.upper)
    expected = milp(
        model.costs, constraints=rows, integrality=1, bounds=bounds, options={"mip_rel_gap": 0}
    )
    problem = mf.IntegerProgram(model.costs, [rows], upper=model.upper)
    heuristics = ["local_search", "conflict_diving", "relaxation_lns", "aspiration_search"]
    options = {"disable": ["host_search", "structure_detection", *heuristics]}
    for threads in 2, 3, 8:
        result = problem.solve(threads=threads, **options)
        assert (result.status, result.value) == ("optimal", round(expected.fun))
        assert result.stats.nodes > 100
        stopped = problem.solve(threads=threads, node_limit=result.stats.nodes // 3, **options)
        assert stopped.bound <= result.value
        assert stopped.stats.nodes <= result.stats.nodes // 3


@pytest.mark.parametrize("nodes", [0, 1, 3, 30])
def test_a_stopped_search_has_a_valid_bound(nodes):
    model = Model()
    lot_sizing(model, np.random.default_rng(0))
    problem = mf.IntegerProgram(model.costs, [model.constraint()], upper=model.upper)
    result = problem.solve(node_limit=nodes, disable="host_search")
    assert result.stats.nodes <= nodes
    assert result.bound <= problem.solve().value <= (result.value or np.inf)


def test_closures_give_way_where_the_side_rows_are_many_equations():
    """A row for each site and customer makes a location look like precedences."""
    random, model = np.random.default_rng(0), Model()
    opened = model.columns(25, cost=random.integers(200, 400, 25))
    serves = model.columns((25, 60), cost=random.integers(1, 150, (25, 60)))
    for site, customer in np.ndindex(serves.shape):
        model.add((serves[site, customer], 1), (opened[site], -1), upper=0)
    for customer in serves.T:
        model.add((customer, 1), lower=1, upper=1)
    rows = model.constraint()
    expected = milp(
        model.costs, constraints=rows, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
    )
    result = mf.IntegerProgram(model.costs, [rows], upper=1).solve(threads=1)
    assert (result.status, result.value) == ("optimal", round(expected.fun))
    assert result.stats.techniques["precedence_bound"]["calls"] < 100
