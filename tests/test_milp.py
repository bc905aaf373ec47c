"""`mf.milp` beside SciPy's own."""

import numpy as np
import pytest
from scipy import optimize, sparse

import maxfront as mf
import programs

COSTS, MATRIX, MOST = [0, -1], [[-1, 1], [3, 2], [2, 3]], [1, 12, 12]
ROWS = optimize.LinearConstraint(MATRIX, -np.inf, MOST)
CALLS = {
    "a constraint": {"integrality": [1, 1], "constraints": ROWS},
    "a tuple": {"integrality": 1, "constraints": (sparse.csr_array(MATRIX), -np.inf, MOST)},
    "a list": {
        "integrality": True,
        "constraints": [(row, -np.inf, most) for row, most in zip(MATRIX, MOST, strict=True)],
    },
    "one continuous column": {"integrality": [1, 0], "constraints": [ROWS]},
    "only bounds": {"bounds": (-2, [3, 4.5])},
    "semi-continuous": {
        "integrality": [1, 2],
        "constraints": ROWS,
        "bounds": optimize.Bounds([0, 2.8], [9, 9]),
    },
    "semi-integer": {
        "integrality": [3, 1],
        "constraints": ROWS,
        "bounds": optimize.Bounds([3, 0], [9, 9]),
    },
    "infeasible": {"integrality": 1, "constraints": ROWS, "bounds": (3, 9)},
    "unbounded": {},
}


@pytest.mark.parametrize("arguments", CALLS.values(), ids=CALLS)
def test_each_call_gives_what_scipy_gives(arguments):
    ours, theirs = mf.milp(COSTS, **arguments), optimize.milp(COSTS, **arguments)
    assert (type(ours), ours.keys(), ours.status, ours.success) == (
        type(theirs),
        theirs.keys(),
        theirs.status,
        theirs.success,
    )
    assert ours.fun == (theirs.fun and pytest.approx(theirs.fun))
    assert (
        ours.x is None
        if theirs.x is None
        else (ours.x.dtype, ours.x @ COSTS) == (np.float64, ours.fun)
    )


@pytest.mark.parametrize("make", programs.MIXED, ids=lambda make: make.__name__)
def test_mixed_models_have_the_optimum_of_highs(make):
    own = make(programs.numbers("computed", 9))
    found = mf.milp(own.costs, **own.arguments())
    assert (found.fun, found.mip_dual_bound, found.mip_gap) == pytest.approx(
        (own.by_highs()[1],) * 2 + (0,)
    )


def test_a_limit_is_no_success_and_a_gap_is(capsys):
    weights = np.random.default_rng(0).integers(1, 400, (25, 200))
    arguments = {
        "c": -weights.sum(axis=0) - 500,
        "integrality": 1,
        "bounds": (0, 1),
        "constraints": (weights, 0, 15_000),
    }
    for options in {"time_limit": 0.05}, {"node_limit": 100, "presolve": False}:
        found = mf.milp(**arguments, options=options)
        assert (found.status, found.success, found.mip_dual_bound < found.fun) == (1, False, True)
    found = mf.milp(**arguments, options={"mip_rel_gap": 0.1, "disp": True})
    assert (found.status, 0 < found.mip_gap <= 0.1) == (0, True)
    assert "nodes" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments",
    [
        {"c": [[1, 2]]},
        {"c": []},
        {"c": [1, np.inf]},
        {"integrality": [1, 4]},
        {"integrality": [1] * 3},
        {"bounds": 3},
        {"bounds": ([0] * 3, 1)},
        {"constraints": 5},
        {"constraints": ([1, 2, 3], 0, 1)},
    ],
    ids=str,
)
def test_what_scipy_refuses_is_refused(arguments):
    for milp in optimize.milp, mf.milp:
        with pytest.raises(ValueError, match=r"."):
            milp(**{"c": COSTS} | arguments)


def test_an_unknown_option_is_a_warning():
    with pytest.warns(UserWarning, match="'cuts' are unknown"):
        assert mf.milp([1], options={"cuts": 0}).fun == 0
