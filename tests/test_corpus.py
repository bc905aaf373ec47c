import gzip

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


@pytest.mark.parametrize(
    ("file", "shape", "size", "value", "sizes"),
    [
        ("bauxitemed.dat.gz", (26, 120, 120), 1, 28416592, [74412, 124764]),
        ("sim2d76.dat", (40, 1, 75), 1, 295932, [945, 946]),
        ("mclaughlin.dat.gz", (68, 296, 140), (25, 25, 20), None, [294805]),
    ],
)
def test_block_models_give_their_published_pits(file, shape, size, value, sizes):
    with (gzip.open if file.endswith(".gz") else open)(CORPUS / "closure" / file) as lines:
        problem = mf.MaxClosure.from_blocks(np.loadtxt(lines, np.int64).reshape(shape), size=size)
    for prefer, count in zip(["smallest", "largest"], sizes, strict=False):
        result = problem.solve(prefer=prefer)
        assert (result.value, result.x.sum()) == (value or result.value, count)
        assert mf.verify(result)


@pytest.mark.parametrize(("name", "lp"), [("newman1", 24486184), ("kd", 409498555)])
def test_mine_schedules_come_close_to_the_published_lp_bound(name, lp):
    result = mf.read(CORPUS / "closure" / f"{name}.cpit.gz").solve(gap=0.02, threads=1)
    assert 0.98 * lp <= result.value <= result.bound <= 1.0001 * lp
    assert mf.verify(result)


@pytest.mark.parametrize("entry", entries(lambda row: row["problem"] in ("front", "antichain")))
def test_the_duals_reach_the_same_optima(entry):
    dual = {"front": "flow", "antichain": "paths"}[entry["problem"]]
    result = mf.read(CORPUS / entry["file"], dual).solve()
    assert (result.status, result.value) == ("optimal", int(entry["value"]))
    if len(result.x) < 100_000:
        assert mf.verify(result)
