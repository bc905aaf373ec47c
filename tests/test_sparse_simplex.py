"""Problems with hundreds of rows, which take the sparse simplex, and assignments."""

import math

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

import maxfront as mf
from corpus import CORPUS, entries, needs_corpus
from families import TIMES, Sets
from maxfront._data.problem import name_of
from plans import Plans


def routes(seed, kind, elements=132, sets=300):
    """Short sets of elements that lie close together, with two partitions planted."""
    random = np.random.default_rng(seed)
    elements += 132 * (seed % 3 == 1)
    near = random.integers(0, elements, (sets, 1)) + random.integers(0, 12, (sets, 2 + seed % 2))
    planted = [np.roll(np.arange(elements), shift).reshape(-1, 4) for shift in (0, 1)]
    members = [*near % elements, *planted[0], *planted[1]]
    matrix = np.zeros((elements, len(members)), int)
    for column, rows in enumerate(members):
        matrix[rows, column] = 1
    cost = matrix.sum(axis=0) * random.integers(*[(1, 2), (50, 100)][seed % 4 > 0], len(members))
    cost += random.integers(0, 2, len(members))
    side = random.integers(0, 10, (1, len(members)))
    constraints = [(side, -np.inf, side[0, -elements // 4 :].sum() + 30)] * (seed % 3 == 0)
    return Sets(kind, matrix, cost, constraints, kind is mf.SetPacking)


def with_rules(seed, blocks=30, rules=130):
    """Three budgets, and variants that rule out or need others."""
    random, count = np.random.default_rng(seed), 4 * blocks
    usage, pairs = random.integers(10, 100, (count, 3)), random.integers(0, count, (2, rules))
    needs, terms = random.random(rules) < 0.3, np.zeros((count, rules), int)
    terms[pairs[0], np.arange(rules)] = 1
    terms[pairs[1], np.arange(rules)] = np.where(needs, -1, 1)
    value, upper = usage.sum(axis=1) // 2 + random.integers(0, 60, count), [22 * blocks] * 3
    upper += (~needs).astype(int).tolist()
    optional, lower = random.random(blocks) < 0.8, [-np.inf] * len(upper)
    return Plans(
        np.arange(count) // 4, value, np.hstack([usage, terms]), lower, upper, optional, True
    )


def with_demands(seed, blocks=22, rows=150):
    """Two budgets, and rows of every sense that a few blocks each must meet."""
    random, count = np.random.default_rng(seed), 3 * blocks
    serves = np.repeat(random.random((blocks, rows)) < 0.2, 3, axis=0) | (np.arange(rows) < 2)
    usage = random.integers(0, 50, serves.shape) * serves
    totals, sense = usage[::3].sum(axis=0), random.integers(0, 3, rows)
    lower = np.where(sense == 0, -np.inf, totals - random.integers(25, 90, rows) + 30 * (seed == 3))
    upper = np.where(sense == 1, np.inf, totals + random.integers(25, 90, rows))
    value, optional = random.integers(0, 1000, count), np.zeros(blocks, bool)
    return Plans(
        np.arange(count) // 3, value, usage, list(lower), list(upper), optional, seed % 2 == 0
    )


def assignment(seed):
    """Tight, with weights of any size. A job may be optional, or use an agent in two ways."""
    random, agents, jobs = np.random.default_rng(seed), 4 + seed % 3, 24
    agent, unit = np.tile(np.arange(agents + seed % 2) % agents, jobs), [1, 1, 997][seed % 3]
    need = random.integers(5 * unit, 60 * unit, len(agent))
    usage, block = (
        need[:, None] * (agent[:, None] == np.arange(agents)),
        np.sort(np.arange(len(agent)) % jobs),
    )
    value = need // unit - 20 + random.integers(0, 20, len(agent))
    upper, optional = (
        [24 * unit * jobs // agents] * agents,
        random.random(jobs) < 0.2 * (seed % 4 == 0),
    )
    return Plans(block, value, usage, [-np.inf] * agents, upper, optional, True)


def built(data):
    return data.problem() if isinstance(data, Sets) else data.model()


CASES = [
    pytest.param(routes(s, kind), id=f"{kind.__name__}-{s}") for kind in TIMES for s in range(6)
]
CASES += [
    pytest.param(make(seed), id=f"{make.__name__}-{seed}")
    for make in (with_rules, with_demands, assignment)
    for seed in range(6)
]


@pytest.mark.parametrize("data", CASES)
def test_optima_equal_highs_and_every_stop_has_a_valid_bound(data):
    optimum, problem = data.by_highs(), built(data)
    optimum = optimum and round(optimum)
    for threads in 1, 2:
        result = problem.solve(threads=threads)
        assert (result.status, result.value) == (
            "infeasible" if optimum is None else "optimal",
            optimum,
        )
        assert mf.verify(result)
    for limit in [{"node_limit": nodes} for nodes in (0, 1, 5, 300)] + [{"gap": 0.02}]:
        result = problem.solve(**limit)
        assert mf.verify(result)
        assert result.stats.nodes <= limit.get("node_limit", math.inf)
        assert result.status != "optimal" or result.value == optimum
        assert optimum is None or (
            optimum <= result.bound if data.maximize else optimum >= result.bound
        )


@pytest.mark.parametrize("data", CASES)
def test_relaxations_equal_highs(data):
    relaxed, expected = built(data).relax(), data.by_highs(integrality=0)
    assert relaxed.status == ("infeasible" if expected is None else "optimal")
    if expected is not None:
        assert relaxed.value == pytest.approx(expected, rel=1e-9)
        gains = relaxed.reduced_costs * (1 if data.maximize else -1)
        assert gains[relaxed.x < 1 - 1e-7].max() < 1e-6
        assert gains[relaxed.x > 1e-7].min() > -1e-6


def test_the_runners_up_are_the_optima_once_the_better_ones_are_forbidden():
    sets = routes(1, mf.SetPartitioning)
    for result in sets.problem().solutions(4):
        assert result.value == round(sets.by_highs())
        forbidden = result.x[None, :].astype(int), -np.inf, result.x.sum() - 1
        sets = sets._replace(constraints=[*sets.constraints, forbidden])


def test_cuts_close_a_matching_that_has_many_odd_parts():
    """Each triangle needs a dear edge to another, which no relaxation without cuts takes."""
    triangles = [(3 * t + at, 3 * t + (at + 1) % 3) for t in range(100) for at in range(3)]
    ring = [(3 * t + 1, 3 * (t + 1) % 300) for t in range(100)]
    problem = mf.SetPartitioning(triangles + ring, [1] * 300 + [10] * 100)
    result = problem.solve()
    assert problem.relax().value == pytest.approx(150)
    assert (result.status, result.value, result.stats.nodes) == ("optimal", 100 + 50 * 10, 1)


def test_a_bipartite_matching_of_many_thousand_rows_equals_scipy():
    random, count = np.random.default_rng(0), 6000
    left = np.repeat(np.arange(count), 4)
    right = (left + np.tile([0, 1, 71, 1013], count)) % count
    cost = random.integers(1, 1000, len(left))
    graph = sparse.csr_array((cost, (left, right)))
    result = mf.SetPartitioning(list(zip(left, count + right, strict=True)), cost).solve()
    assert result.status == "optimal"
    assert result.value == graph[min_weight_full_bipartite_matching(graph)].sum()


def test_rounding_closes_many_short_rows():
    random, blocks, rows = np.random.default_rng(1), 300, 600
    usage = np.zeros((4 * blocks, rows), int)
    usage[random.integers(0, 4 * blocks, (5, rows)), np.arange(rows)] = random.integers(
        -9, 20, (5, rows)
    )
    block, value = np.arange(4 * blocks) // 4, random.integers(1, 100, 4 * blocks)
    upper, optional = list(usage[::4].sum(axis=0) + 15), np.zeros(blocks, bool)
    plans = Plans(block, value, usage, [-np.inf] * rows, upper, optional, True)
    result = plans.model().solve(node_limit=200)
    assert (result.status, result.value) == ("optimal", round(plans.by_highs()))


@pytest.mark.parametrize("kind", [mf.SetCovering, mf.SetPacking])
def test_a_long_relaxation_yields_a_solution_and_a_bound_on_its_way(kind):
    random, count = np.random.default_rng(0), 4000
    sets = [*random.integers(0, count, (2 * count, 6)).tolist(), *([at] for at in range(count))]
    problem = kind(sets, random.integers(1, 100, len(sets)))
    others = ["structure_detection", "learning_search"]
    result = problem.solve(progress=lambda now: bool(now.value), disable=others)
    assert (result.stop_reason, result.stats.nodes) == ("callback", 1)
    assert result.gap < 0.6
    assert mf.verify(result)


def test_rows_that_conflict_among_many_are_named():
    usage = sparse.hstack([sparse.eye_array(400, 300), np.ones((400, 1))], dtype=int)
    lower = [None] * 7 + [1] + [None] * 120 + [1] + [None] * 172
    model = mf.VariantModel(
        np.arange(400), 1, usage, maximize=True, optional=True, lower=lower, upper=1
    )
    assert model.solve().reason == (
        "no choice of variants meets the limit on resource 7, the limit on resource 128 and the "
        "limit on resource 300 together"
    )


def test_an_industry_has_a_good_plan_early_and_the_same_each_time():
    model = mf.generators.industry_model()
    first, again = (model.solve(node_limit=400, threads=1) for _ in range(2))
    assert first.gap < 0.01
    assert (first.selected, first.bound) == (again.selected, again.bound)
    assert mf.verify(first)


def is_industrial(row):
    folder, _, name = row["file"].partition("/")
    is_assignment = folder == "gap" and name[0] in "abce"
    return is_assignment or folder in ("bus", "mps") or name.startswith(("sppaa", "rail"))


@needs_corpus
@pytest.mark.parametrize("entry", entries(is_industrial))
def test_published_optima_are_proved(entry):
    problem = mf.read(
        CORPUS / entry["file"], None if entry["format"] == "mps" else entry["problem"]
    )
    result = problem.solve()
    assert name_of(problem) == entry["problem"]
    assert (result.status, result.value) == ("optimal", float(entry["value"]))
    assert mf.verify(result)
