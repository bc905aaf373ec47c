"""`IntegerProgram`: its arguments, its results, and columns of any range."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from itertools import product
from math import inf

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse

import maxfront as mf
import programs
from samples import SAMPLES
from searches import Impatient

ROWS = {"wood": ([3, 7], None, 100), "work": ([5, 2], None, 60)}
GAINS = {"chairs": 4, "tables": 9}


def workshop(**options):
    return mf.IntegerProgram(GAINS, ROWS, **{"maximize": True} | options)


def test_a_result_has_the_values_under_their_names():
    result = workshop(constant=2).solve()
    best = max(
        (4 * x + 9 * y + 2, x, y)
        for x, y in product(range(40), repeat=2)
        if 3 * x + 7 * y <= 100 and 5 * x + 2 * y <= 60
    )
    assert (result.value, *result.values) == best
    assert (result.values.dtype, result.selected, result.problem.rows) == (
        np.int64,
        ["chairs", "tables"],
        ["wood", "work"],
    )
    assert f"2 of 2: 'chairs' = {best[1]}, 'tables' = {best[2]}" in str(result)
    assert result.to_frame().to_dict("list") == {
        "column": ["chairs", "tables"],
        "value": list(best[1:]),
        "coefficient": [4, 9],
    }
    assert pickle.loads(pickle.dumps(result)).to_dict()["values"] == list(best[1:])


SPELLINGS = {
    "arrays": lambda: mf.IntegerProgram(
        np.array([4.0, 9]),
        [(np.array([[3, 7], [5, 2]]), -inf, [100, 60])],
        maximize=True,
        upper=np.array([inf, 11]),
    ),
    "SciPy": lambda: mf.IntegerProgram(
        [4, 9],
        optimize.LinearConstraint(sparse.csc_array([[3, 7], [5, 2]]), ub=[100, 60]),
        maximize=True,
        upper=[None, 11.5],
    ),
    "dicts": lambda: mf.IntegerProgram(
        GAINS,
        [({"tables": 7, "chairs": 3}, None, 100), ROWS["work"]],
        maximize=True,
        upper={"tables": 11},
    ),
    "pandas": lambda: mf.IntegerProgram(
        pd.Series(GAINS),
        [(pd.DataFrame({"tables": [7, 2], "chairs": [3, 5]}), None, [100, 60])],
        maximize=True,
        upper=pd.Series({"tables": 11, "chairs": inf}),
    ),
    "a computed bound": lambda: workshop(upper=[1e30, 11 * (1 - 2e-16)]),
}


@pytest.mark.parametrize("make", SPELLINGS.values(), ids=SPELLINGS)
def test_each_spelling_is_the_same_program(make):
    assert make().solve().values.tolist() == [7, 11]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": ["a"]}, "objective names '(chairs|tables)', which is none of 'a'"),
        ({"lower": [0, 0, 0]}, "lower has 3 values, and needs 2"),
        ({"lower": [0, inf]}, "lower for 'tables' is inf"),
        ({"upper": np.array([1, np.nan])}, "upper for 'tables' is nan"),
        ({"upper": {"stools": 1}}, "upper names 'stools'"),
        ({"integer": [1, 2]}, "integer for 'tables' is 2"),
        ({"constant": "3"}, "constant is '3', which is not a number"),
        ({"maximize": "yes"}, "maximize"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(mf.InputError, match=message):
        workshop(**options)


def test_a_row_by_label_takes_no_stray_label():
    with pytest.raises(
        mf.InputError, match="constraint 'glue' has a value for 'stools', which is no column"
    ):
        mf.IntegerProgram(GAINS, {"glue": ({"stools": 1}, 0, 1)})


@pytest.mark.parametrize("size", [10**6, 10**12, 10**18, 10**27])
def test_a_wide_range_costs_few_nodes(size):
    rows = [([3, 5], None, 7 * size + 2), ([1, -1], -1, 2)]
    result = mf.IntegerProgram([4, 7], rows, maximize=True, upper=2 * size).solve(node_limit=300)
    near = range(7 * size // 8 - 5, 7 * size // 8 + 5)
    fitting = (
        4 * x + 7 * y
        for x, y in product(near, near)
        if 3 * x + 5 * y <= 7 * size + 2 and -1 <= x - y <= 2
    )
    assert (result.status, result.value) == ("optimal", max(fitting))


def test_small_programs_agree_with_highs():
    statuses = {programs.general(seed).check().status for seed in range(150)}
    assert statuses == {"optimal", "infeasible"}


def test_missing_bounds_are_derived_or_show_a_ray():
    statuses = []
    for seed in range(300):
        own = programs.general(seed, open_ends=0.6)
        result = own.program().solve(threads=1)
        near, far = (
            own._replace(lower=own.lower.clip(-size), upper=own.upper.clip(max=size)).by_highs()
            for size in (2000, 8000)
        )
        expected = (
            near
            if far[1] == (near[1] and pytest.approx(near[1], abs=1e-3))
            else ("unbounded", None)
        )
        assert (result.status, result.value) == (expected[0], expected[1] and round(expected[1])), (
            seed
        )
        assert mf.verify(result)
        statuses.append(result.status)
    assert min(map(statuses.count, ["optimal", "unbounded", "infeasible"])) >= 5


def test_a_column_that_nothing_bounds_is_named():
    """Its rays are level, and too long to be ruled out."""
    matrix = np.random.default_rng(0).integers(10**5, 10**6, (6, 7)) * np.array(
        [1, -1, 1, -1, 1, -1, 1]
    )
    with pytest.raises(
        mf.InputError, match=r"column \d has no bound.* give it a lower and an upper"
    ):
        mf.IntegerProgram(2 * matrix.sum(axis=0), [(2 * matrix, 1, None)], lower=None).solve()


def test_an_infeasible_program_says_why():
    crossed = workshop(lower=[0.2, 0], upper=[0.8, 5]).solve()
    assert (
        crossed.reason == "no whole number lies between the bounds 1/5 and 4/5 of column 'chairs'"
    )
    short = mf.IntegerProgram(GAINS, ROWS | {"orders": ([[0, 1], [1, 0]], [15, 0], None)}).solve()
    assert short.reason.endswith("meet constraint 'wood' and row 0 of constraint 'orders' together")
    assert (
        mf.IntegerProgram([1, 1], [([2, 4], 5, 5)]).solve().reason
        == "no whole values meet all rows together"
    )


def test_other_classes_name_their_constraints_too():
    sets = mf.SetCovering(["a", "b"], [1, 1], constraints={"few": ([1, 1], None, 1)})
    assert "constraint 'few'" in sets.solve().reason
    assert sets.to_program().rows == [("element", "a"), ("element", "b"), "few"]


def test_the_relaxation_is_that_of_highs():
    statuses = set()
    for seed in range(200):
        own = programs.general(seed, open_ends=0.4)
        own = own._replace(most=own.most + 0.5, matrix=own.matrix / [1, 4, 7][seed % 3])
        status, value = own._replace(integer=~own.integer).by_highs()
        relaxed = own.program(constant=3).relax()
        assert (relaxed.status, relaxed.value) == (
            status,
            None if value is None else pytest.approx(value + 3),
        ), seed
        statuses.add(status)
        if status == "optimal":
            duals, reduced = relaxed.duals.round(11), relaxed.reduced_costs.round(9)
            bound = duals[duals > 0] @ own.least[duals > 0] + duals[duals < 0] @ own.most[duals < 0]
            bound += (
                reduced[reduced > 0] @ own.lower[reduced > 0]
                + reduced[reduced < 0] @ own.upper[reduced < 0]
            )
            assert (own.costs @ relaxed.x, bound) == pytest.approx((value, value), abs=1e-6)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_the_best_solutions_go_on_beyond_what_the_best_needs():
    results = mf.IntegerProgram([2, 5], [([1, 1], 1, None)]).solutions(5)
    assert [own.value for own in results] == [2, 4, 5, 6, 7]
    assert all(map(mf.verify, results))


@pytest.mark.parametrize(
    "start",
    [[1, 2], {"tables": 2, "chairs": 1 + 1e-9}, pd.Series({"tables": 2, "chairs": 1})],
    ids=type,
)
def test_a_start_outlives_any_stop(start):
    result = workshop().solve(start=start, time_limit=0, node_limit=0)
    assert (result.status, result.values.tolist()) == ("feasible", [1, 2])
    assert workshop().solve(start=result, node_limit=0).value >= result.value


def test_a_start_may_leave_columns_open():
    assert workshop().solve(start={"tables": 2}, node_limit=0).values.tolist() == [11, 2]
    for start in {"tables": 20}, [0.5, 1], [-1, 0]:
        with pytest.warns(UserWarning, match="start is not a feasible solution"):
            assert workshop().solve(start=start).status == "optimal"


def test_workers_give_the_same_answers():
    mixed = programs.transport(programs.numbers("whole", 0)).program()
    with ProcessPoolExecutor(1) as executor:
        assert mixed.solve(executor=executor).value == mixed.solve().value
    assert mf.IntegerProgram([-1]).solve(executor=Impatient()).status == "unbounded"
    binary = mf.generators.variant_model(12, density=0.3)
    assert binary.to_program().solve(executor=Impatient()).value == binary.solve().value


@pytest.mark.parametrize("problem", SAMPLES, ids=lambda problem: type(problem).__name__)
def test_every_problem_with_a_linear_model_takes_one_more_rule(problem):
    if isinstance(problem, mf.MinFlow | mf.MinPathCover):
        with pytest.raises(mf.InputError, match="has no integer program"):
            problem.to_program()
        return
    best, program = problem.solve(), problem.to_program()
    assert program.labels[: len(problem.labels)] == problem.labels
    again = program.solve(start=best)
    assert (again.value, type(again.value)) == (pytest.approx(best.value), type(best.value))
    without = problem.to_program({"ban": ({best.selected[0]: 1}, 0, 0)}).solve()
    assert without.problem.rows[-1] == "ban"
    assert best.selected[0] not in (without.selected or [])
    assert mf.verify(without)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("values", np.array([5, 13]), "constraint 'wood' is missed"),
        ("values", np.array([-1, 12]), "column 'chairs' is -1, which is beyond its bounds"),
        ("values", np.array([Fraction(1, 2), 12]), "which is not whole"),
        ("values", np.array([0, 12]), "x does not mark"),
        ("values", np.array([5.0, 12.0]), "not an exact number"),
        ("value", 127, "the columns add up to"),
    ],
)
def test_verify_finds_a_changed_field(field, value, message):
    result = workshop().solve()
    vars(result)[field] = value
    with pytest.raises(mf.VerificationError, match=message):
        mf.verify(result)


def test_the_picture_names_rows_and_columns(tmp_path):
    workshop().solve().plot(tmp_path / "plan.svg")
    text = (tmp_path / "plan.svg").read_text()
    assert all(word in text for word in ["wood", "at most 100", "tables"])
