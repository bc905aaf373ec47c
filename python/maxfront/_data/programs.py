"""An integer program as checked arrays, and the whole numbers that stand for it in the core."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import ColumnError, ColumnFault, InputError, shown
from .arrays import Ids, Mask, Units, frozen
from .columns import (
    Bounds,
    as_bounds,
    exact_array,
    is_infinite,
    levels_of,
    listed_bounds,
    whole_within,
)
from .labels import Labels
from .limits import RowData, caption_of
from .numbers import Number, Numbers, as_units
from .rows import joined, names_at
from .whole_rows import (
    ExactRow,
    Kinds,
    WholeRows,
    all_simplest,
    joined_rows,
    rounded,
    simplest,
    whole_rows,
)

#: An objective whose exact unit is finer than this beside the given one is rounded.
_FINEST = 2**64

_GENERAL = "use a general solver, such as HiGHS"
_FAULTS = {
    "tangled": "is continuous, and shares rows with other such columns that are no flows or "
    "differences, so no exact optimum is assured; make it an integer in a small unit, or "
    + _GENERAL,
    "too fine": "is continuous, and its exact values need too many digits; round the numbers in "
    f"its rows, or {_GENERAL}",
    "no bound": "has no bound, and none follows from the rows or the objective, so the program "
    "may be unbounded; give it a lower and an upper bound",
    "too large": "can reach values that are too large to be added up exactly; give it closer "
    "bounds",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ProgramData(RowData):
    """The items are the columns. In the core, a constant is one more column, fixed at 1."""

    names: Labels
    lower: Bounds
    upper: Bounds
    is_integer: Mask
    #: One number.
    constant: Numbers
    #: What each row is called in a file or by the user.
    rows: Labels
    whole_rows: list[WholeRows] = field(init=False)
    #: The bounds that are whole. The others are a last group of rows, whose origin is -1.
    whole_bounds: tuple[Bounds, Bounds] = field(init=False)
    #: What each continuous column's values are multiples of.
    steps: list[Fraction] = field(init=False)
    #: For each step of each column, and for the constant.
    objective: Numbers = field(init=False)

    def __post_init__(self) -> None:
        if len(self.names) >= _core.MAX_COLUMNS:
            raise InputError(f"a program can have {_core.MAX_COLUMNS - 1:,} columns at most")
        (lower, upper), bound_rows = self._whole_bounds()
        signs = (self.lower >= 0).astype(np.int8) - ((self.upper <= 0) & (self.lower < 0))
        kinds = Kinds(self.is_integer & (lower >= 0) & (upper <= 1), ~self.is_integer, signs)
        groups = [whole_rows(group, kinds) for group in self.constraints if len(group)]
        vars(self).update(whole_rows=[*groups, bound_rows], whole_bounds=(lower, upper), steps=[])
        self._check_sizes()
        if not self.is_integer.all():
            with self.faults_named():
                steps = _core.program_grid(self.core(np.zeros(len(self.names), np.int64)))
            vars(self).update(steps=[Fraction(*step) for step in steps])
        vars(self).update(objective=self._objective())

    @property
    def labels(self) -> Labels:
        return self.names

    @property
    def exact(self) -> bool:
        ends = (end for own in (self.lower, self.upper) if own.dtype == object for end in own)
        return (
            all(own.exact for own in (self.weights, self.constant, self.objective))
            and all(group.exact for group in self.constraints)
            and not any(isinstance(end, float) and not is_infinite(end) for end in ends)
        )

    @property
    def is_rounded(self) -> bool:
        return not self.objective.exact or (bool(self.steps) and not self.exact)

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        return {"column": self.names.take(positions), "coefficient": self.weights.take(positions)}

    def core(self, values: Units) -> _core._Program:
        """With these values, which are maximised. One beyond the columns is the constant."""
        is_continuous, (lower, upper) = ~self.is_integer, self.whole_bounds
        if len(values) > len(self.names):
            is_continuous = np.append(is_continuous, False)
            lower, upper = np.append(lower, 1), np.append(upper, 1)
        return (
            is_continuous,
            values,
            _for_core(lower),
            _for_core(upper),
            [own.core for own in self.whole_rows],
        )

    @contextmanager
    def faults_named(self) -> Iterator[None]:
        """For a call of the core that may find fault with a column."""
        try:
            yield
        except ColumnFault as fault:
            column, kind = fault.args
            if column == len(self.names):
                raise InputError("the constant is too large to be added to the objective") from None
            raise ColumnError(
                column, f"column {shown(self.names[column])} {_FAULTS[kind]}"
            ) from None

    def values_of(self, items: Ids) -> NDArray[Any]:
        """Each column's exact value in a solution of the core."""
        levels = levels_of(items, len(self.objective))[: len(self.names)]
        if any(step != 1 for step in self.steps):
            exact = levels.tolist()
            for column, step in zip(
                np.flatnonzero(~self.is_integer).tolist(), self.steps, strict=True
            ):
                exact[column] = exact[column] and exact[column] * step
            levels = exact_array(exact)
        return frozen(levels)

    def value_of(self, units: int) -> Number:
        return self._in_kind(Fraction(units if self.maximize else -units) * self.objective.unit)

    def value_at(self, values: NDArray[Any], units: int) -> Number:
        """Of a solution that is worth ``units`` in the core."""
        if not self.is_rounded:
            return self.value_of(units)
        chosen = np.flatnonzero(values)
        terms = zip(self.weights.at(chosen).unscaled(), values[chosen].tolist(), strict=True)
        total = sum(Fraction(weight) * value for weight, value in terms)
        return self._in_kind(total + Fraction(self.constant.unscaled()[0]))

    def limit_names(self) -> list[tuple[Any, str]]:
        return [
            (own, f"row {own}" if isinstance(own, int) else caption_of(own)) for own in self.rows
        ]

    def duals(self, core_duals: NDArray[np.float64]) -> NDArray[np.float64]:
        """From the core's duals, one for each of the user's rows, in their units and sense."""
        origins, factors = self._origins(), np.concatenate([own.factors for own in self.whole_rows])
        summed = np.bincount(origins + 1, core_duals * factors, len(self.rows) + 1)[1:]
        duals: NDArray[np.float64] = (
            summed * float(self.weights.unit) * (1 if self.maximize else -1) + 0.0
        )
        return duals

    def crossed_bounds(self) -> str | None:
        """Why there is no solution, if some column has no value."""
        for column in np.flatnonzero(
            np.greater(*self.whole_bounds) | (self.lower > self.upper)
        ).tolist():
            lower, upper = (listed_bounds(own[[column]])[0] for own in (self.lower, self.upper))
            noun = "whole number" if self.is_integer[column] else "number"
            name = shown(self.names[column])
            return f"no {noun} lies between the bounds {lower} and {upper} of column {name}"
        return None

    def reason(self, core_rows: list[int]) -> str:
        """Why there is no solution, given the core's rows that are known to conflict."""
        if not (names := names_at(self.constraints, self.rows_behind(core_rows))):
            return "no whole values meet all rows together"
        together = " together" * (len(names) > 1)
        return f"no values within the columns' bounds meet {joined(names)}{together}"

    def rows_behind(self, core_rows: list[int]) -> list[int]:
        return [row for row in self._origins()[core_rows].tolist() if row >= 0]

    def _origins(self) -> NDArray[Any]:
        firsts = np.cumsum([0, *filter(None, map(len, self.constraints))]).tolist()
        each = zip([*firsts[:-1], 0], self.whole_rows, strict=True)
        return np.concatenate([first + own.origins for first, own in each])

    def _in_kind(self, number: Fraction) -> Number:
        kinds = self.weights.kind, self.constant.kind
        if float in kinds:
            return float(number)
        return number if Fraction in kinds or number.denominator > 1 else number.numerator

    def _whole_bounds(self) -> tuple[list[Bounds], WholeRows]:
        bounds: list[Bounds] = []
        rows: list[tuple[int, Ids, ExactRow]] = []
        for given, outward in (self.lower, -1), (self.upper, 1):
            ends = listed_bounds(given) if given.dtype == object else []
            for column, end in enumerate(ends):
                if self.is_integer[column] or type(end) is int or is_infinite(end):
                    ends[column] = whole_within(end, outward)
                    continue
                is_fixed = self.lower[column] == self.upper[column]
                limit = simplest(end) or rounded(end, 0 if is_fixed else outward)
                pair = (
                    (limit, limit) if is_fixed else (limit, None) if outward < 0 else (None, limit)
                )
                rows.append((-1, np.array([column], np.uint32), ([1], pair, 0.0)))
                ends[column] = -whole_within(-limit, outward)
            bounds.append(as_bounds(ends) if ends else given)
        return bounds, joined_rows(iter(rows))

    def _check_sizes(self) -> None:
        for group, whole in zip(filter(len, self.constraints), self.whole_rows, strict=False):
            units = whole.core[2]
            if units.dtype == object and np.abs(units).sum() > _core.MAX_TOTAL:
                row = whole.origins[
                    np.searchsorted(whole.core[0], np.abs(units).argmax(), "right") - 1
                ]
                raise InputError(
                    f"the numbers of {group.name(row)} lie too far apart to be added up; "
                    "set the least to 0"
                )

    def _objective(self) -> Numbers:
        weights, constant = self.weights, self.constant.unscaled()[0]
        is_plain = all(step == 1 for step in self.steps) and (weights.exact or self._is_binary())
        if is_plain and not constant:
            return weights
        if is_plain and weights.exact and self.constant.exact:
            ratio = Fraction(constant) / weights.unit
            if ratio.denominator == 1 and abs(ratio) < 2**62:
                return Numbers(np.append(weights.units, ratio.numerator), weights.unit)
        given, steps = weights.unscaled(), [Fraction(1)] * len(weights)
        for column, step in zip(np.flatnonzero(~self.is_integer).tolist(), self.steps, strict=True):
            steps[column] = step
        if constant:
            given, steps = [*given, constant], [*steps, Fraction(1)]
        if (simple := all_simplest(given)) is not None:
            exact = [own * step for own, step in zip(simple, steps, strict=True)]
            denominator = math.lcm(*{own.denominator for own in exact})
            units = [own.numerator * (denominator // own.denominator) for own in exact]
            common = math.gcd(*units) or 1
            if sum(map(abs, units)) <= common * _core.MAX_TOTAL and (
                not self.steps or min(filter(None, map(abs, units)), default=0) <= common * _FINEST
            ):
                return Numbers(
                    as_units([own // common for own in units]), Fraction(common, denominator)
                )
        try:
            floats = [float(Fraction(own) * step) for own, step in zip(given, steps, strict=True)]
            return Numbers.from_scaled(_core.round_floats(np.array(floats)))
        except OverflowError:
            raise InputError(
                "the numbers of the objective lie too far apart to be added up; set the least to 0"
            ) from None

    def _is_binary(self) -> bool:
        return bool((self.whole_bounds[0] >= 0).all() and (self.whole_bounds[1] <= 1).all())


def _for_core(bounds: Bounds) -> NDArray[np.float64] | list[int | None]:
    return (
        [None if is_infinite(end) else end for end in bounds] if bounds.dtype == object else bounds
    )
