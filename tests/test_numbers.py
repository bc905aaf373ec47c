"""Typed numbers are exact, whatever their size and kind; computed floats are rounded."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxfront as mf
import oracles
from graphs import networks


def total(weights):
    """Solves a problem of each class whose optimum is the sum of `weights`."""
    count = len(weights)
    results = [
        mf.MaxAntichain([], weights, nodes=count).solve(),
        mf.MaxClosure([], weights, nodes=count).solve(),
        mf.MaxFront([("s", "t")] * count, weights).solve(),
    ]
    assert all(map(mf.verify, results))
    (outcome,) = {(result.value, type(result.value), result.exact) for result in results}
    return outcome


@pytest.mark.parametrize(
    ("weights", "value"),
    [
        (np.full(3, 2**30, np.int32), 3 * 2**30),
        (np.full(3, 2**62, np.int64), 3 * 2**62),
        (np.full(3, 2**64 - 1, np.uint64), 3 * (2**64 - 1)),
        ([10**30, 1], 10**30 + 1),
        ([10**400, 3 * 10**400], 4 * 10**400),
        (np.array([True, True, False]), 2),
        ([0.1, 0.2], 0.3),
        (np.array([0.1, 0.2], np.float32), 0.3),
        (np.array([0.1, 0.2], np.float16), 0.3),
        (np.array([0.1, 0.2], ">f8"), 0.3),
        ([np.float32(0.1), 0.2, 1], 1.3),
        (np.full(3, 2**30, np.float32), 3.0 * 2**30),
        ([1e20, 1.5e20], 2.5e20),
        ([3e21, 0.02], 3e21),
        ([1e-300, 2e-300], 3e-300),
        ([123456789.123456, 0.000001], 123456789.123457),
        ([Decimal("0.1"), Decimal("0.2")], 0.3),
        ([2**60 + 1, 0.5], float(2**60)),
        ([Fraction(1, 3), Fraction(1, 6), 1], Fraction(3, 2)),
        (np.array([Fraction(1, 3), 2], object), Fraction(7, 3)),
    ],
    ids=str,
)
def test_typed_numbers_add_up_exactly(weights, value):
    assert total(weights) == (value, type(value), True)


@pytest.mark.parametrize(
    "weights", [[1 / 3, 2], [1 / 51] * 51, [1.1 * 1500], [1 / 3, 1e15], [1, 2, 1e-60]], ids=str
)
def test_computed_floats_are_rounded_and_say_so(weights):
    assert total(weights) == (pytest.approx(math.fsum(weights), rel=1e-15), float, False)


def test_fractions_that_fit_no_scale_are_rounded_but_reported_exactly():
    weights = [Fraction(1, k) for k in range(1, 200)]
    assert total(weights) == (sum(weights), Fraction, False)


SCALINGS = [
    lambda w: w * 2**58,
    lambda w: w * 10**30 + (w > 0),
    lambda w: Fraction(w, 7),
    lambda w: float(f"{w}e-9"),
    lambda w: float(f"{w}e21"),
    lambda w: Decimal(w) / 10,
]


@given(networks(), st.sampled_from(SCALINGS))
def test_optima_are_exact_at_any_scale(network, scale):
    weights, capacities = list(map(scale, network.weights)), list(map(scale, network.capacities))
    exact = network._replace(
        weights=[Fraction(str(w)) for w in weights],
        capacities=[Fraction(str(c)) for c in capacities],
    )
    for problem, given_weights, (value, _) in [
        (mf.MaxFront, capacities, oracles.heaviest_sides(exact)),
        (mf.MaxClosure, weights, oracles.heaviest(oracles.closed_sets(exact), exact.weights)),
        (mf.MaxAntichain, weights, oracles.heaviest(oracles.antichains(exact), exact.weights)),
    ]:
        result = problem(network.arcs, given_weights, nodes=network.nodes).solve()
        assert result.exact
        assert result.value == type(result.value)(value)
        assert mf.verify(result)


@pytest.mark.parametrize(("large", "small"), [(2**62, 1), (10**30, 1), (1e21, 0.02), (1e9, 1e-9)])
def test_a_small_weight_decides_beside_large_ones(large, small):
    arcs = [("cost", "gain"), ("cost", "extra")]
    result = mf.MaxClosure(arcs, {"cost": -large, "gain": large, "extra": small}).solve()
    assert (result.value, len(result.selected)) == (small, 3)


def test_rounding_keeps_twelve_digits_of_the_median():
    third = 1 / 3
    assert mf.MaxAntichain([(0, 1)], [third, third * (1 + 2e-12)]).solve().selected == [1]


@pytest.mark.parametrize("form", [list, np.array, pd.Series, lambda w: np.array(w, object)])
@pytest.mark.parametrize(
    ("problem", "bad", "message"),
    [
        (mf.MaxClosure, math.nan, "weight of node 1 is nan, which is not a number"),
        (mf.MaxClosure, math.inf, "weight of node 1 is inf, and must be finite or -inf"),
        (mf.MaxClosure, None, "weight of node 1 is (None|nan), which is not a number"),
        (mf.MaxClosure, Decimal("NaN"), "not a number"),
        (mf.MaxClosure, 1e300, "weight of node 1 is 1e\\+300, which is too large"),
        (mf.MaxClosure, 10**400 + 1, "weight of node 1 is 1000.*, which fits neither"),
        (mf.MaxClosure, Decimal("1e999999999"), "exponent"),
        (mf.MaxFront, -1, r"capacity of arc \(1, 2\) is -1, and must not be negative"),
        (mf.MaxFront, -0.5, "must not be negative"),
        (mf.MaxFront, Fraction(-1, 2), "must not be negative"),
        (mf.MaxFront, math.inf, "must be finite"),
        (mf.MaxFront, -math.inf, "must be finite"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_numbers_are_refused_with_their_item(form, problem, bad, message):
    if form is pd.Series and bad == 10**400 + 1:
        form = lambda weights: pd.Series(weights, dtype=object)  # noqa: E731
    with pytest.raises(mf.InputError, match=message):
        problem([(0, 1), (1, 2), (0, 2)], form([1, bad, 2]))


@pytest.mark.parametrize(
    "weights", [["1"], np.array(["1"]), np.array([1j]), np.array([1], "m8[s]")]
)
def test_other_kinds_of_value_are_not_numbers(weights):
    with pytest.raises(mf.InputError, match="not a number"):
        mf.MaxClosure([], weights, nodes=1)


@pytest.mark.parametrize("weights", [[1e308, 1e308], 1e308])
def test_a_total_beyond_floats_is_refused(weights):
    with pytest.raises(mf.InputError, match="too large for a float"):
        mf.MaxClosure([], weights, nodes=2)
