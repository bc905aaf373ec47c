import cvxpy as cp
import numpy as np
import pytest

from maxfront.adapters.cvxpy import Solver


def numbers(*shape):
    return np.random.default_rng(shape).integers(1, 30, shape)


def knapsack(count=15, rows=1):
    taken = cp.Variable(count, boolean=True)
    return cp.Maximize((150 + numbers(count)) @ taken + 3), [
        numbers(rows, count) @ taken <= 5.5 * count
    ]


def assignment():
    given = cp.Variable((6, 6), boolean=True)
    return cp.Minimize(cp.sum(cp.multiply(np.sqrt(numbers(6, 6)), given))), [
        cp.sum(given, axis=axis) == 1 for axis in (0, 1)
    ]


def least_deviations():
    x = cp.Variable(3, integer=True)
    return cp.Minimize(cp.norm1(numbers(8, 3) / 10 @ x - numbers(8))), []


def least_greatest_deviation():
    x = cp.Variable(3, integer=True)
    return cp.Minimize(
        cp.norm_inf(np.random.default_rng(0).normal(size=(8, 3)) @ x - numbers(8))
    ), [cp.abs(x) <= 20]


def makespan():
    given = cp.Variable((3, 8), boolean=True)
    return cp.Minimize(cp.max(cp.sum(cp.multiply(numbers(3, 8), given), axis=1))), [
        cp.sum(given, axis=0) == 1
    ]


def fair_shares():
    given = cp.Variable((3, 8), boolean=True)
    return cp.Maximize(cp.min(given @ numbers(8))), [cp.sum(given, axis=0) <= 1]


def facilities():
    opened, sent = cp.Variable(4, boolean=True), cp.Variable((4, 6), nonneg=True)
    rows = [cp.sum(sent, axis=0) == numbers(6), cp.sum(sent, axis=1) <= 45.5 * opened]
    return cp.Minimize(cp.sum(cp.multiply(numbers(4, 6), sent)) + 10 * numbers(4) @ opened), rows


def cover():
    taken = cp.Variable(20, boolean=True)
    return cp.Minimize(numbers(20) @ taken), [(numbers(12, 20) < 9) @ taken >= 1]


def overtime():
    made = cp.Variable(4, integer=True, bounds=[0, 12])
    return cp.Maximize(numbers(4) @ made - 2.5 * cp.sum(cp.pos(numbers(3, 4) @ made - 200))), []


def queens():
    board = cp.Variable((5, 5), boolean=True)
    rows = [cp.sum(cp.diag(own, k)) <= 1 for own in (board, board[::-1]) for k in range(-3, 4)]
    return cp.Maximize(cp.sum(cp.multiply(numbers(5, 5), board))), rows + [
        cp.sum(board, axis=axis) == 1 for axis in (0, 1)
    ]


def stock():
    made, is_on = cp.Variable(6), cp.Variable(6, boolean=True)
    held = cp.cumsum(made - numbers(6))
    return cp.Minimize(cp.sum(held) + 25 * cp.sum(is_on)), [
        made >= 0,
        held >= 0,
        made <= 60 * is_on,
    ]


def transport():
    sent = cp.Variable((3, 4), nonneg=True)
    rows = [cp.sum(sent, axis=0) == numbers(4), cp.sum(sent, axis=1) <= 30.5]
    return cp.Minimize(cp.sum(cp.multiply(numbers(3, 4), sent))), rows


MODELS = [
    knapsack,
    assignment,
    least_deviations,
    least_greatest_deviation,
    makespan,
    fair_shares,
    facilities,
    cover,
    overtime,
    queens,
    stock,
    transport,
]


@pytest.mark.filterwarnings("ignore::RuntimeWarning:cvxpy")
@pytest.mark.parametrize("make", MODELS)
def test_the_optimum_is_that_of_highs(make):
    ours, theirs = cp.Problem(*make()), cp.Problem(*make())
    assert ours.solve(solver=Solver()) == pytest.approx(
        theirs.solve(solver=cp.HIGHS, mip_rel_gap=0)
    )
    assert (ours.status, ours.solver_stats.solver_name) == (cp.OPTIMAL, "MAXFRONT")
    assert all(np.max(row.violation()) < 1e-9 for row in ours.constraints)


def test_a_linear_program_has_duals():
    problem = cp.Problem(*transport())
    problem.solve(solver=Solver())
    demands, supplies = (row.dual_value for row in problem.constraints)
    assert -demands @ numbers(4) - 30.5 * supplies.sum() == pytest.approx(problem.value)
    assert supplies.min() >= 0


def test_statuses_without_a_solution():
    x = cp.Variable(2, integer=True)
    for rows, status, value in (
        ([2 * x[0] == 7], cp.INFEASIBLE, np.inf),
        ([x[0] <= 2 * x[1]], cp.UNBOUNDED, -np.inf),
    ):
        problem = cp.Problem(cp.Minimize(cp.sum(x)), rows)
        assert (problem.solve(solver=Solver()), problem.status, x.value) == (value, status, None)


def test_other_models_are_refused():
    amounts = cp.Variable(2, name="amounts", nonneg=True)
    with pytest.raises(cp.SolverError, match=r"column 'amounts\[\d\]' is continuous"):
        cp.Problem(cp.Minimize(cp.sum(amounts)), [numbers(2, 2) @ amounts >= 1]).solve(
            solver=Solver()
        )
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.sum_squares(cp.Variable(2, integer=True) - 0.4))).solve(
            solver=Solver()
        )


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_limits_gaps_and_warm_starts(capsys):
    problem = cp.Problem(*knapsack(200, 25))
    found = problem.solve(solver=Solver(threads=1), node_limit=500)
    assert problem.status == cp.USER_LIMIT
    assert problem.solve(solver=Solver(), time_limit=0, warm_start=True) >= found > 3
    assert problem.status == cp.USER_LIMIT
    problem.solve(solver=Solver(), gap=0.1, verbose=True)
    assert (problem.status, problem.solver_stats.extra_stats.stop_reason) == (cp.OPTIMAL, "gap")
    assert "maxfront is solving" in capsys.readouterr().out
    with pytest.raises(cp.SolverError, match="no solution before its node_limit"):
        cp.Problem(*makespan()).solve(solver=Solver(), node_limit=0)


def test_a_parameter_can_change_between_solves():
    x, need = cp.Variable(2, integer=True), cp.Parameter()
    problem = cp.Problem(cp.Minimize([3, 5] @ x), [x >= 0, [2, 4] @ x >= need])
    for need.value, value in (4, 5), (9, 13):
        assert problem.solve(solver=Solver()) == value
