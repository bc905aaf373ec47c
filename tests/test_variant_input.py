"""What variant models take, and how their answers read."""

import json
import math
import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint

import maxfront as mf

METHODS = ["auto", "lagrangian", "two_group", "series"]
BLOCK, VALUE, USAGE = list("aabb"), [5, 3, 4, 1], [[4, 0], [1, 2], [2, 1], [0, 0]]


def small(usage=USAGE, block=BLOCK, value=VALUE, **arguments):
    return mf.VariantModel(block, value, usage, **{"maximize": True, "upper": 5} | arguments)


def singles(value, usage, **arguments):
    return mf.VariantModel(range(len(usage)), value, usage, maximize=True, **arguments)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", ["e-9", "", "e21"])
def test_the_scale_of_values_does_not_matter(scale, method):
    losses = [float(f"{loss}{scale}") for loss in (3, 1, 5, 1, 4, 1)]
    model = mf.VariantModel(list("aabbcc"), losses, [4, 8] * 3, maximize=False, upper=16)
    result = model.solve(method)
    assert (result.status, result.value, result.exact) == ("optimal", float(f"8{scale}"), True)


@pytest.mark.parametrize("method", METHODS)
def test_rows_have_no_tolerance_beyond_that_of_computed_floats(method):
    assert singles(1, [0.5, 0.50000001], upper=1, optional=True).solve(method).value == 1
    large = singles([2, 2, 1], [6e9, 4e9 + 5, 1e10 / 3], upper=1e10, optional=True)
    assert large.solve(method).value == 3
    beside_huge = singles([1] * 5, [1e9] + [1 / 3] * 4, upper=0.99999, optional=True)
    assert singles(1, [1 / 3, 1 / 3, 1e12, 1e12], upper=0.5, optional=True).solve(method).value == 1
    assert beside_huge.solve(method).value == 2


@pytest.mark.parametrize("count", [3, 51, 7001])
@pytest.mark.parametrize("optional", [False, True])
def test_computed_floats_add_up(count, optional):
    result = singles(-1, [1 / count] * count, lower=1, upper=1, optional=optional).solve()
    assert (result.status, result.value, result.exact) == ("optimal", -count, False)
    assert result.usage == pytest.approx([1])
    assert mf.verify(result)


def test_a_computed_side_is_met_by_what_it_stands_for():
    result = singles(1, [0.7] * 4, upper=0.7 * 3, optional=True).solve()
    assert (result.value, result.exact, mf.verify(result)) == (3, False, True)
    assert singles(1, [0.1, 0.2], upper=0.3, optional=True).solve().usage.tolist() == [0.3]


def test_equal_blocks_are_not_told_apart():
    result = singles(1, [2] * 60, upper=41, optional=True).solve()
    assert (result.status, result.value, result.stats.nodes) == ("optimal", 20, 1)
    kinds = [[70, 31], [52, 47], [33, 71]] * 40
    result = singles([101, 100, 103] * 40, kinds, upper=[2003, 2011], optional=True).solve()
    counts = np.indices((41, 41, 41)).reshape(3, -1).T
    fitting = counts[(counts @ kinds[:3] <= [2003, 2011]).all(axis=1)]
    assert result.value == (fitting @ [101, 100, 103]).max()
    assert result.stats.nodes < 2000


@pytest.mark.parametrize(
    "form",
    [np.array, np.asfortranarray, sparse.csr_array, sparse.coo_matrix, pd.DataFrame, np.float32]
    + [
        lambda rows, kind=kind: [list(map(kind, row)) for row in rows]
        for kind in (Decimal, Fraction)
    ]
    + [lambda rows: pl.DataFrame(rows, orient="row"), lambda rows: pd.DataFrame(rows).iloc[::-1]],
)
def test_every_form_of_usage_gives_the_same_plan(form):
    result = small(form(USAGE), block=pd.Series(BLOCK)).solve()
    assert (result.value, result.selected, result.choice) == (7, [1, 2], {"a": 1, "b": 2})
    assert [result.usage[key] for key in result.problem.resources] == [3, 3]


@pytest.mark.parametrize(
    "constraint",
    [
        ([0, 1, 1, 0], None, 1),
        ([[0, -1, -1, 0], [1, 1, 1, 1]], [-1.5, -math.inf], None),
        LinearConstraint(sparse.csr_array([[0, 0.5, 0.5, 0]]), ub=0.9),
    ],
)
def test_constraints(constraint):
    model = small(constraints=[constraint])
    assert model.solve().selected == [0, 3]
    assert len(model.relax().constraint_duals) >= 1


def test_pandas_objects_are_matched_by_their_index():
    block, value = pd.Series(["a", "a"], ["p", "q"]), pd.Series([9, 1], ["p", "q"])
    costs = pd.DataFrame({2027: [1, 100]}, ["q", "p"])
    models = [
        mf.VariantModel(block, value, usage, maximize=True, upper=5)
        for usage in (costs, costs[2027])
    ]
    models += [
        mf.VariantModel(block, value, [0, 0], maximize=True, constraints=[(row, None, 5)])
        for row in (costs.T, costs[2027])
    ]
    models += [
        mf.CapitalInvestment(block, value, costs, np.ones((2, 1, 1)), budget={2027: 5}, demand=0)
    ]
    assert [model.solve().selected for model in models] == [["q"]] * 5


def test_an_empty_table_keeps_its_limits():
    assert (
        from_frame(pd.DataFrame(TABLE).iloc[:0], lower={"jobs": 5}).solve().status == "infeasible"
    )


def test_optional_blocks_and_forbidden_variants():
    result = small(value=[5, 3, -4, -1], optional=[False, True]).solve()
    assert result.choice == {"a": 0, "b": None}
    assert small(value=[5, math.inf, 4, 9], maximize=False).solve().selected == [0, 3]
    void = small(value=[-math.inf, -math.inf, 4, 1])
    assert void.solve().reason == void.relax().reason == "every variant of block 'a' is forbidden"
    assert mf.VariantModel([], [], [], maximize=True).solve().value == 0


TABLE = {
    "plant": ["north", "north", "south", "south"],
    "plan": ["n1", "n2", "s1", "s2"],
    "size": ["small", "large", "small", "large"],
    "profit": [1.5, 4.25, 2.0, 5.0],
    "cost": [1, 3, 1, 4],
    "jobs": [1, 5, 2, 6],
    "land": [1, 1, 1, 1],
}


def from_frame(frame=None, **arguments):
    given = {"block": "plant", "value": "profit", "maximize": True, "variant": "plan"} | arguments
    return mf.VariantModel.from_frame(pd.DataFrame(TABLE) if frame is None else frame, **given)


@pytest.mark.parametrize("library", [pd, pl])
def test_a_table_reads_by_its_own_names(library):
    result = from_frame(library.DataFrame(TABLE), upper={"cost": 5}, lower={"jobs": 3}).solve()
    assert (result.value, result.choice) == (6.5, {"north": "n1", "south": "s2"})
    assert result.usage == {"cost": 5, "jobs": 7}
    assert result.to_frame()["variant"].tolist() == ["n1", "s2"]
    plain = json.loads(json.dumps(pickle.loads(pickle.dumps(result)).to_dict()))
    assert (plain["problem"], plain["choice"], plain["usage"]) == (
        "variants",
        result.choice,
        result.usage,
    )


def test_variants_are_named_by_the_index_or_within_their_block():
    indexed = pd.DataFrame(TABLE).set_index("plan")
    assert from_frame(indexed, variant=None).solve().selected == ["n2", "s2"]
    model = from_frame(variant="size", excludes=[(("north", "large"), ("south", "large"))])
    assert model.solve().choice == {"north": "small", "south": "large"}


def test_rules():
    assert from_frame(excludes=[("n2", "s2")]).solve().selected == ["n1", "s2"]
    assert from_frame(requires=[("s2", "n1"), ("n1", "s1")]).solve().selected == ["n2", "s1"]


def test_an_infeasible_model_names_the_rows_to_blame():
    reason = from_frame(upper={"cost": 3, "land": 2}, lower={"jobs": 9}).solve().reason
    assert "'cost'" in reason
    assert "'jobs'" in reason
    assert "land" not in reason
    alone = from_frame(upper={"cost": 9, "land": 1}).solve()
    assert (alone.status, alone.bound, alone.choice) == ("infeasible", -math.inf, None)
    assert alone.reason == "no choice of variants meets the limit on resource 'land'"
    ruled = from_frame(lower={"jobs": 11}, excludes=[("n2", "s2")]).solve()
    assert "the rule that 'n2' excludes 's2'" in ruled.reason
    assert "resource 0" in small(lower=3, upper=2).solve().reason
    assert "fractions" in singles(1, [3, 5, 9], lower=7, upper=7, optional=True).solve().reason


def test_a_stop_just_after_the_proof_does_not_wait_for_the_rows_to_blame(monkeypatch):
    usage = np.random.default_rng(0).integers(0, 100, 20_000)
    model = mf.VariantModel(
        np.arange(20_000) // 10, 1, np.c_[usage, 100 - usage], upper=99_000, maximize=True
    )
    assert "resource 1" in model.solve().reason
    search = mf.VariantModel._search

    def stopped_by(reason):
        return lambda *given: replace(search(*given), stop_reason=reason)

    monkeypatch.setattr(mf.VariantModel, "_search", stopped_by("interrupt"))
    with pytest.raises(mf.Interrupted) as caught:
        model.solve()
    monkeypatch.setattr(mf.VariantModel, "_search", stopped_by("callback"))
    for result in caught.value.result, model.solve():
        assert (result.status, result.reason) == ("infeasible", "no choice meets all constraints")


def test_capital_investment():
    investment, output = [[0.1, 0.2], [0.3, 0.3], [0.2, 0.0]], [[[1, 1]], [[2, 3]], [[0, 1]]]
    limits = {"budget": [0.5, 0.3], "demand": [[1, 2]], "total_budget": 0.5}
    result = mf.CapitalInvestment(list("aab"), [3, 9, 1], investment, output, **limits).solve()
    assert (result.value, result.exact, result.usage["total_budget"]) == (4, True, 0.5)
    limits["demand"] = [[2, 2]]
    reason = mf.CapitalInvestment(list("aab"), 1, investment, output, **limits).solve().reason
    assert reason.endswith("the total budget and the demand for product 0 in period 0 together")


def test_a_start_counts_only_if_it_is_feasible():
    assert small().solve(start=[1, 3], node_limit=0).value == 4
    for start in ([0, 2], [1], [0, 1, 3]):
        with pytest.warns(UserWarning, match="not a feasible"):
            assert small().solve(start=start, node_limit=0).status == "unknown"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: small(USAGE[:3]), r"a row for each of the 4 variants, and its shape is \(3, 2\)"),
        (lambda: small([]), "a row for each of the 4 variants"),
        (lambda: small([[1, 2], [1], [1], [1]]), "differ in length"),
        (lambda: small([[1, 2], [1, math.nan], [1, 1], [1, 1]]), "for 1 in .* resource 1 is nan"),
        (lambda: small([1, None, 1, 1]), "None, which is not a number"),
        (lambda: small([1, pd.NA, 1, 1]), "<NA>, which is not a number"),
        (lambda: small(np.arange(4).astype("m8[ns]")), "dates or durations"),
        (lambda: small(value=[10**400] * 4).relax(), "too large"),
        (lambda: small(sparse.csr_array((4, 10_001))).solve("series"), "10,001 rows"),
        (lambda: small([1, math.inf, 1, 1]), "must be finite"),
        (lambda: small(upper=[1, 2, 3]), "upper has 3 values, and needs 2"),
        (lambda: small(upper=math.nan), "upper for 0 is nan"),
        (lambda: small(lower=math.inf), "lower for 0 is inf"),
        (lambda: small(value=[1, 2, 3, math.inf]), "value of variant 3 is inf"),
        (lambda: small(block=["a", None, "b", "b"]), "None at position 1"),
        (lambda: small(optional=[True]), "1 flags for 2 blocks"),
        (lambda: small(optional=["a"]), "optional must be"),
        (lambda: small(maximize="no"), "maximize must be"),
        (lambda: small(constraints=[([1, 1], 0, 1)]), "constraint 0 needs a column for each"),
        (lambda: small().solve(min_variants=3), "needs the method 'reduced' or 'series'"),
        (lambda: small().reduce(1, 3), "min_variants must be a whole number from 2"),
        (lambda: small().reduce(3, 2), "max_variants must be a whole number from 3"),
        (lambda: small().grow(lambda _: ("c", 1, [1, 1]), 9), "'c', which is no block"),
        (lambda: small().grow(lambda _: ("a", 1, [1]), 9), "has 1 values, and needs 2"),
        (lambda: from_frame(upper={"costs": 1}), "'costs', which the frame lacks; it has 'plant'"),
        (lambda: from_frame(upper={"size": 1}), "row 0: size is 'small', which is not a number"),
        (
            lambda: from_frame(variant="land"),
            "row 1: land is '1', as it is for the same block in row 0",
        ),
        (lambda: from_frame(requires=[("n1", "w")]), "'w', which is no variant"),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(mf.InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("x", "message"),
    [("1010", "resource 0 is missed"), ("1101", "2 variants"), ("0100", "0 variants")],
)
def test_verify_refuses_wrong_plans(x, message):
    result, x = small().solve(), np.array(list(x)) == "1"
    forged = type(result)(**{k: v for k, v in vars(result).items() if k != "x"}, x=x)
    with pytest.raises(mf.VerificationError, match=message):
        mf.verify(forged)
