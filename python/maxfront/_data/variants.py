"""A variant model as checked arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError, shown
from .._intake.attributes import NO_ATTRIBUTES
from .._intake.blocks import Blocks
from .._intake.libraries import is_instance
from .._intake.rows import Terms, make_rows, take_row_bounds
from .._intake.weights import Items, take_objective
from .._solving.request import Piece
from .arrays import Mask
from .labels import Labels
from .numbers import Numbers
from .rows import Rows, check_row_count, duals_of, joined, row_names

#: What a message calls the row of a resource.
RESOURCE_ROW = "the limit on resource {}"


def variant_items(count: int, *arguments: Any) -> Items:
    """The variants, named by the index of the first pandas argument if that has no repeats."""
    indexed = (a.index for a in arguments if is_instance(a, "pandas", "Series", "DataFrame"))
    index = next(indexed, None)
    if index is not None and len(index) == count and index.is_unique:
        return Items("variant", Labels(index.tolist()), NO_ATTRIBUTES, whole="model")
    return Items("variant", Labels(range(count)), NO_ATTRIBUTES, index=index, whole="model")


def take_values(value: Any, items: Items, maximize: Any) -> Numbers:
    return take_objective(value, "value", items, maximize)


def resource_rows(
    matrix: list[Terms], keys: Sequence[Any], lower: Any, upper: Any, labels: Labels
) -> list[Rows]:
    names, bounds = [(key,) for key in keys], take_row_bounds(lower, upper, keys)
    return make_rows(matrix, RESOURCE_ROW, names, bounds, labels)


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
    def core(self) -> _core._Program:
        """The model for the core, which maximises."""
        units = self.values.gains(self.maximize)
        rows = [group.core for group in self.groups]
        return self.blocks.of, self.blocks.optional, units, self.values.infinite, rows

    def narrowed(self, piece: Piece) -> _core._Program:
        """The same for some of its plans."""
        blocks, optional, units, _, rows = self.core
        if filled := set(blocks[piece.required].tolist()):
            optional = [flag and block not in filled for block, flag in enumerate(optional)]
        return blocks, optional, units, piece.forbidden(self.values), rows

    def duals(self, core_duals: Any) -> NDArray[np.float64]:
        """The core's dual for each row, in the user's units and sense."""
        return duals_of(self.groups, core_duals, self.values.unit * (1 if self.maximize else -1))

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
        """Why the model is infeasible, given the rows of an infeasible subsystem, if known."""
        if void := self._void_block():
            return void
        if rows:
            names = row_names(self.groups, rows)
            return f"no choice of variants meets {joined(names)}{' together' * (len(names) > 1)}"
        return "only fractions of variants can meet all rows together"

    def check_rows(self, what: str) -> None:
        check_row_count(sum(map(len, self.groups)), what)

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
