"""Smaller and larger variant models: procedures P4.1 and P4.2."""

import numpy as np
import pytest

import maxfront as mf
from plans import random_plans


def test_a_reduced_model_is_a_part_of_the_whole():
    for seed in range(200):
        plans = random_plans(seed, size=7)
        model = plans.model()
        most = len(model.blocks) + seed % 9
        reduced = model.reduce(len(model.blocks), most)
        kept = list(reduced.labels)
        assert len(kept) == min(most, len(model.labels))
        part = plans._replace(
            block=plans.block[kept], value=plans.value[kept], usage=plans.usage[kept]
        )
        assert reduced.solve().value == [*part.values_by_enumeration(), None][0]


def test_two_fifths_of_the_variants_mostly_hold_an_optimum():
    models = [mf.generators.variant_model(density=0.7, seed=seed) for seed in range(20)]
    assert sum(m.reduce(30, 40).solve().value == m.solve().value for m in models) >= 15


@pytest.mark.parametrize("sense", [1, -1])
def test_a_grown_model_beats_as_many_arbitrary_variants(sense):
    for seed in range(4):
        random = np.random.default_rng(seed)
        usage, block = random.integers(0, 500, (200, 3)), np.arange(200) % 5
        value = sense * (usage.sum(axis=1) + random.integers(0, 600, 200)) / 4
        limits = {"maximize": sense > 0, "upper": 900.5, "optional": True}

        def propose(duals, value=value, usage=usage, block=block):
            gains = sense * (value - usage @ duals)
            return [(block[at], value[at], usage[at], f"v{at}") for at in np.argsort(-gains)[:30]]

        start = mf.VariantModel(block[:5], value[:5], usage[:5], **limits)
        grown = start.grow(propose, 40)
        assert len(set(grown.labels)) == len(grown.labels) <= 40
        assert list(grown.labels)[:5] == list(start.labels)
        result = grown.solve()
        chosen = [int(str(label).lstrip("v")) for label in result.selected]
        assert (result.value, result.exact) == (value[chosen].sum(), True)
        assert result.usage.tolist() == usage[chosen].sum(axis=0).tolist()
        first = mf.VariantModel(block[:40], value[:40], usage[:40], **limits).solve()
        assert abs(result.value) > abs(first.value)


def test_growth_stops_after_a_series_that_adds_nothing():
    model, calls = mf.generators.variant_model(), []
    assert len(model.grow(calls.append, 200, trials=7).labels) == 100
    assert len(calls) == 7
    with pytest.raises(ZeroDivisionError):
        model.grow(lambda _: 1 / 0, 200)
