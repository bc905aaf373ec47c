"""Plans of variant models."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from .._data.arrays import Mask
from .._data.problem import data_of
from .._data.rows import Rows
from .._errors import VerificationError, shown
from .._problems.variants import VariantModel
from .._results.result import VariantResult
from .claims import solution_of
from .searches import check_figures

#: The share of its bound or of its chosen terms by which a row with a computed float may be missed.
_TOLERANCE = Fraction(1, 10**12)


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


def check_rows(rows: Rows, x: Mask) -> None:
    numbers = rows.numbers
    given, unit = (
        (numbers.units, numbers.unit) if numbers.unrounded is None else (numbers.unrounded, 1)
    )
    for row, (terms, (lower, upper)) in enumerate(zip(rows.spans(), rows.bounds, strict=True)):
        chosen = list(map(Fraction, given[terms][x[rows.items[terms]]].tolist()))
        total = sum(chosen) * unit
        for bound, outward in [(lower, -1), (upper, 1)]:
            if bound is None:
                continue
            allowed = Fraction(0)
            if isinstance(bound, float) or not numbers.exact:
                allowed = _TOLERANCE * max(sum(map(abs, chosen)) * unit, abs(Fraction(bound)))
            if outward * (total - Fraction(bound)) > allowed:
                raise VerificationError(
                    f"{rows.name(row)} is missed: the total is {float(total):g}"
                )
