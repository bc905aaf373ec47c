"""What a closure holds, and a schedule of one."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .blocks import BlockModel
from .labels import Labels
from .networks import NodeData
from .numbers import Number, reported
from .rows import Rows
from .source import SourceTable

#: The fewest bits to which a discount factor is rounded.
_LEAST_BITS = 44


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ClosureData(NodeData):
    #: Of a block model or a schedule that was read from a table.
    source: SourceTable | None = None
    #: Of the pandas frame whose rows are the blocks. A Series is matched with that.
    index: Any = None

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        centres = self.graph.centres(positions) if isinstance(self.graph, BlockModel) else {}
        return {"node": None} | centres | super().columns(positions)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ScheduleData(ClosureData):
    periods: int
    #: An integer if it is 0, and otherwise of the kind in which it was given.
    discount: Number
    resources: Labels
    #: For each resource and period, one row over the nodes.
    limits: list[list[Rows]]

    @cached_property
    def factors(self) -> list[Fraction]:
        """What a weight counts for in each period."""
        rate = Fraction(str(self.discount)) if isinstance(self.discount, float) else self.discount
        return [Fraction(1 + rate) ** -period for period in range(self.periods)]

    @cached_property
    def scale(self) -> int:
        """What makes the factors whole, unless the core could not add them then."""
        total = int(np.abs(self.weights.units.astype(float)).sum() * 1.01) + 1
        room = int(_core.MAX_TOTAL // (2 * total * max(self.factors)))
        if (whole := self.factors[-1].denominator) <= room:
            return whole
        if room.bit_length() < _LEAST_BITS:
            raise InputError("the weights have too many digits to be discounted; round them")
        return 1 << room.bit_length() - 1

    @property
    def is_rounded(self) -> bool:
        return super().is_rounded or self.scale != self.factors[-1].denominator

    @property
    def exact(self) -> bool:
        return not self.is_rounded and all(row.exact for own in self.limits for row in own)

    def value_of(self, units: int) -> Number:
        return self._reported(Fraction(units, self.scale) * self.weights.unit)

    def values(self, period: NDArray[Any]) -> list[Fraction]:
        """What is done in each period comes to this, discounted."""
        totals = (self.weights.times(period == at) for at in range(self.periods))
        return [Fraction(own) * factor for own, factor in zip(totals, self.factors, strict=True)]

    def value(self, period: NDArray[Any]) -> Number:
        return self._reported(sum(self.values(period)))

    def usage(self, period: NDArray[Any]) -> dict[Any, list[Number]]:
        """Of each resource in each period."""
        masks = [period == at for at in range(self.periods)]
        return {
            name: [row.totals(mask)[0] for row, mask in zip(rows, masks, strict=True)]
            for name, rows in zip(self.resources, self.limits, strict=True)
        }

    def _reported(self, value: Number) -> Number:
        kinds = self.weights.kind, type(self.discount)
        return reported(value, next(own for own in (float, Fraction, int) if own in kinds))
