"""Each 0-1 problem as columns and linear rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._data.numbers import Numbers
from ..._data.rows import RowBound, Rows
from ..._errors import InputError
from ..._problems.antichain import MaxAntichain
from ..._problems.base import Problem
from ..._problems.closure import MaxClosure
from ..._problems.front import MaxFront
from ..._problems.packing import MaxClique, VertexPacking
from ..._problems.paired import PairedAntichain
from ..._problems.sets import SetProblem
from ..._problems.variants import VariantModel

#: The rows of a clique then take about a gigabyte.
_MOST_MISSING = 10_000_000


@dataclass(frozen=True, eq=False)
class Group:
    """Some rows, by the row, the column and the number of each coefficient."""

    #: What a row is called if its label is a number.
    noun: str
    labels: Sequence[Any]
    bounds: Sequence[tuple[RowBound, RowBound]]
    rows: NDArray[Any]
    columns: NDArray[Any]
    numbers: Numbers


@dataclass(eq=False)
class Program:
    """The first columns are the problem's items, and any others have no value."""

    labels: list[Any]
    values: Numbers
    maximize: bool
    groups: list[Group] = field(default_factory=list)
    fixed: dict[int, int] = field(default_factory=dict)

    def add_columns(self, prefix: str, labels: Iterable[Any]) -> int:
        """Returns the first."""
        first = len(self.labels)
        self.labels += [(prefix, label) for label in labels]
        return first

    def add_sums(
        self, noun: str, labels: Sequence[Any], bounds: Any, *parts: tuple[Any, Any, int]
    ) -> None:
        """Each part has rows, columns, and their coefficient. ``bounds`` are for all, or a list."""
        rows, columns = (
            np.concatenate([part[at] for part in parts]).astype(np.int64) for at in (0, 1)
        )
        units = np.concatenate([np.full(len(part[0]), part[2], np.int64) for part in parts])
        bounds = bounds if isinstance(bounds, list) else [bounds] * len(labels)
        self.groups.append(Group(noun, labels, bounds, rows, columns, Numbers(units)))

    def add_pairs(self, noun: str, pairs: Any, factors: tuple[int, int], bounds: Any) -> None:
        each = np.arange(len(pairs))
        parts = ((each, pairs[:, end], factors[end]) for end in (0, 1))
        self.add_sums(noun, range(len(pairs)), bounds, *parts)

    def add_rows(self, noun: str, groups: Sequence[Rows], labels: Sequence[Any] = ()) -> None:
        """Without ``labels``, a row goes by the text in its name, or else by its number."""
        first = 0
        for group in groups:
            places = range(first, first := first + len(group))
            own = [
                labels[at]
                if labels
                else name[0]
                if len(name) == 1 and isinstance(name[0], str)
                else at
                for at, name in zip(places, group.names, strict=True)
            ]
            rows = np.repeat(np.arange(len(group)), np.diff(group.starts))
            self.groups.append(Group(noun, own, group.bounds, rows, group.items, group.numbers))


def program_of(problem: Problem) -> Program:
    for kind, fill in _FILLERS:
        if isinstance(problem, kind):
            values: Numbers = problem._weights
            program = Program(list(problem.labels), values, problem._maximize)
            program.fixed = dict.fromkeys(values.infinite.tolist(), 0)
            fill(program, problem)
            return program
    raise InputError(
        f"a {type(problem).__name__} is no 0-1 program, so it can only be saved as JSON"
    )


def _sets(program: Program, problem: SetProblem) -> None:
    family = problem._family
    holders = np.repeat(np.arange(len(family.labels)), family.sizes())
    bounds = problem._element_bounds
    program.add_sums(problem._nouns[1], family.elements, bounds, (family.members, holders, 1))
    program.add_rows("row", problem._groups)


def _variants(program: Program, problem: VariantModel) -> None:
    data, blocks = problem._data, problem._data.blocks
    bounds = [(None if optional else 1, 1) for optional in blocks.optional]
    program.add_sums("block", blocks.labels, bounds, (blocks.of, np.arange(len(blocks.of)), 1))
    program.add_rows("resource", data.usage, data.resources)
    program.add_rows("row", data.constraints)


def _links(arcs: NDArray[Any]) -> NDArray[Any]:
    """Without loops and repeats."""
    return np.unique(arcs[arcs[:, 0] != arcs[:, 1]], axis=0)


def _closure(program: Program, problem: MaxClosure) -> None:
    program.add_pairs("arc", _links(problem._graph.arcs), (-1, 1), (None, 0))


def _packing(program: Program, problem: VertexPacking) -> None:
    arcs = problem._graph.arcs
    program.add_pairs("edge", _links(np.sort(arcs)), (1, 1), (None, 1))
    program.fixed |= dict.fromkeys(arcs[arcs[:, 0] == arcs[:, 1], 0].tolist(), 0)


def _clique(program: Program, problem: MaxClique) -> None:
    count, edges = len(problem.labels), _links(np.sort(problem._graph.arcs))
    if (missing := count * (count - 1) // 2 - len(edges)) > _MOST_MISSING:
        raise InputError(
            f"a clique needs a row for each pair without an edge, and {missing:,} are more than "
            f"the {_MOST_MISSING:,} that are written; save it as JSON"
        )
    is_missing = ~np.tri(count, dtype=bool)
    is_missing[edges[:, 0], edges[:, 1]] = False
    program.add_pairs("pair", np.argwhere(is_missing), (1, 1), (None, 1))


def _front(program: Program, problem: MaxFront) -> None:
    """A further column says whether a node is on the source's bound."""
    arcs, first = (
        problem._graph.arcs.astype(np.int64),
        program.add_columns("bound", problem._graph.nodes),
    )
    each, links = np.arange(len(arcs)), np.flatnonzero(arcs[:, 0] != arcs[:, 1])
    ends = (links, first + arcs[links, 0], -1), (links, first + arcs[links, 1], 1)
    program.add_sums("arc", range(len(arcs)), (0, 0), (each, each, 1), *ends)
    if problem._terminals:
        program.fixed |= {first + problem._terminals[0]: 1, first + problem._terminals[1]: 0}


def _antichain(program: Program, problem: MaxAntichain | PairedAntichain) -> None:
    """A further column says whether a strong component lies behind a chosen node."""
    graph = problem._graph
    parts = _core.strong_components(graph.core).astype(np.int64)
    count, nodes = int(parts.max(initial=-1)) + 1, np.arange(len(parts))
    before = program.add_columns("before", range(count)) + np.arange(count)
    up_to = program.add_columns("up_to", range(count)) + np.arange(count)
    own = (np.arange(count), before, 1), (np.arange(count), up_to, -1)
    program.add_sums("part", range(count), (0, 0), (parts, nodes, 1), *own)
    tails, heads = _links(parts[graph.arcs]).T
    program.add_pairs("arc", np.column_stack([up_to[tails], before[heads]]), (1, -1), (None, 0))
    if isinstance(problem, PairedAntichain):
        program.add_pairs("pair", problem._pairs, (1, -1), (0, 0))


_FILLERS: list[tuple[Any, Any]] = [
    (SetProblem, _sets),
    (VariantModel, _variants),
    (MaxClosure, _closure),
    (VertexPacking, _packing),
    (MaxClique, _clique),
    (MaxFront, _front),
    ((MaxAntichain, PairedAntichain), _antichain),
]
