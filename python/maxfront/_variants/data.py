"""A variant model as checked arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Ids, Mask, Units
from .._errors import InputError, shown
from .._intake.attributes import Records
from .._intake.blocks import Blocks
from .._intake.libraries import is_instance
from .._intake.numbers import COST, GAIN
from .._intake.weights import Items, take_weights
from .._labels import Labels
from .._numbers import Numbers
from .._rows import CoreRows, Rows, row_names

RESOURCE = "the limit on resource {}"
#: Rows that a reason names.
_NAMED = 8
#: The solvers keep a few square matrices over the rows.
_MOST_ROWS = 10_000


def variant_items(count: int, *arguments: Any) -> Items:
    """The variants, named by the index of the first pandas argument if that has no repeats."""
    indexed = (a.index for a in arguments if is_instance(a, "pandas", "Series", "DataFrame"))
    index = next(indexed, None)
    if index is not None and len(index) == count and index.is_unique:
        return Items("variant", Labels(index.tolist()), Records(tuple), whole="model")
    return Items("variant", Labels(range(count)), Records(tuple), index=index, whole="model")


def take_values(value: Any, items: Items, maximize: Any) -> Numbers:
    if not isinstance(maximize, bool | np.bool_):
        raise InputError(f"maximize must be True or False, not {shown(maximize)}")
    return take_weights(value, "value", [], items, GAIN if maximize else COST)


@dataclass(frozen=True, eq=False)
class VariantData:
    labels: Labels
    blocks: Blocks
    values: Numbers
    maximize: bool
    resources: Labels
    #: A row for each resource.
    usage: list[Rows]
    constraints: list[Rows]
    #: What each variant is called within its block, if that is not its label.
    names: Labels | None = None

    @property
    def groups(self) -> list[Rows]:
        return self.usage + self.constraints

    @property
    def core(self) -> tuple[Ids, list[bool], Units, Ids, list[CoreRows]]:
        """The model for the core, which maximises."""
        if (count := sum(map(len, self.groups))) > _MOST_ROWS:
            raise InputError(
                f"the model has {count:,} rows, and at most {_MOST_ROWS:,} fit in memory"
            )
        units = self.values.units
        if not self.maximize:
            units = -(units.astype(object) if units.min(initial=0) == -(2**63) else units)
        rows = [group.core for group in self.groups]
        return self.blocks.of, self.blocks.optional, units, self.values.infinite, rows

    def duals(self, prices: Any) -> NDArray[np.float64]:
        """The core's price for each row, in the user's units and sense."""
        unit = Fraction(self.values.unit if self.maximize else -self.values.unit)
        factors = [float(unit / group.unit) for group in self.groups]
        duals: NDArray[np.float64] = prices * np.repeat(factors, list(map(len, self.groups))) + 0.0
        return duals

    def restricted(self, kept: Mask) -> VariantData:
        return replace(
            self,
            labels=Labels(self.labels.where(kept)),
            blocks=replace(self.blocks, of=self.blocks.of[kept]),
            values=self.values.where(kept),
            usage=[group.restricted(kept) for group in self.usage],
            constraints=[group.restricted(kept) for group in self.constraints],
            names=self.names and Labels(self.names.where(kept)),
        )

    def reason(self, rows: list[int]) -> str:
        """Why the model is infeasible, given the rows that are to blame, if any are."""
        if void := self._void_block():
            return void
        names = row_names(self.groups, rows[:_NAMED])
        if len(rows) > _NAMED:
            names.append(f"{len(rows) - _NAMED} more rows")
        if len(names) == 1:
            return f"no choice of variants meets {names[0]}"
        if names:
            return f"no choice of variants meets {', '.join(names[:-1])} and {names[-1]} together"
        return "only fractions of variants can meet all rows together"

    def check_blocks(self) -> None:
        if void := self._void_block():
            raise InputError(void)

    def _void_block(self) -> str | None:
        is_served = np.array(self.blocks.optional, bool)
        is_served[np.delete(self.blocks.of, self.values.infinite)] = True
        if is_served.all():
            return None
        block = self.blocks.labels[int(is_served.argmin())]
        return f"every variant of block {shown(block)} is forbidden"
