"""Searches of a digraph, written apart from those of the solvers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Mask


class Successors:
    """The heads of the arcs, grouped by tail."""

    def __init__(self, count: int, arcs: NDArray[Any]) -> None:
        order = np.argsort(arcs[:, 0], kind="stable")
        self.count = count
        self._heads: list[int] = arcs[order, 1].tolist()
        self._starts: list[int] = np.searchsorted(arcs[order, 0], np.arange(count + 1)).tolist()

    def of(self, node: int) -> list[int]:
        return self._heads[self._starts[node] : self._starts[node + 1]]

    def flood(self, starts: Iterable[int], marks: list[int], mark: int) -> None:
        """Gives ``mark`` to all that ``starts`` lead to through nodes that are marked -1."""
        stack = list(starts)
        while stack:
            node = stack.pop()
            if marks[node] < 0:
                marks[node] = mark
                stack += self.of(node)


def reached(count: int, arcs: NDArray[Any], starts: list[int]) -> Mask:
    """The start nodes, and all that they lead to."""
    if not starts:
        return np.zeros(count, bool)
    marks = [-1] * count
    Successors(count, arcs).flood(starts, marks, 0)
    return np.array(marks) >= 0


def strong_components(count: int, arcs: NDArray[Any]) -> NDArray[np.intp]:
    """For each node, one node that stands for its strong component. By Kosaraju's two passes."""
    successors = Successors(count, arcs)
    seen, finished = [False] * count, []
    stack = list(range(count))
    while stack:
        node = stack.pop()
        if node < 0:
            finished.append(~node)
        elif not seen[node]:
            seen[node] = True
            stack.append(~node)
            stack += successors.of(node)
    predecessors = Successors(count, arcs[:, ::-1])
    leaders = [-1] * count
    for node in reversed(finished):
        predecessors.flood([node], leaders, node)
    return np.array(leaders, np.intp)
