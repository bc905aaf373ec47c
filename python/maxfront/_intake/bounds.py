"""Puts the lower and upper bounds of a flow on one scale."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .. import _core
from .._data.arrays import Units
from .._data.numbers import Numbers, as_units
from .._errors import InputError

#: Computed bounds keep this many digits, beyond their first.
_DIGITS = 13
#: The share of a lower bound that is taken for its float's own error. An upper one has room for it.
_NOISE = 4e-16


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

    total = sum(int(own.units.sum(dtype=np.float64)) * own.unit for own in (lower, upper))
    lower, upper = _loosened(lower, -1, total), _loosened(upper, 1, total)
    units = Fraction(lower.unit), Fraction(upper.unit)
    unit = Fraction(
        math.gcd(*(u.numerator for u in units)), math.lcm(*(u.denominator for u in units))
    )
    factors = [(lower, int(units[0] / unit)), (upper, int(units[1] / unit))]
    _check_total(factors)
    common = unit.numerator if unit.denominator == 1 else unit
    lower, upper = (
        replace(bounds, units=_times(bounds.units, factor), unit=common, kind=kind)
        for bounds, factor in factors
    )
    return lower, upper


def _loosened(bounds: Numbers, outward: int, total: int | Fraction) -> Numbers:
    """Computed bounds are rounded outward, so that their noise alone makes no flow infeasible.

    The least of them lose digits, if that lets all bounds be added up to their ``total``.
    """
    if bounds.unrounded is None or not bounds.unrounded.any():
        return bounds
    given = bounds.unrounded.astype(np.float64)
    own = np.floor(np.log10(given, where=given > 0, out=np.full(len(given), np.inf))) - _DIGITS
    fitting = len(str(int(10**400 * total // (_core.MAX_BOUNDS_TOTAL // 4)))) - 400
    finest = int(
        max(
            own.min(),
            np.log10(float(bounds.unit) or 5e-324).round(),
            min(fitting, np.median(own[given > 0]) + 1),
        )
    )
    exponents = np.where(given > 0, np.maximum(own, finest), finest).astype(np.int64)
    # In two factors, because the whole power can lie beyond the range of a float.
    digits = given * 10.0 ** -(exponents // 2) * 10.0 ** (exponents // 2 - exponents)
    outer = np.ceil(digits + 0.5 * (given > 0)) if outward > 0 else digits * (1 + _NOISE)
    whole = outer.astype(np.int64)
    shifts = exponents - finest
    units = whole * 10 ** (shifts if shifts.max() < 18 - _DIGITS else shifts.astype(object))
    return replace(Numbers.from_scaled((units, finest, given)), infinite=bounds.infinite)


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
