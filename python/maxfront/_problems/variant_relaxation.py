"""The linear relaxation of a variant model, in the user's units."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._data.rows import weighted_sum
from .._data.variants import VariantData
from .._results.relaxation import Relaxation, without_optimum


def relaxation(data: VariantData) -> Relaxation:
    values, sense = data.weights.floats(), 1 if data.maximize else -1
    answer = _core.relax_variants(data.core)
    if not isinstance(answer, tuple):
        return without_optimum(answer, data.reason)
    x, duals = answer[0].clip(0, 1), data.duals(answer[1])
    gains = sense * (values - weighted_sum(data.groups, duals, len(x)))
    gains[data.weights.infinite] = -np.inf
    best = np.where(data.blocks.optional, 0.0, -np.inf)
    np.maximum.at(best, data.blocks.of, gains)
    return Relaxation(
        status="optimal",
        value=float(values @ x),
        x=x,
        duals=duals[: len(data.resources)],
        constraint_duals=duals[len(data.resources) :],
        block_duals=sense * best + 0.0,
        reduced_costs=sense * (gains - best[data.blocks.of]) + 0.0,
    )
