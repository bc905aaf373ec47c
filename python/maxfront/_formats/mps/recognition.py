"""Tells from its rows which problem an MPS file holds, and builds it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._data.arrays import Mask
from ..._data.labels import Labels
from ..._data.numbers import Numbers
from ..._data.rows import RowBound, Rows
from ..._data.variants import VariantData, take_values, variant_items
from ..._errors import InputError, ParseError
from ..._intake.blocks import take_blocks
from ..._intake.rows import Terms, make_rows
from ..._intake.sets import Family
from ..._problems.base import Problem
from ..._problems.variants import VariantModel
from ..set_files import CLASSES
from ..source import Source
from .reading import Contents

#: The bounds of the rows that are a set problem's elements.
_SIDES: dict[str, list[tuple[RowBound, RowBound]]] = {
    "partition": [(1, 1)],
    "cover": [(1, None)],
    "set-packing": [(None, 1), (0, 1)],
}
PROBLEMS = (*_SIDES, "variants")


def problem_of(source: Source, name: str) -> Problem:
    """The problem of that name, or without one the problem that the rows suggest."""
    try:
        return _Model(Contents.of(source.text)).build(name)
    except InputError as error:
        raise ParseError(None, str(error)) from None


class _Model:
    def __init__(self, contents: Contents) -> None:
        self.contents, count = contents, len(contents.columns)
        self.set_rows = {
            name: np.logical_or.reduce([contents.unit_rows(bounds) for bounds in all_sides])
            for name, all_sides in _SIDES.items()
        }
        self.binds = np.array([bounds != (None, None) for bounds in contents.sides], bool)
        rows, columns, _ = contents.entries.T
        #: Whether a column is in a row that takes one at most.
        self.is_capped = np.zeros(count, bool)
        self.is_capped[
            columns[(self.set_rows["partition"] | self.set_rows["set-packing"])[rows]]
        ] = True
        self.ranges = contents.ranges(self.is_capped)
        names = list(contents.columns)
        if contents.constant and contents.objective is not None:
            # The constant is one more item, which is always chosen.
            names.append(_unused(contents.rows[contents.objective], set(names)))
            self.ranges = np.vstack([self.ranges, [1, 1]])
        self.labels = Labels(names)

    def build(self, name: str) -> Problem:
        if name in _SIDES:
            return self._sets(name)
        blocks = self._blocks()
        counts = {kind: int(rows.sum()) for kind, rows in self.set_rows.items()}
        others, commonest = (
            int(self.binds.sum()) - sum(counts.values()),
            max(counts, key=counts.__getitem__),
        )
        are_apart = (blocks[: len(self.is_capped)][self.is_capped] >= 0).all()
        has_resources = others > 0 and counts["cover"] <= self.binds.sum() / 2
        if name or not counts[commonest] or (are_apart and has_resources):
            return self._variants(blocks)
        return self._sets(commonest)

    def _blocks(self) -> Any:
        """For each column, the row that is its block, or -1. Equations come first."""
        blocks = np.full(len(self.labels), -1)
        for chosen in self.set_rows["partition"], self.set_rows["set-packing"]:
            terms = self.contents.terms(chosen)
            for at, row in enumerate(np.flatnonzero(chosen).tolist()):
                columns = terms.row(at).items
                if (blocks[columns] < 0).all():
                    blocks[columns] = row
        return blocks

    def _sets(self, name: str) -> Problem:
        contents, chosen = self.contents, self.set_rows[name]
        rows, columns, _ = contents.entries[chosen[contents.entries[:, 0]]].T
        starts = np.append(0, np.bincount(columns, minlength=len(self.labels)).cumsum())
        elements = Labels(Labels(contents.rows).where(chosen))
        family = Family.tidied(self.labels, elements, starts, (np.cumsum(chosen) - 1)[rows])
        constraints = self._rows(self.binds & ~chosen) + self._forced()
        return CLASSES[name](
            family, self._values(), constraints=constraints, maximize=contents.maximize
        )

    def _variants(self, blocks: Any) -> Problem:
        contents, is_resource = self.contents, self.binds.copy()
        is_resource[blocks[blocks >= 0]] = False
        # A column outside the blocks is a block of its own, under its own name.
        names, taken, optional = [], set(contents.rows), {}
        for column, row in zip(self.labels, blocks.tolist(), strict=True):
            names.append(_unused(column, taken) if row < 0 else contents.rows[row])
            optional[names[-1]] = row < 0 or not self.set_rows["partition"][row]
        resources = Labels(Labels(contents.rows).where(is_resource))
        data = VariantData(
            self.labels,
            take_blocks(names, optional, "block"),
            self._values(),
            contents.maximize,
            resources,
            self._rows(is_resource),
            self._forced(),
        )
        return VariantModel._of(data)

    def _values(self) -> Numbers:
        contents = self.contents
        _, columns, codes = contents.entries[contents.entries[:, 0] == contents.objective].T
        given = contents.values(codes)
        has_constant = len(self.labels) > len(contents.columns)
        values = np.zeros(len(self.labels), object if has_constant else given.dtype)
        values[columns] = given
        if has_constant:
            values[-1] = contents.constant
        items = replace(variant_items(len(values)), noun="column", labels=self.labels)
        numbers = take_values(values, items, contents.maximize)
        forbidden = np.flatnonzero(self.ranges[:, 1] == 0).astype(np.uint32)
        units = numbers.units.copy()
        units[forbidden] = 0
        return replace(numbers, units=units, infinite=forbidden)

    def _rows(self, chosen: Mask) -> list[Rows]:
        contents, places = self.contents, np.flatnonzero(chosen).tolist()
        names, bounds = (
            [(contents.rows[at],) for at in places],
            [contents.sides[at] for at in places],
        )
        return (
            make_rows([contents.terms(chosen)], "row {}", names, bounds, self.labels)
            if places
            else []
        )

    def _forced(self) -> list[Rows]:
        """A row for each column that is fixed at 1."""
        columns = np.flatnonzero(self.ranges[:, 0] == 1).astype(np.uint32)
        terms = Terms(list(range(len(columns) + 1)), columns, np.ones(len(columns), np.int64))
        names = [(label,) for label in self.labels.take(columns)]
        bounds: list[tuple[RowBound, RowBound]] = [(1, 1)] * len(columns)
        return make_rows([terms], "the bound on {}", names, bounds, self.labels) if names else []


def _unused(name: str, taken: set[str]) -> str:
    """The name, with primes until it is new. It is then taken."""
    while name in taken:
        name += "'"
    taken.add(name)
    return name
