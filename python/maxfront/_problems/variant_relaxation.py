"""The linear relaxation of a variant model, in the user's units."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.linear import LinearModel
from .._data.rows import weighted_sum
from .._data.variants import VariantData
from .._results.relaxation import Relaxation, without_optimum


def relaxation(data: VariantData) -> Relaxation:
    values, answer = data.weights.floats(), _core.relax_variants(data.core)
    if not isinstance(answer, tuple):
        return without_optimum(answer, data.reason)
    x, duals = answer[0].clip(0, 1), data.duals(answer[1])
    return _completed(data, float(values @ x), x, duals)


def from_program(data: VariantData, model: LinearModel, relaxed: Relaxation) -> Relaxation:
    """From that of its linear model. A limit's dual is the sum over the rows that state it."""
    if relaxed.x is None or relaxed.duals is None or relaxed.value is None:
        return relaxed
    rows = range(first := len(data.blocks.labels), first + len(data.limits))
    stating = [{own for side in (0, 1) for own, _ in model.ends(row, side)} for row in rows]
    duals = np.array([relaxed.duals[list(own)].sum() for own in stating])
    return _completed(data, relaxed.value, relaxed.x[: len(data.labels)], duals)


def _completed(
    data: VariantData, value: float, x: NDArray[np.float64], duals: NDArray[np.float64]
) -> Relaxation:
    sense = 1 if data.maximize else -1
    gains = sense * (data.weights.floats() - weighted_sum(data.groups, duals, len(x)))
    gains[data.weights.infinite] = -np.inf
    best = np.where(data.blocks.optional, 0.0, -np.inf)
    np.maximum.at(best, data.blocks.of, gains)
    return Relaxation(
        status="optimal",
        value=value,
        x=x,
        duals=duals[: len(data.resources)],
        constraint_duals=duals[len(data.resources) :],
        block_duals=sense * best + 0.0,
        reduced_costs=sense * (gains - best[data.blocks.of]) + 0.0,
    )
