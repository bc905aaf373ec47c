"""Continuous columns: those that lie on a grid, and the refusal of the others."""

from fractions import Fraction
from math import sqrt

import numpy as np
import pytest

import maxfront as mf
import programs


@pytest.mark.parametrize("kind", ["whole", "decimal", "thirds", "computed"])
@pytest.mark.parametrize("make", programs.MIXED, ids=lambda make: make.__name__)
def test_each_kind_of_model_has_the_optimum_of_highs(make, kind):
    for seed in range(5):
        result = make(programs.numbers(kind, seed)).check()
        assert result.exact or kind != "whole"
        assert result.stats.nodes < 3000


def test_values_are_exact_fractions():
    rows = [([3, -1], 0, None), ([0, 1], 2, None)]
    result = mf.IntegerProgram([1, 1], rows, integer=[False, True]).solve()
    assert (result.values.tolist(), result.value) == ([Fraction(2, 3), 2], Fraction(8, 3))
    assert "0 = 2/3" in str(result)


def test_fixed_and_defined_columns_may_share_any_rows():
    rows = [
        ([2, 0, 0, -1], 0, 0),
        ([1, 3, 0, 0], 2, 2),
        ([5, 7, 1.5, 0], 7, None),
        ([2, -9, 4, 0], None, 20),
    ]
    problem = mf.IntegerProgram(
        [1, 1, 1, 0],
        rows,
        lower=[None, None, 0.3, 0],
        upper=[None, None, 0.3, 9],
        integer=[0, 0, 0, 1],
    )
    assert problem.solve().values.tolist() == [1, Fraction(1, 3), Fraction(3, 10), 2]


@pytest.mark.parametrize(
    "matrix", [[[1, 2], [3, 1]], [[1, 1], [1, -1]], [[1, 1, 0], [0, 1, 1], [1, 0, 1]]]
)
def test_any_other_is_refused_by_name(matrix):
    names = ["oats", "milk", "eggs"][: len(matrix)]
    with pytest.raises(
        mf.InputError, match=r"column '(oats|milk)' is continuous.* use a general solver"
    ):
        mf.IntegerProgram(1, [(matrix, 1, None)], integer=False, names=names)


def test_the_best_solutions_differ_in_the_integer_columns():
    own = programs.transport(programs.numbers("decimal", 1))
    results = own.program().solutions(20)
    fixed = []
    for opened in range(16):
        flags = opened >> np.arange(4) & 1
        lower, upper = np.append(own.lower[:-4], flags), np.append(own.upper[:-4], flags)
        fixed.append(own._replace(lower=lower, upper=upper).by_highs()[1])
    assert [result.value for result in results] == pytest.approx(sorted(filter(None, fixed)))
    assert len({tuple(result.values[-4:]) for result in results}) == len(results)


@pytest.mark.parametrize(("spare", "status"), [(0, "optimal"), (-1e-11, "infeasible")])
def test_computed_supplies_that_just_meet_the_demands(spare, status):
    demands = np.sqrt([2, 3, 5])
    supplies = [sqrt(7), demands.sum() - sqrt(7) + spare]
    rows = [
        (np.tile(np.eye(3), 2), demands, demands),
        (np.kron(np.eye(2), np.ones(3)), None, supplies),
    ]
    result = mf.IntegerProgram([1, 2, 3, 3, 1, 2], rows, integer=False).solve(node_limit=1000)
    assert (result.status, result.exact) == (status, False)
    assert mf.verify(result)


def test_computed_rows_keep_their_ties_at_any_range():
    rows = [([sqrt(2), -sqrt(18)], 0, 0)]
    result = mf.IntegerProgram([1, 0], rows, maximize=True, upper=10**7).solve(node_limit=1000)
    assert result.values.tolist() == [9_999_999, 3_333_333]
    assert mf.verify(result)


def test_a_start_gets_its_continuous_columns_anew():
    problem = programs.transport(programs.numbers("computed", 2)).program()
    result = problem.solve(start=[0.1] * 24 + [1] * 4, node_limit=0)
    assert result.values[-4:].tolist() == [1] * 4
    assert mf.verify(result)
