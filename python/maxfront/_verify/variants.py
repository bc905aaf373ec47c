"""Plans of variant models."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._data.problem import data_of
from .._data.rows import Pair, Rows
from .._data.variants import VariantData
from .._errors import VerificationError, shown
from .._problems.variants import VariantModel
from .._results.result import Result, VariantResult
from .claims import require, solution_of
from .searches import check_bound, check_figures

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
    if data.is_plain:
        for group in data.groups:
            check_rows(group, x)
        check_figures(result, data.weights)
    else:
        check_net_value(result, x, *_penalties(data, x))


def _penalties(data: VariantData, x: NDArray[Any]) -> tuple[Fraction, Fraction]:
    """What the plan pays for its soft limits, and the size of the terms that this comes from."""
    rows = [own for group in data.groups for own in _totals(group, x)]
    upper_ends = [[(at, 1) for at in chain] for chain in data.carry]
    others = {(at, side) for at in range(len(rows)) for side in (0, 1)}.difference(*upper_ends)
    paid = paid_size = Fraction(0)
    for chain in [*upper_ends, *([end] for end in sorted(others))]:
        left, size, is_computed = Fraction(0), Fraction(0), False
        for at, side in chain:
            row = rows[at]
            if (bound := row.bounds[side]) is None:
                break
            left += (Fraction(bound) - row.total) * (1 if side else -1)
            size += max(row.size, abs(Fraction(bound)))
            is_computed |= row.is_computed or isinstance(bound, float)
            if at in data.penalties:
                price = Fraction(data.penalties[at])
                paid_size += price * size
                if left < 0:
                    paid, left = paid - price * left, Fraction(0)
            elif -left > TOLERANCE * size * is_computed:
                raise row.fault()
    return paid, paid_size


def check_net_value(result: Result, levels: NDArray[Any], paid: Fraction, size: Fraction) -> None:
    """Checks that the value is that of the items, after what is ``paid``."""
    data = data_of(result.problem)
    require(not levels[data.weights.infinite].any(), "a forbidden item is selected")
    pairs = zip(data.weights.unscaled(), levels.tolist(), strict=True)
    terms = [Fraction(weight) * level for weight, level in pairs if level]
    expected = sum(terms) + (-paid if data.maximize else paid)
    assert result.value is not None
    is_right = result.value == (float(expected) if isinstance(result.value, float) else expected)
    noise = TOLERANCE * (size + sum(map(abs, terms))) * (not data.exact)
    require(
        is_right or abs(Fraction(result.value) - expected) <= noise,
        f"the value is {result.value}, but the plan with its penalties is worth {float(expected)}",
    )
    check_bound(result)


class _Total(NamedTuple):
    rows: Rows
    row: int
    total: Fraction
    #: The sum of the terms without their signs.
    size: Fraction

    @property
    def bounds(self) -> Pair:
        return self.rows.bounds[self.row]

    @property
    def is_computed(self) -> bool:
        return not self.rows.numbers.exact

    def fault(self) -> VerificationError:
        name = self.rows.name(self.row)
        return VerificationError(f"{name} is missed: the total is {float(self.total):g}")


def _totals(rows: Rows, values: NDArray[Any]) -> Iterator[_Total]:
    numbers = rows.numbers
    given, unit = (
        (numbers.units, numbers.unit) if numbers.unrounded is None else (numbers.unrounded, 1)
    )
    for row, terms in enumerate(rows.spans()):
        own = values[rows.items[terms]]
        pairs = zip(given[terms][own != 0].tolist(), own[own != 0].tolist(), strict=True)
        chosen = [Fraction(coefficient) * value for coefficient, value in pairs]
        yield _Total(
            rows, row, Fraction(sum(chosen) * unit), Fraction(sum(map(abs, chosen)) * unit)
        )


def check_rows(rows: Rows, values: NDArray[Any]) -> None:
    """``values`` is a mask, or a number for each item."""
    for row in _totals(rows, values):
        for bound, outward in zip(row.bounds, (-1, 1), strict=True):
            if bound is None:
                continue
            allowed = Fraction(0)
            if isinstance(bound, float) or row.is_computed:
                allowed = TOLERANCE * max(row.size, abs(Fraction(bound)))
            if outward * (row.total - Fraction(bound)) > allowed:
                raise row.fault()
