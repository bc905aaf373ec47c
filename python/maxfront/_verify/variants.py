"""Plans of variant models."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.problem import data_of
from .._data.rows import Rows
from .._errors import VerificationError, shown
from .._problems.variants import VariantModel
from .._results.result import VariantResult
from .claims import solution_of
from .searches import check_figures

#: The share of its bound or of its chosen terms by which a row with a computed float may be missed.
TOLERANCE = Fraction(1, 10**12)


def check_variants(problem: VariantModel, result: VariantResult) -> None:
    if result.status == "infeasible":
        return
    data, x = data_of(problem), solution_of(result)
    counts = np.bincount(data.blocks.of[x], minlength=len(data.blocks.labels))
    for block in np.flatnonzero((counts > 1) | (counts + data.blocks.optional < 1)).tolist():
        label = shown(data.blocks.labels[block])
        raise VerificationError(f"{counts[block]} variants of block {label} are selected")
    for group in data.groups:
        check_rows(group, x)
    check_figures(result, data.weights)


def check_rows(rows: Rows, values: NDArray[Any]) -> None:
    """``values`` is a mask, or a number for each item."""
    numbers = rows.numbers
    given, unit = (
        (numbers.units, numbers.unit) if numbers.unrounded is None else (numbers.unrounded, 1)
    )
    for row, (terms, (lower, upper)) in enumerate(zip(rows.spans(), rows.bounds, strict=True)):
        own = values[rows.items[terms]]
        pairs = zip(given[terms][own != 0].tolist(), own[own != 0].tolist(), strict=True)
        chosen = [Fraction(coefficient) * value for coefficient, value in pairs]
        total = sum(chosen) * unit
        for bound, outward in [(lower, -1), (upper, 1)]:
            if bound is None:
                continue
            allowed = Fraction(0)
            if isinstance(bound, float) or not numbers.exact:
                allowed = TOLERANCE * max(sum(map(abs, chosen)) * unit, abs(Fraction(bound)))
            if outward * (total - Fraction(bound)) > allowed:
                raise VerificationError(
                    f"{rows.name(row)} is missed: the total is {float(total):g}"
                )
