"""Models in the weak formulations that people write first, which take the learning search."""

from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import maxfront as mf
from searches import Impatient

HEURISTICS = ["local_search", "conflict_diving", "relaxation_lns", "aspiration_search"]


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

    def problem(self):
        return mf.IntegerProgram(self.costs, [self.constraint()], upper=self.upper)

    def by_highs(self):
        rows, bounds, options = self.constraint(), Bounds(0, self.upper), {"mip_rel_gap": 0}
        found = milp(self.costs, constraints=rows, integrality=1, bounds=bounds, options=options)
        return round(found.fun) if found.success else None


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


def distances(random, count):
    places = random.integers(0, 100, (count, 2))
    return np.abs(places[:, None] - places).sum(axis=2) + 999 * np.eye(count, dtype=int)


def routes(model, random, stops=8):
    """From a depot, with loads that rise along a route. There is one vehicle, or any number."""
    taken = model.columns((stops, stops), cost=distances(random, stops))
    is_tour, is_lifted, is_after = random.integers(0, 2, 3)
    demands = np.ones(stops, int) if is_tour else random.integers(1, 10, stops)
    most = stops if is_tour else random.integers(9, 25)
    loads = model.columns(stops, most)
    for stop in range(not is_tour, stops):
        model.add((taken[stop], 1), lower=1, upper=1)
        model.add((taken[:, stop], 1), lower=1, upper=1)
        model.add(
            (loads[stop], 1),
            lower=demands[stop] * is_after,
            upper=most - demands[stop] * (1 - is_after),
        )
    for tail, head in permutations(range(1, stops), 2):
        rise = demands[head if is_after else tail]
        back = is_lifted * max(0, most - demands[tail] - demands[head])
        gap = (
            (loads[tail], 1),
            (loads[head], -1),
            (taken[tail, head], most),
            (taken[head, tail], back),
        )
        model.add(*gap, upper=most - rise)


def network(model, random, nodes=12):
    """Flows from some sources, on arcs that are built for one way or for both, or else closed."""
    edges = [
        own
        for own in combinations(range(nodes), 2)
        if own[1] == own[0] + 1 or random.random() < 0.4
    ]
    is_shared, is_closing, is_exact = random.integers(0, 2, 3)
    flows = model.columns((len(edges), 2), 30, cost=random.integers(0, 2, (len(edges), 1)))
    for own in flows if is_shared else flows.ravel():
        switch = model.columns(1, cost=random.integers(5, 40) * (1 - 2 * is_closing))
        most = random.choice([8, 12, 30])
        model.add((own, 1), (switch, most if is_closing else -most), upper=most * is_closing)
    for node in range(1, nodes):
        signs = np.equal(edges, node) @ [[-1, 1], [1, -1]]
        demand = random.integers(-1, 3)
        model.add((flows, signs), lower=demand, upper=demand if is_exact else np.inf)


def siting(model, random):
    sites, points = random.random((80, 2)), random.random((60, 2))
    opened = model.columns(80, cost=random.integers(2, 4, 80))
    for gaps in np.abs(points[:, None] - sites).sum(axis=2):
        model.add((opened[gaps <= max(0.25, gaps.min())], 1), lower=1)


#: Each with the technique that it is made for.
MODELS = {
    lot_sizing: "path_cuts",
    timed_project: "positions",
    job_shop: "clause_learning",
    colouring: "symmetry",
    location: "disaggregation",
    routes: "connectivity_cuts",
    network: "connectivity_cuts",
    siting: "dominance",
}


def drawn(build, seed, *sizes):
    model = Model()
    build(model, np.random.default_rng(seed), *sizes)
    return model


@pytest.mark.parametrize("build", MODELS)
def test_the_optimum_is_that_of_highs(build):
    successes = 0
    for seed in range(3):
        problem, optimum = (model := drawn(build, seed)).problem(), model.by_highs()
        for options in {"threads": 2}, {"threads": 1}, {"disable": "host_search"}:
            result = problem.solve(**options)
            assert (result.status, result.value) == ("optimal", optimum)
            assert mf.verify(result)
        successes += result.stats.techniques.get(MODELS[build], {}).get("successes", 0)
    assert successes


@pytest.mark.parametrize("build", [routes, network])
def test_no_connectivity_cut_loses_the_optimum(build):
    """Without heuristics, which would find it first."""
    with_cuts = 0
    for seed in range(40):
        model = drawn(build, seed, 7)
        result = model.problem().solve(threads=1, disable=["host_search", *HEURISTICS])
        assert result.value == model.by_highs(), seed
        with_cuts += bool(result.stats.techniques.get("connectivity_cuts", {}).get("successes"))
    assert with_cuts > 20


@pytest.mark.parametrize("build", [network, timed_project, job_shop])
def test_a_search_with_integer_columns_is_split_among_workers(build):
    splits = 0
    for seed in range(3):
        model, pool = drawn(build, seed), Impatient()
        assert model.problem().solve(executor=pool).value == model.by_highs()
        splits += sum(bool(report.pieces) for report in pool.reports)
    assert splits > 3


@pytest.mark.parametrize("seed", range(6))
def test_threads_that_share_the_tree_miss_no_node(seed):
    """Without heuristics, the optimum is only in one leaf of thousands."""
    random, model = np.random.default_rng(seed), Model()
    usage = random.integers(-20, 100, (5, 22))
    levels = model.columns(22, 1 + seed % 3, cost=-usage.sum(axis=0) - random.integers(0, 60, 22))
    for row in usage:
        model.add((levels, row), upper=row.sum() // 2)
    problem, optimum = model.problem(), model.by_highs()
    options = {"disable": ["host_search", "structure_detection", *HEURISTICS]}
    for threads in 2, 3, 8:
        result = problem.solve(threads=threads, **options)
        assert (result.status, result.value) == ("optimal", optimum)
        assert result.stats.nodes > 100
        stopped = problem.solve(threads=threads, node_limit=result.stats.nodes // 3, **options)
        assert stopped.bound <= result.value
        assert stopped.stats.nodes <= result.stats.nodes // 3


@pytest.mark.parametrize("nodes", [0, 1, 3, 30])
def test_a_stopped_search_has_a_valid_bound(nodes):
    problem = drawn(lot_sizing, 0).problem()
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
    result = model.problem().solve(threads=1)
    assert (result.status, result.value) == ("optimal", model.by_highs())
    assert result.stats.techniques["precedence_bound"]["calls"] < 100
