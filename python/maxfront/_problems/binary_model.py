"""Builds the linear model of a problem that chooses items."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._data.linear import Coefficients, Columns, LinearModel, Objective, RowGroup, row_groups
from .._data.problem import ProblemData
from .._data.rows import RowBound, Rows

_Bounds: TypeAlias = tuple[RowBound, RowBound]


class BinaryModel:
    """A 0-1 program under construction.

    Its first columns are the problem's items, of which the forbidden ones are fixed at 0. Further
    columns have no value.
    """

    def __init__(self, name: str, data: ProblemData) -> None:
        self._name, self._data = name, data
        self._column_names = list(data.labels)
        self._groups: list[RowGroup] = []
        self._fixed: dict[int, int] = dict.fromkeys(data.weights.infinite.tolist(), 0)

    def add_columns(self, prefix: str, labels: Iterable[Any]) -> int:
        """Returns the first."""
        first = len(self._column_names)
        self._column_names += [(prefix, label) for label in labels]
        return first

    def fix(self, columns: Iterable[int], value: int) -> None:
        self._fixed |= dict.fromkeys(columns, value)

    def add_sums(
        self,
        noun: str,
        names: Sequence[Any],
        bounds: _Bounds | list[_Bounds],
        *parts: tuple[NDArray[Any], NDArray[Any], int],
    ) -> None:
        """Each part has rows, columns, and their coefficient. ``bounds`` are for all, or a list."""
        rows = np.concatenate([part[0] for part in parts]).astype(np.int64)
        columns = np.concatenate([part[1] for part in parts]).astype(np.int64)
        codes = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
        coefficients = Coefficients([part[2] for part in parts], codes)
        each = bounds if isinstance(bounds, list) else [bounds] * len(names)
        self._groups.append(RowGroup(noun, names, each, rows, columns, coefficients))

    def add_pairs(
        self, noun: str, pairs: NDArray[Any], coefficients: tuple[int, int], bounds: _Bounds
    ) -> None:
        """A row for each pair of columns."""
        each = np.arange(len(pairs))
        parts = ((each, pairs[:, end], coefficients[end]) for end in (0, 1))
        self.add_sums(noun, range(len(pairs)), bounds, *parts)

    def add_rows(self, noun: str, groups: Sequence[Rows], labels: Sequence[Any] = ()) -> None:
        self._groups += row_groups(noun, groups, labels)

    def finished(self) -> LinearModel:
        count, weights = len(self._column_names), self._data.weights
        lower, upper = np.zeros(count), np.ones(count)
        fixed = list(self._fixed)
        lower[fixed] = upper[fixed] = list(self._fixed.values())
        return LinearModel(
            Columns(self._column_names, lower, upper, np.ones(count, bool)),
            Objective(self._data.maximize, np.arange(len(weights)), Coefficients.of(weights)),
            self._groups,
            self._name,
        )


def distinct_arcs(arcs: NDArray[Any]) -> NDArray[Any]:
    """Without loops and repeats."""
    return np.unique(arcs[arcs[:, 0] != arcs[:, 1]], axis=0)
