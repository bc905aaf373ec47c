"""Tells from its rows which class of problem a linear model is, and builds that problem."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Mask
from .._data.columns import whole_within
from .._data.labels import Labels
from .._data.linear import Columns, LinearModel
from .._data.numbers import Numbers
from .._data.rows import RowBound, Rows
from .._data.sets import Family
from .._data.variants import VariantData
from .._errors import ColumnError, shown
from .._intake.blocks import take_blocks
from .._intake.programs import unused
from .._intake.rows import Terms, make_rows
from .._intake.variants import take_values, variant_items
from .base import Problem
from .partition import SET_CLASSES
from .variants import VariantModel

#: The bounds of the rows that are a set problem's elements.
_ELEMENT_BOUNDS: dict[str, list[tuple[RowBound, RowBound]]] = {
    "partition": [(1, 1)],
    "cover": [(1, None)],
    "set-packing": [(None, 1), (0, 1)],
}
#: The names of the problems that a linear model can become.
PROBLEMS = (*_ELEMENT_BOUNDS, "variants")


def recognised(model: LinearModel, name: str = "") -> Problem:
    """The problem of that name, or without one the problem that the rows suggest."""
    return _Structure(model).problem(name)


class _Structure:
    """A model, with the rows that could be elements or blocks."""

    def __init__(self, model: LinearModel) -> None:
        self.objective, self.matrix = model.objective, model.matrix
        matrix, count = self.matrix, len(model.columns)
        has_only_ones = np.ones(len(matrix), bool)
        has_only_ones[matrix.rows[~matrix.coefficients.are_one()]] = False
        #: For each set problem, the rows that would be its elements.
        self.set_rows = {
            name: has_only_ones & np.array([own in fitting for own in matrix.bounds], bool)
            for name, fitting in _ELEMENT_BOUNDS.items()
        }
        self.binds = np.array([bounds != (None, None) for bounds in matrix.bounds], bool)
        takes_one_at_most = self.set_rows["partition"] | self.set_rows["set-packing"]
        #: Whether a column is in a row that takes one at most.
        self.is_capped = np.zeros(count, bool)
        self.is_capped[matrix.columns[takes_one_at_most[matrix.rows]]] = True
        self.lower, self.upper = _binary_bounds(model.columns, self.is_capped)
        names = list(model.columns.names)
        if self.objective.constant:
            # The constant is one more item, which is always chosen.
            names.append(unused(self.objective.name or "constant", set(names)))
            self.lower, self.upper = np.append(self.lower, 1), np.append(self.upper, 1)
        self.labels = Labels(names)

    def problem(self, name: str) -> Problem:
        if name in _ELEMENT_BOUNDS:
            return self._sets(name)
        blocks = self._blocks()
        counts = {kind: int(rows.sum()) for kind, rows in self.set_rows.items()}
        others = int(self.binds.sum()) - sum(counts.values())
        commonest = max(counts, key=counts.__getitem__)
        are_apart = (blocks[: len(self.is_capped)][self.is_capped] >= 0).all()
        has_resources = others > 0 and counts["cover"] <= self.binds.sum() / 2
        if name or not counts[commonest] or (are_apart and has_resources):
            return self._variants(blocks)
        return self._sets(commonest)

    def _blocks(self) -> NDArray[Any]:
        """For each column, the row that is its block, or -1. Equations come first."""
        blocks: dict[int, int] = {}
        for chosen in self.set_rows["partition"], self.set_rows["set-packing"]:
            terms = self._terms(chosen)
            rows, items = np.flatnonzero(chosen).tolist(), terms.items.tolist()
            for row, (start, end) in zip(rows, pairwise(terms.starts), strict=True):
                if blocks.keys().isdisjoint(columns := items[start:end]):
                    blocks.update(dict.fromkeys(columns, row))
        return np.array([blocks.get(column, -1) for column in range(len(self.labels))], int)

    def _sets(self, name: str) -> Problem:
        matrix, chosen = self.matrix, self.set_rows[name]
        own = matrix.entries_at(chosen[matrix.rows])
        starts = np.append(0, np.bincount(own.columns, minlength=len(self.labels)).cumsum())
        elements = Labels(Labels(matrix.names).where(chosen))
        family = Family.tidied(self.labels, elements, starts, (np.cumsum(chosen) - 1)[own.rows])
        constraints = self._rows(self.binds & ~chosen) + self._forced()
        return SET_CLASSES[name](
            family, self._values(), constraints=constraints, maximize=self.objective.maximize
        )

    def _variants(self, blocks: NDArray[Any]) -> Problem:
        row_names, is_resource = self.matrix.names, self.binds.copy()
        is_resource[blocks[blocks >= 0]] = False
        taken = set(row_names)
        if self.objective.name is not None:
            taken.add(self.objective.name)
        # A column outside the blocks is a block of its own, under its own name.
        names, optional, is_equation = [], {}, self.set_rows["partition"].tolist()
        for column, row in zip(self.labels, blocks.tolist(), strict=True):
            names.append(unused(column, taken) if row < 0 else row_names[row])
            optional[names[-1]] = row < 0 or not is_equation[row]
        data = VariantData(
            variants=self.labels,
            blocks=take_blocks(names, optional, "block"),
            weights=self._values(),
            maximize=self.objective.maximize,
            resources=Labels(Labels(row_names).where(is_resource)),
            usage=self._rows(is_resource),
            constraints=self._forced(),
        )
        return VariantModel._of(data)

    def _values(self) -> Numbers:
        objective, given = self.objective, self.objective.coefficients.array()
        values = np.zeros(len(self.labels), object if objective.constant else given.dtype)
        values[objective.columns] = given
        if objective.constant:
            values[-1] = objective.constant
        items = replace(variant_items(len(values)), noun="column", labels=self.labels)
        numbers = take_values(values, items, objective.maximize)
        forbidden = np.flatnonzero(self.upper == 0).astype(np.uint32)
        units = numbers.units.copy()
        units[forbidden] = 0
        return replace(numbers, units=units, infinite=forbidden)

    def _terms(self, chosen: Mask) -> Terms:
        """Those of some rows."""
        own = self.matrix.entries_at(chosen[self.matrix.rows])
        rows = (np.cumsum(chosen) - 1)[own.rows]
        return Terms.of_entries(int(chosen.sum()), rows, own.columns, own.coefficients.array())

    def _rows(self, chosen: Mask) -> list[Rows]:
        if not (places := np.flatnonzero(chosen).tolist()):
            return []
        names = [(self.matrix.names[at],) for at in places]
        bounds = [self.matrix.bounds[at] for at in places]
        return make_rows([self._terms(chosen)], "row {}", names, bounds, self.labels)

    def _forced(self) -> list[Rows]:
        """A row for each column that is fixed at 1."""
        columns = np.flatnonzero(self.lower == 1).astype(np.uint32)
        terms = Terms(list(range(len(columns) + 1)), columns, np.ones(len(columns), np.int64))
        names = [(label,) for label in self.labels.take(columns)]
        bounds: list[tuple[RowBound, RowBound]] = [(1, 1)] * len(columns)
        return make_rows([terms], "the bound on {}", names, bounds, self.labels) if names else []


def _binary_bounds(columns: Columns, is_capped: Mask) -> tuple[NDArray[Any], NDArray[Any]]:
    """The least and the greatest value of each column, of which some rows cap some at 1."""
    lower, upper, is_integer = columns.lower, columns.upper, columns.is_integer
    least, most = (
        np.array(
            [
                whole_within(end, outward) if is_own else end
                for end, is_own in zip(ends, is_integer, strict=True)
            ]
        )
        if ends.dtype == object
        else ends
        for ends, outward in [(lower, -1), (upper, 1)]
    )
    most = np.where(is_capped, np.minimum(most, 1), most)
    is_binary = (is_integer | (lower == upper)) & np.isin(least, (0, 1)) & np.isin(most, (0, 1))
    if not is_binary.all():
        at, others = int(is_binary.argmin()), int((~is_binary).sum()) - 1
        kind = "an integer" if is_integer[at] else "continuous"
        raise ColumnError(
            at,
            f"column {shown(columns.names[at])} is {kind} from {float(lower[at]):g} to "
            f"{float(upper[at]):g}, and this problem has only 0-1 columns"
            f"{f'; {others:,} more are not 0-1' * bool(others)}; read it as a 'program'",
        )
    return least, most
