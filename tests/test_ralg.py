import pickle

import numpy as np
import pytest
from scipy.optimize import Bounds, linprog, minimize

import maxfront as mf
from corpus import needs_corpus
from nonsmooth import BY_FORMULA, FROM_CORPUS, goffin

STANDARD = [pytest.param(make, id=name) for name, make in BY_FORMULA.items()]
STANDARD += [pytest.param(make, id=name, marks=needs_corpus) for name, make in FROM_CORPUS.items()]


def kink(x, at=2):
    return np.abs(x - at).sum(), np.sign(x - at)


def ravine(point):
    x, y = point
    across = 10 * np.sign(y - x)
    return abs(x - 1) + 10 * abs(y - x), [np.sign(x - 1) - across, across]


@pytest.mark.parametrize("make", STANDARD)
def test_standard_functions_reach_six_digits_in_few_calls(make):
    function, values = make(), []

    def recorded(x):
        value, subgradient = function.evaluate(x)
        values.append(value)
        return value, subgradient

    result = mf.ralg(recorded, function.start)
    six_digits = 1e-6 * max(1, abs(function.minimum))
    assert result.success
    assert abs(result.fun - function.minimum) <= six_digits
    assert (result.fun, result.nfev) == (min(values), len(values))
    assert function.evaluate(result.x)[0] == result.fun
    assert min(values[: int(1.2 * function.calls)]) <= function.minimum + six_digits


def test_a_long_plateau_is_not_taken_for_the_minimum():
    function = goffin(100)
    assert mf.ralg(function.evaluate, function.start).fun <= 1e-6


@pytest.mark.parametrize(("fun", "start"), [(kink, 3.1), (ravine, (0, 0)), (kink, [2, 2])])
def test_kinks(fun, start):
    result = mf.ralg(fun, start)
    assert result.success
    assert result.fun <= 1e-6


@pytest.mark.parametrize("height", [1e-20, 1, 1e20])
@pytest.mark.parametrize("width", [1e-9, 1, 1e12])
def test_six_digits_at_any_scale(height, width):
    function = BY_FORMULA["maxquad"]()

    def scaled(x):
        value, subgradient = function.evaluate(x / width)
        return height * value, height / width * subgradient

    result = mf.ralg(scaled, width * function.start)
    assert result.success
    assert result.fun / height == pytest.approx(function.minimum, rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_bounded_least_deviations_equal_a_linear_program(seed):
    random = np.random.default_rng(seed)
    a, b = random.normal(size=(25, 8)), random.normal(size=25) * 5
    sides = [(0, None), (None, -0.5), (-0.1, 0.1), (None, None), (1, 1), (-30, 50)]
    bounds = [sides[at] for at in random.integers(len(sides), size=8)]
    lower, upper = np.array(bounds, float).T

    def deviation(x):
        assert not ((x < lower) | (x > upper)).any()
        return np.abs(a @ x - b).sum(), np.sign(a @ x - b) @ a

    rows = np.block([[a, -np.eye(25)], [-a, -np.eye(25)]])
    exact = linprog([0] * 8 + [1] * 25, rows, [*b, *-b], bounds=bounds + [(0, None)] * 25)
    result = mf.ralg(deviation, np.zeros(8), bounds=bounds)
    assert result.success
    assert result.fun == pytest.approx(exact.fun, rel=1e-6)


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: (x.sum(), np.ones(2)),
        lambda x: (-1e-9 * x[0], [-1e-9, 0]),
        lambda x: (10 * abs(x[0] - x[1]) - x[0], np.sign(x[0] - x[1]) * np.r_[10, -10] - [1, 0]),
        lambda x: (abs(x[0]) - 1e-4 * x[1] + 1000, [np.sign(x[0]), -1e-4]),
        lambda x: (x[0] ** 2 - x[1], [2 * x[0], -1]),
    ],
)
def test_an_unbounded_function_is_no_success(fun):
    assert not mf.ralg(fun, [0.3, 0.1]).success


def test_it_is_a_method_for_scipy():
    assert minimize(ravine, [0, 0], jac=True, method=mf.ralg).fun <= 1e-6
    result = minimize(
        kink, [0, 0], (7,), jac=True, method=mf.ralg, bounds=Bounds(0, [3, 9]), tol=1e-9
    )
    assert result["x"] == pytest.approx([3, 7])


def test_a_concave_function_is_maximised():
    result = mf.ralg(
        lambda x, at: 5 - kink(x, at)[0], [0], 4, jac=lambda x, at: -kink(x, at)[1], maximize=True
    )
    assert (result.fun, result.x[0]) == pytest.approx((5, 4))
    assert pickle.loads(pickle.dumps(result)).nfev == result["nfev"]


def test_limits_and_callbacks_stop_it_without_success():
    def stop(intermediate_result):
        assert intermediate_result.fun == ravine(intermediate_result.x)[0]
        raise StopIteration

    for options, iterations in [
        ({"maxiter": 3}, 3),
        ({"time_limit": 0}, 0),
        ({"callback": lambda x: True}, 1),
        ({"callback": stop}, 1),
    ]:
        result = mf.ralg(ravine, [0, 0.5], **options)
        assert (result.success, result.nit) == (False, iterations)


def test_an_exception_of_the_function_arrives_unchanged():
    error = KeyError("mine")

    def fail(x):
        raise error

    with pytest.raises(KeyError) as caught:
        mf.ralg(fail, [0])
    assert caught.value is error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fun": lambda x: (np.nan, x)}, "value at call 1 is nan"),
        ({"fun": lambda x: (1.0, np.ones(3))}, "has length 3, and x 2"),
        ({"fun": lambda x: (1.0, np.array([0, np.inf]))}, "entry 1 of the subgradient"),
        ({"fun": lambda x: (1.0, None)}, "subgradient at call 1"),
        ({"fun": lambda x: 1.0}, r"not \(value, subgradient\)"),
        ({"x0": [[0, 0]]}, "shape"),
        ({"x0": [0, np.nan]}, r"x0\[1\] is nan"),
        ({"x0": ["a"]}, "real numbers"),
        ({"bounds": [(0, 1)] * 3}, "each of 2 variables"),
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds\[1\]"),
        ({"constraints": [object()]}, "no constraints"),
        ({"alpha": 1}, "alpha must be"),
        ({"tol": -1}, "tol must be"),
        ({"jac": "2-point"}, "jac must be"),
        ({"steps": 1}, "no option 'steps'"),
    ],
)
def test_bad_input_is_refused_with_the_cause(arguments, message):
    with pytest.raises(mf.InputError, match=message):
        mf.ralg(**{"fun": kink, "x0": [0, 0]} | arguments)
