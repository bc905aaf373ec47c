"""The rows of a problem decide who searches it, not its class or its spelling."""

import numpy as np
import pytest
from scipy import sparse

import maxfront as mf
from maxfront._data.problem import data_of
from maxfront._problems.interface import linear_model_of
from searches import Impatient

RANDOM = np.random.default_rng(0)
PACKING = mf.generators.four_regular_packing(90)
PARTITION = mf.generators.set_partitioning(30, 600, 0.2)
CLOSURE = mf.MaxClosure(
    np.sort(RANDOM.integers(0, 300, (900, 2))), RANDOM.integers(-9, 10, 300), nodes=300
)
VARIANTS = mf.generators.variant_model(15, density=0.3)


def arrays(problem):
    """The gains, the matrix and its bounds."""
    data, rows = data_of(problem), linear_model_of(problem).matrix
    matrix = sparse.csr_array((rows.coefficients.array().astype(float), (rows.rows, rows.columns)))
    least, most = np.array(rows.bounds, float).T
    return (
        data.weights.gains(data.maximize),
        matrix,
        np.nan_to_num(least, nan=-np.inf),
        np.nan_to_num(most, nan=np.inf),
    )


def disguised(*problems):
    """Side by side, shuffled, with rows that are scaled or negated, and with a constant."""
    gains, matrices, least, most = zip(*map(arrays, problems), strict=True)
    gains, matrix = np.concatenate(gains), sparse.block_diag(matrices, format="csr")
    factors = RANDOM.choice([1, -1, 0.5, -3], matrix.shape[0])
    ends = np.sort([np.concatenate(least) * factors, np.concatenate(most) * factors], axis=0)
    rows, columns = map(RANDOM.permutation, matrix.shape)
    matrix = (sparse.diags_array(factors) @ matrix).tocsr()[rows][:, columns]
    return mf.IntegerProgram(
        gains[columns], [(matrix, *ends[:, rows])], maximize=True, upper=1, constant=5
    )


def gain(problem):
    return problem.solve().value * (1 if data_of(problem).maximize else -1)


@pytest.mark.parametrize(
    ("problem", "technique"),
    [
        (PACKING, "bitset_search"),
        (PARTITION, "exact_cover"),
        (VARIANTS, "gub_branching"),
        (CLOSURE, "structure_detection"),
    ],
    ids=repr,
)
def test_a_plain_program_gets_the_search_of_its_structure(problem, technique):
    result = disguised(problem).solve(threads=1)
    assert (result.status, result.value) == ("optimal", gain(problem) + 5)
    assert technique in result.stats.techniques
    assert mf.verify(result)


def test_each_component_gets_its_own():
    result = disguised(PACKING, PARTITION, CLOSURE, VARIANTS).solve(threads=1)
    assert result.value == sum(map(gain, [PACKING, PARTITION, CLOSURE, VARIANTS])) + 5
    assert {"bitset_search", "exact_cover", "gub_branching"} <= result.stats.techniques.keys()
    assert mf.verify(result)


def test_a_packing_is_one_in_any_class():
    gains, matrix, _, _ = arrays(PACKING)
    count, best = len(gains), gain(PACKING)
    problems = {
        mf.SetPacking(matrix, gains): best,
        mf.SetCovering(matrix, gains): gains.sum() - best,
        mf.VariantModel(range(count), gains, matrix.T, maximize=True, upper=1, optional=True): best,
    }
    for problem, value in problems.items():
        results = problem.solutions(3, threads=1)
        assert results[0].value == value == problem.solve(executor=Impatient()).value
        assert "bitset_search" in results[0].stats.techniques
        assert all(map(mf.verify, results))


def test_gap_and_progress_are_those_of_the_program_itself():
    """The search is for the packing that a cover leaves out."""
    gains, matrix, _, _ = arrays(mf.generators.four_regular_packing(600))
    seen, cover = [], mf.IntegerProgram(gains, [(matrix, 1, None)], constant=1000)
    result = cover.solve(gap=0.2, progress=seen.append, threads=1)
    assert (result.stop_reason, seen[-1].value) == ("gap", result.value)
    assert 0 < result.gap <= 0.2
    assert mf.verify(result)


def test_long_packing_rows_are_also_searched_as_a_graph():
    """Words of eight bits that differ in three places at least."""
    words = np.arange(256)
    is_near = np.isin(words[:, None] ^ words, [0, *2 ** np.arange(8)])
    result = mf.IntegerProgram([1] * 256, [(is_near, None, 1)], maximize=True).solve(
        node_limit=3000, threads=1
    )
    assert "search_as_graph" in result.stats.techniques
    assert result.value <= 20 <= result.bound
    assert mf.verify(result)
