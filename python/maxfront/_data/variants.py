"""A variant model as checked arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError, shown
from .arrays import Ids, Mask, frozen
from .labels import Labels
from .limits import RowData, Use, caption_of
from .numbers import Number, as_units
from .rows import Rows, check_row_count, duals_of, joined, row_names

ByResource: TypeAlias = NDArray[Any] | dict[Any, Number]


@dataclass(frozen=True, eq=False)
class Blocks:
    #: In order of first appearance.
    labels: Labels
    #: The position of each variant's block.
    of: Ids
    optional: list[bool]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VariantData(RowData):
    """The items are the variants."""

    row_fields: ClassVar[tuple[str, ...]] = "usage", "constraints"

    variants: Labels
    blocks: Blocks
    resources: Labels
    #: A row for each resource.
    usage: list[Rows]
    #: What each variant is called within its block, if that is not its label.
    names: Labels | None = None
    #: In capital investment, how many of the first resources are budgets.
    budget_rows: int = 0

    @property
    def labels(self) -> Labels:
        return self.variants

    def limit_names(self) -> list[tuple[Any, str]]:
        own = [
            (name, f"resource {name}" if isinstance(name, int) and name == at else caption_of(name))
            for at, name in enumerate(self.resources)
        ]
        return own + super().limit_names()[len(own) :]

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

    def usage_of(self, x: Mask) -> ByResource:
        return self._by_resource([total for group in self.usage for total in group.totals(x)])

    def missed_by(self, x: Mask) -> ByResource:
        """In the form of the usage, and then for any other limit that may be missed."""
        uses, count = self.uses(x) if self.penalties else [], len(self.resources)
        amounts = [use.limit.reported(use.missed) for use in uses]
        missed = self._by_resource(amounts[:count] or [0] * count)
        others = {uses[at].limit.name: amounts[at] for at in self.penalties if at >= count}
        return dict(missed) | others if others else missed

    def _by_resource(self, totals: list[Any]) -> ByResource:
        """By name, or as an array if the resources have none."""
        if not self.resources.are_positions():
            return dict(zip(self.resources, totals, strict=True))
        return frozen(as_units(totals) if set(map(type, totals)) <= {int} else np.array(totals))

    def binding(self, levels: NDArray[Any], uses: list[Use]) -> list[bool]:
        """Also those that leave no room to give one block a better variant, or none; and those
        whose rest goes to such a limit."""
        of, count = self.blocks.of, len(self.blocks.labels)
        x = levels.astype(bool)

        def changes(amounts: NDArray[np.float64]) -> NDArray[np.float64]:
            present = np.bincount(of[x], amounts[x], count)
            return np.append(amounts - present[of], -present)

        is_better = changes(self.weights.floats()) * (1 if self.maximize else -1) > 0
        is_better[self.weights.infinite] = False
        is_better[len(of) :] &= np.array(self.blocks.optional, bool)
        binds = super().binding(levels, uses)
        for at, ((_, _, group, row), _, _, rooms, _) in enumerate(uses):
            if not (binds[at] or group.is_rule):
                span, amounts = slice(*group.starts[row : row + 2]), np.zeros(len(of))
                amounts[group.items[span]] = group.floats[span]
                moves = changes(amounts)[is_better]
                needs = -moves.min(initial=0), moves.max(initial=0)
                pairs = zip(needs, rooms, strict=True)
                binds[at] = any(room is not None and float(need) > room for need, room in pairs)
        for chain in self.carry:
            for later, at in pairwise(reversed(chain)):
                binds[at] |= binds[later] and not uses[at].missed
        return binds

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
