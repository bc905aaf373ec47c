"""A variant model as a linear model, with its soft limits and its limits that carry over.

A soft limit has a column for the amount by which it is missed. Along a chain, the totals so far
stay within the limits so far and what was missed of them. That alone would let a plan miss a cheap
limit on purpose, to have more left for a dearer one. Where that could pay, a 0-1 column allows
either to miss a limit or to leave some of it.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._data.linear import Column, End, LinearModel, Row
from .._data.numbers import Number
from .._data.rows import Pair
from .._data.variants import VariantData
from .binary_model import BinaryModel


def variant_model(name: str, data: VariantData) -> LinearModel:
    model, blocks = BinaryModel(name, data), data.blocks
    bounds: list[Pair] = [(None if optional else 1, 1) for optional in blocks.optional]
    model.add_sums("block", blocks.labels, bounds, (blocks.of, np.arange(len(blocks.of)), 1))
    model.add_rows("resource", data.usage, data.resources)
    model.add_rows("row", data.constraints)
    return model.finished() if data.is_plain else _Restatement(data).of(model.finished())


class _Restatement:
    """The columns and rows that take the place of some bounds."""

    def __init__(self, data: VariantData) -> None:
        self._data = data
        self._columns: list[Column] = []
        self._rows: list[Row] = []
        #: For a limit and one of its sides.
        self._ends: dict[End, list[End]] = defaultdict(list)

    def of(self, model: LinearModel) -> LinearModel:
        data, first = self._data, len(self._data.blocks.labels)
        chained = {at for chain in data.carry for at in chain}
        for at in data.penalties:
            self._add_shortfall(at)
        for chain in [*data.carry, *([at] for at in data.penalties if at not in chained)]:
            self._add_chain(chain)
        restated = {(first + at, side): ends for (at, side), ends in self._ends.items()}
        model = model.without(restated).with_columns(self._columns).with_rows("limit", self._rows)
        return replace(model, restated=restated)

    def _add_shortfall(self, at: int) -> None:
        name, _, group, row = self._data.limits[at]
        if (lower := group.bounds[row][0]) is not None:
            terms = group.terms(row)
            short = self._amount("short of", at, lower + self._most(terms, -1))
            self._add_row(Row((name, "least"), terms | {short: 1}, (lower, None)), [(at, 0)])

    def _add_chain(self, chain: Sequence[int]) -> None:
        limits, prices = self._data.limits, self._data.penalties
        # No bound that a repair moves needs to exceed this, so neither does what is left of one.
        ample = sum(
            abs(math.ceil(own.bounds[1] or 0)) + self._most(terms, 1) + self._most(terms, -1)
            for own in map(limits.__getitem__, chain)
            for terms in [own.group.terms(own.row)]
        )
        totals, allowed = dict[int, Number](), 0
        self._ends.update({(at, 1): [] for at in chain})
        for step, at in enumerate(chain):
            name, _, group, row = limits[at]
            if (upper := group.bounds[row][1]) is None:
                return
            terms, so_far = group.terms(row), [(own, 1) for own in chain[: step + 1]]
            totals |= {item: totals.get(item, 0) + own for item, own in terms.items()}
            allowed += upper  # type: ignore[assignment]
            if at in prices:
                most = self._most(terms, 1) - math.floor(upper)
                totals[over := self._amount("over", at, most)] = -1
            self._add_row(Row((name, "most"), dict(totals), (None, allowed)), so_far)
            later = (prices.get(own, math.inf) for own in chain[step + 1 :])
            if at in prices and max(later, default=0) > prices[at]:
                flag = self._add_column(Column(("misses", name), 0, 1, is_integer=True))
                self._add_row(Row((name, "missed"), {over: 1, flag: -max(most, 0)}, (None, 0)), [])
                spent = totals | {flag: -2 * ample}
                self._add_row(Row((name, "spent"), spent, (allowed - 2 * ample, None)), so_far)

    def _amount(self, word: str, at: int, most: Number) -> int:
        """The column for what is missed of a limit."""
        price = self._data.penalties[at] * (-1 if self._data.maximize else 1)
        name = word, self._data.limits[at].name
        return self._add_column(Column(name, price, max(0, math.ceil(most))))

    def _add_column(self, column: Column) -> int:
        self._columns.append(column)
        return len(self._data.labels) + len(self._columns) - 1

    def _add_row(self, row: Row, states: list[End]) -> None:
        number = len(self._data.blocks.labels) + len(self._data.limits) + len(self._rows)
        for end in states:
            self._ends[end].append((number, int(row.bounds[0] is None)))
        self._rows.append(row._replace(terms={at: own for at, own in row.terms.items() if own}))

    def _most(self, terms: Mapping[int, Number], sign: int) -> int:
        """A whole number that no plan's total exceeds, or with ``sign`` -1 its negative."""
        largest: dict[int, Number] = defaultdict(int)
        for block, own in zip(
            self._data.blocks.of[list(terms)].tolist(), terms.values(), strict=True
        ):
            largest[block] = max(largest[block], sign * own)
        return math.floor(sum(largest.values())) + 1
