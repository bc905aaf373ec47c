"""Schedules of closures against enumeration, and larger ones against HiGHS."""

import json
import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import maxfront as mf
from maxfront._cli import main

FORK = [("road", "p"), ("road", "q")]
WEIGHT = {"road": -2, "p": 5, "q": 4}


def small(seed):
    rng = random.Random(seed)
    count, periods, resources = rng.randint(1, 6), rng.randint(1, 3), rng.randint(0, 2)
    least = rng.choice([0, 0, -3])

    def limits(chance, most):
        each = range(periods)
        return [
            [rng.randint(0, most) if rng.random() < chance else None for _ in each]
            for _ in range(resources)
        ]

    return {
        "graph": [
            (rng.randrange(count), rng.randrange(count)) for _ in range(rng.randint(0, count))
        ],
        "weight": [rng.choice([-math.inf] + [rng.randint(-6, 12)] * 15) for _ in range(count)],
        "usage": np.array(
            [[rng.randint(least, 5) for _ in range(resources)] for _ in range(count)]
        ),
        "periods": periods,
        "upper": limits(0.9, 9),
        "lower": limits(rng.choice([0, 0.3]), 4),
        "discount": rng.choice([0, Fraction(1, 10), Fraction(2, 3)]),
        "nodes": count,
    }


def all_values(graph, weight, usage, periods, upper, lower, discount, nodes):
    for plan in product(range(periods + 1), repeat=nodes):
        uses = [usage[np.equal(plan, at)].sum(axis=0) for at in range(periods)]
        is_within = all(
            (lower[r][t] is None or lower[r][t] <= own)
            and (upper[r][t] is None or own <= upper[r][t])
            for t, use in enumerate(uses)
            for r, own in enumerate(use)
        )
        done = [(own, at) for own, at in zip(weight, plan, strict=True) if at < periods]
        if (
            is_within
            and all(plan[u] <= plan[v] for u, v in graph)
            and all(own[0] > -99 for own in done)
        ):
            yield sum(own / Fraction(1 + discount) ** at for own, at in done)


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_small_schedules_equal_enumeration(first):
    for given in map(small, range(first, first + 100)):
        problem, values = mf.ClosureSchedule(**given), sorted(all_values(**given), reverse=True)
        values = [pytest.approx(own, rel=1e-14) for own in values[:3]]
        result, best = problem.solve(), next(iter(values), None)
        assert (result.status, result.value) == ("optimal" if values else "infeasible", best)
        assert mf.verify(result)
        assert problem.to_program().solve().value == best
        assert [own.value for own in problem.solutions(3)] == values


def mine(seed, least):
    """Large enough for the bound from closures. Returns it, and its model for HiGHS."""
    rng, periods, count = np.random.default_rng(seed), 3, 120
    arcs = np.array([(v - 15 + by, v) for v in range(16, count) for by in (-1, 0, 1)])
    weight = rng.integers(-4, 0, count) + rng.integers(0, 40, count) * (rng.random(count) < 0.25)
    usage = np.column_stack([np.full(count, 1), rng.integers(1, 5, count) * (weight > 0)])
    limits = {"upper": [25, 18], "lower": [0, least]}
    problem = mf.ClosureSchedule(arcs, weight, usage, periods=periods, discount=0.25, **limits)
    needs = sparse.eye_array(count).tocsr()
    steps = np.eye(periods) - np.eye(periods, k=-1)
    rows = [
        LinearConstraint(sparse.kron(np.eye(periods), needs[arcs[:, 1]] - needs[arcs[:, 0]]), ub=0),
        LinearConstraint(sparse.kron(steps[1:], needs), lb=0),
        LinearConstraint(
            np.kron(steps, usage.T), limits["lower"] * periods, limits["upper"] * periods
        ),
    ]
    return problem, np.kron(0.8 ** np.arange(periods) @ steps, weight), rows


@pytest.mark.parametrize(("seed", "least"), [(0, 0), (1, 10), (3, 8)])
def test_bounds_equal_the_lp_and_optima_equal_highs(seed, least):
    problem, gains, rows = mine(seed, least)
    relaxed, best = (
        -milp(
            -gains, constraints=rows, bounds=(0, 1), integrality=own, options={"mip_rel_gap": 0}
        ).fun
        for own in (0, 1)
    )
    bounds = []
    result = problem.solve(threads=1 + seed % 2)
    assert (result.status, result.value) == ("optimal", pytest.approx(best))
    assert mf.verify(result)
    for nodes in 0, 2, 5, 25:
        stopped = problem.solve(node_limit=nodes, disable=["learning_search"], threads=1)
        assert (stopped.value or -math.inf) <= result.value <= stopped.bound
        assert mf.verify(stopped)
        bounds.append(stopped.bound)
    assert bounds[-1] <= relaxed * (1 + 1e-6)
    program = mf.IntegerProgram(np.rint(100 * gains), rows, maximize=True, upper=1).solve(threads=1)
    assert program.value == round(100 * best)
    assert program.stats.techniques["precedence_bound"]["successes"] > 0


def test_closures_prove_that_lower_limits_cannot_be_met():
    arcs, count = [(at, at + 1) for at in range(999)], 1000
    usage = np.column_stack([np.ones(count, int), np.arange(count) >= 500])
    result = mf.ClosureSchedule(arcs, 1, usage, periods=2, upper=[300, None], lower=[0, 1]).solve()
    assert (result.status, result.reason) == (
        "infeasible",
        "no schedule meets the limits of all periods",
    )
    assert "host_search" not in result.stats.techniques
    result = mf.ClosureSchedule(FORK, WEIGHT, {"crew": 1}, periods=1, upper=None, lower=4).solve()
    assert result.reason.startswith("resource 'crew' in period 0 cannot be within its limits")


def with_attributes():
    graph = nx.DiGraph(FORK)
    nx.set_node_attributes(graph, WEIGHT, "weight")
    nx.set_node_attributes(graph, 1, "crew")
    return graph


@pytest.mark.parametrize(
    ("usage", "upper"),
    [
        (1, 2),
        ("crew", {"crew": 2}),
        (["crew"], [2]),
        ([1, 1, 1], [2, 9]),
        ([[1, 0], [1, 0], [1, 7]], [[2, 1], [0, 7]]),
        (sparse.csr_array([[1.0], [1], [1]]), np.array([[2, 2]])),
        (dict.fromkeys(WEIGHT, 0.5), 1),
        ({node: [1, 2] for node in WEIGHT}, [9, 4]),
        ({node: {"crew": 1} for node in WEIGHT}, {"crew": [2, 2]}),
        ({"crew": dict.fromkeys(WEIGHT, 1), "cash": [9, 9, 9]}, {"crew": 2}),
        (pd.DataFrame({"crew": [1, 1, 1]}, ["q", "p", "road"]), pd.DataFrame({"crew": [2, 1]})),
    ],
)
def test_usage_and_limits_come_in_any_form(usage, upper):
    problem = mf.ClosureSchedule(
        with_attributes(), "weight", usage, periods=2, upper=upper, discount=1, nodes=list(WEIGHT)
    )
    result = problem.solve()
    assert (result.value, result.period.tolist()) == (5, [0, 0, 1])
    assert result.to_frame()["period"].tolist() == [0, 0, 1]


def test_a_block_model_is_scheduled_in_its_own_shape():
    values = np.array([[[-1, 9, -1, 3]], [[-2, -2, -2, -2]]])
    pit = mf.MaxClosure.from_blocks(values)
    result = mf.ClosureSchedule(
        pit, None, np.ones_like(values), periods=2, upper=4, discount=0.25
    ).solve()
    assert (result.value, result.period.tolist()) == (3.8, [-1, 0, -1, 1, 0, 0, 0, 1])
    assert (result.usage, mf.verify(result)) == ({0: [4, 2]}, True)


def test_many_periods_round_the_discount():
    result = mf.ClosureSchedule(FORK, WEIGHT, 1, periods=60, upper=1, discount=0.07).solve()
    assert (result.status, result.exact, result.period.tolist()) == ("optimal", False, [0, 1, 2])
    assert result.value == pytest.approx(-2 + 5 / 1.07 + 4 / 1.07**2)
    assert mf.verify(result)


def test_a_start_is_kept_or_warned_of():
    problem = mf.ClosureSchedule(FORK, WEIGHT, 1, periods=2, upper=2)
    assert problem.solve(start={"road": 1, "q": 1}, time_limit=0).value == 2
    assert problem.solve(start=problem.solve(), time_limit=0).value == 7
    with pytest.warns(UserWarning, match="start is not a feasible"):
        assert problem.solve(start=[0, 0, 0]).value == 7


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"periods": 0}, "periods"),
        ({"periods": 10**9}, "too many"),
        ({"discount": -0.1}, "discount"),
        ({"usage": [[1, 1]]}, "usage needs a row for each of the 3 nodes"),
        ({"usage": {"road": 1, "p": None, "q": 1}}, "usage of node 'p'"),
        ({"upper": [1, 2, 3]}, "has 3 values, and needs 2"),
        ({"upper": {"steel": 1}}, "upper names 'steel'"),
    ],
)
def test_bad_schedules_are_refused(change, message):
    with pytest.raises(mf.InputError, match=message):
        mf.ClosureSchedule(FORK, WEIGHT, **{"usage": 1, "periods": 2, "upper": 2} | change)


@pytest.mark.parametrize(
    ("period", "message"),
    [([1, 0, 1], "by period 0"), ([0, 0, 0], "resource 0 in period 0"), ([0, 1, 1], "add up to")],
)
def test_verify_rejects_a_false_schedule(period, message):
    result = mf.ClosureSchedule(FORK, WEIGHT, 1, periods=2, upper=2, discount=1).solve()
    with pytest.raises(mf.VerificationError, match=message):
        mf.verify(replace(result, period=np.array(period)))


def test_projects_are_scheduled_from_a_table(save, tmp_path):
    tasks = save("a.csv", "task,needs,value,cost\nroad,,-2,1\np,road,5,1\nq,road,4,1\n")
    arcs, nodes = (
        save("b.csv", "from,to\nroad,p\nroad,q\n"),
        save("c.csv", "id,value,cost\nroad,-2,1\np,5,1\nq,4,1\n"),
    )
    for path, more in (tasks, {}), (arcs, {"nodes": nodes}):
        result = mf.read(path, periods=2, upper={"cost": 2}, discount=1, **more).solve()
        mf.write(result, tmp_path / "out.csv")
        assert (
            (tmp_path / "out.csv")
            .read_text()
            .endswith(",5,1,0\n" + "q," + "road," * (not more) + "4,1,1\n")
        )
    with pytest.raises(mf.InputError, match="needs its periods and a limit"):
        mf.read(tasks, "schedule")


CPIT = """NAME: a\nTYPE: CPIT\nNBLOCKS: 3\nNPERIODS: 2\nNRESOURCE SIDE CONSTRAINTS: 2
DISCOUNT_RATE: 0.25\nOBJECTIVE_FUNCTION:\n0 -2\n1 5\n2 4\nRESOURCE_CONSTRAINT_LIMITS:
0 0 L 2\n0 1 L 2\n1 0 G 0\n1 1 I 0.5 9\nRESOURCE_CONSTRAINT_COEFFICIENTS:
0 0 1\n1 0 1\n2 0 1\n1 1 0.5\nEOF\n"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0 1 L 2\n", "", "resource 0 in period 1 has no limit"),
        ("0 1 L", "0 1 X", "line 13: the kind of limit"),
        ("2 0 1", "1 0 1", "line 19: block 1 has a second amount"),
        ("NPERIODS: 2\n", "", "the header has no NPERIODS"),
        ("1 1 0.5\nEOF\n", "", "may be cut off"),
    ],
)
def test_minelib_schedules_are_read_or_refused(save, old, new, message):
    save("a.prec", "0 0\n1 1 0\n2 1 0\n")
    assert mf.read(save("a.cpit", CPIT)).solve().period.tolist() == [0, 1, 0]
    with pytest.raises(mf.InputError, match=message):
        mf.read(save("a.cpit", CPIT.replace(old, new)))


PROJECTS = "project,depends on,NPV,spend\nroad,,-10,4\nmill,road,30,6\nshop,road,-8,1\n"


def test_the_command_takes_a_limit_for_each_period(save, capsys):
    command = ["solve", str(save("a.csv", PROJECTS)), "--periods", "2", "--json"]
    assert main([*command, "--upper", "spend=4/6", "--discount", "100%"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == 5
    assert main([*command, "--upper", "spend=4", "--upper", "spend=6"]) == 2
    assert "two numbers for 'spend'" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main([*command, "--upper", "spend=6", "--discount", "8"])
    assert "8 is 800%" in capsys.readouterr().err
