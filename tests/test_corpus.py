import gzip
from itertools import product

import numpy as np
import pytest

import maxfront as mf
from corpus import CORPUS, entries, needs_corpus

pytestmark = needs_corpus

SOLVED = {"front", "closure", "antichain", "peak-disk", "peak-memory"}


@pytest.mark.parametrize(
    "entry", entries(lambda row: row["problem"] in SOLVED and row["format"] != "block-grid")
)
def test_known_optima_are_reached_and_proved(entry):
    result = mf.read(CORPUS / entry["file"], entry["problem"]).solve()
    assert (result.status, result.exact) == ("optimal", True)
    assert result.value == pytest.approx(float(entry["value"]), abs=1e-5, rel=0)
    assert mf.verify(result)


@pytest.mark.parametrize("entry", entries(lambda row: row["format"] == "dimacs-flow"))
def test_flow_samples_are_proved(entry):
    assert mf.verify(mf.read(CORPUS / entry["file"]).solve())


def mirrored(x, y, z):
    return {(x * sx, y * sy, z) for sx, sy in product([1, -1], repeat=2)}


SLOPE = [(0, 0, 1), (1, 0, 1), (0, 1, 1), (2, 2, 3), (3, 4, 5), (4, 3, 5)]


@pytest.mark.parametrize(
    ("file", "shape", "slope", "value", "sizes"),
    [
        ("bauxitemed.dat.gz", (120, 120, 26), SLOPE, 28416592, [74412, 124764]),
        ("sim2d76.dat", (75, 1, 40), SLOPE[:2], 295932, [945, 946]),
    ],
)
def test_block_models_give_their_published_pits(file, shape, slope, value, sizes):
    with (gzip.open if file.endswith(".gz") else open)(CORPUS / "closure" / file) as lines:
        values = np.loadtxt(lines, np.int64)
    places = np.column_stack(np.unravel_index(np.arange(len(values)), shape, order="F"))
    arcs = []
    for offset in set().union(*(mirrored(*offset) for offset in slope)):
        above = places + offset
        blocks = np.flatnonzero(((above >= 0) & (above < shape)).all(axis=1))
        arcs.append([np.ravel_multi_index(above[blocks].T, shape, order="F"), blocks])
    problem = mf.MaxClosure(np.hstack(arcs).T, values)
    for prefer, size in zip(["smallest", "largest"], sizes, strict=True):
        result = problem.solve(prefer=prefer)
        assert (result.value, len(result.selected)) == (value, size)
        assert mf.verify(result)


@pytest.mark.parametrize("entry", entries(lambda row: row["problem"] in ("front", "antichain")))
def test_the_duals_reach_the_same_optima(entry):
    dual = {"front": "flow", "antichain": "paths"}[entry["problem"]]
    result = mf.read(CORPUS / entry["file"], dual).solve()
    assert (result.status, result.value) == ("optimal", int(entry["value"]))
    if len(result.x) < 100_000:
        assert mf.verify(result)
