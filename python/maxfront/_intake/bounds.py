"""Puts the lower and upper bounds of a flow on one scale."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .. import _core
from .._arrays import Units
from .._errors import InputError
from .._numbers import Numbers, as_units

#: The share of a unit below which a rounding error is taken for the float's own noise.
_NOISE = 1e-3


def on_one_scale(lower: Numbers, upper: Numbers | None) -> tuple[Numbers, Numbers | None]:
    """The same bounds in one unit and kind. The upper ones are ``None`` if none is finite."""
    if upper is None or len(upper.infinite) == len(upper):
        if lower.units.dtype == object:
            _check_total([(lower, 1)])
        return lower, None
    # Whole upper bounds say nothing by their kind: a single `inf` makes floats of them.
    whole = upper.exact and upper.unit.denominator == 1
    kinds = {lower.kind, int if whole else upper.kind}
    kind = float if float in kinds else Fraction if Fraction in kinds else int

    units = Fraction(lower.unit), Fraction(upper.unit)
    unit = Fraction(
        math.gcd(*(u.numerator for u in units)), math.lcm(*(u.denominator for u in units))
    )
    factors = [(lower, int(units[0] / unit)), (upper, int(units[1] / unit))]
    _check_total(factors)
    common = unit.numerator if unit.denominator == 1 else unit
    lower, upper = (
        replace(bounds, units=_times(_loosened(bounds, outward), factor), unit=common, kind=kind)
        for (bounds, factor), outward in zip(factors, [-1, 1], strict=True)
    )
    return lower, upper


def _loosened(bounds: Numbers, outward: int) -> Units:
    """Rounded bounds are rounded outward, so that rounding alone makes no flow infeasible."""
    if bounds.unrounded is None:
        return bounds.units
    lost = bounds.unrounded.astype(np.float64) / float(bounds.unit) - bounds.units.astype(
        np.float64
    )
    loosened: Units = bounds.units + outward * (outward * lost > _NOISE)
    return loosened


def _times(units: Units, factor: int) -> Units:
    if int(units.max(initial=1)) * factor < 2**63 and factor < 2**63:
        return units * factor
    return as_units((units.astype(object) * factor).tolist())


def _check_total(factors: list[tuple[Numbers, int]]) -> None:
    total = sum(int(bounds.units.sum(dtype=np.float64)) * factor for bounds, factor in factors)
    if total >= _core.MAX_BOUNDS_TOTAL // 2:
        raise InputError(
            "the bounds span too many digits to be added exactly; "
            "for an arc without an upper bound, use inf rather than a huge number"
        )
