"""A variant model as checked arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError, shown
from .arrays import Ids, Mask, frozen
from .labels import Labels
from .numbers import Number, as_units
from .problem import ProblemData
from .rows import Rows, check_row_count, duals_of, joined, row_names


@dataclass(frozen=True, eq=False)
class Blocks:
    #: In order of first appearance.
    labels: Labels
    #: The position of each variant's block.
    of: Ids
    optional: list[bool]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VariantData(ProblemData):
    """The items are the variants."""

    variants: Labels
    blocks: Blocks
    resources: Labels
    #: A row for each resource.
    usage: list[Rows]
    constraints: list[Rows]
    #: What each variant is called within its block, if that is not its label.
    names: Labels | None = None
    #: In capital investment, how many of the first resources are budgets.
    budget_rows: int = 0

    @property
    def labels(self) -> Labels:
        return self.variants

    @property
    def exact(self) -> bool:
        return self.weights.exact and all(group.exact for group in self.groups)

    @property
    def groups(self) -> list[Rows]:
        return self.usage + self.constraints

    @property
    def core(self) -> _core._Variants:
        """The model for the core, which maximises."""
        units = self.weights.gains(self.maximize)
        rows = [group.core for group in self.groups]
        return self.blocks.of, self.blocks.optional, units, self.weights.infinite, rows

    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        return {
            "block": self.blocks.labels.take(self.blocks.of[positions]),
            "variant": (self.names or self.labels).take(positions),
            self.weight_noun: self.weights.take(positions),
        }

    def choice(self, x: Mask) -> dict[Any, Any]:
        """Each block's chosen variant, or ``None``."""
        blocks, names = self.blocks.labels, self.names or self.labels
        chosen = zip(blocks.take(self.blocks.of[x]), names.where(x), strict=True)
        return dict.fromkeys(blocks) | dict(chosen)

    def usage_of(self, x: Mask) -> NDArray[Any] | dict[Any, Number]:
        """Each resource's total: by name, or as an array if the resources have none."""
        totals: list[Any] = [total for group in self.usage for total in group.totals(x)]
        if not self.resources.are_positions():
            return dict(zip(self.resources, totals, strict=True))
        return frozen(as_units(totals) if set(map(type, totals)) <= {int} else np.array(totals))

    def duals(self, core_duals: Any) -> NDArray[np.float64]:
        """The core's dual for each row, in the user's units and sense."""
        return duals_of(self.groups, core_duals, self.weights.unit * (1 if self.maximize else -1))

    def relaxed(self) -> VariantData:
        usage, constraints = (
            list(map(Rows.relaxed, own)) for own in (self.usage, self.constraints)
        )
        return replace(self, usage=usage, constraints=constraints)

    def restricted(self, kept: Mask) -> VariantData:
        return replace(
            self,
            variants=Labels(self.labels.where(kept)),
            blocks=replace(self.blocks, of=self.blocks.of[kept]),
            weights=self.weights.where(kept),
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
        is_served[np.delete(self.blocks.of, self.weights.infinite)] = True
        if is_served.all():
            return None
        block = self.blocks.labels[int(is_served.argmin())]
        return f"every variant of block {shown(block)} is forbidden"
