"""Builds a problem from a graph with attributes. One that could change the answer must be read."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ..._data.arrays import frozen
from ..._data.graph import Graph
from ..._data.labels import Labels
from ..._data.sizes import size_in, whole_size
from ..._errors import InputError, ParseError, in_a_row, listed, shown
from ..._intake.attributes import Attributes, Records
from ..._intake.graph_forms import Listing
from ..._intake.headings import called, unit_bytes_of, without_unit, words_of
from ..._intake.labels import positions_in
from ..._intake.options import Options
from ..._intake.tables.layouts import BOUND_WORDS, NODES, PEAK_ROLES, TASK_WORDS
from ..._problems.base import Problem
from ..._problems.interface import with_reading
from ..._problems.paired import PairedAntichain
from ..._problems.path_cover import MinPathCover
from ..base import GRAPH_PROBLEMS, NETWORK_PROBLEMS, NODE_PROBLEMS, network_problem, peak_problem

PROBLEMS = tuple(dict.fromkeys([*NETWORK_PROBLEMS, *NODE_PROBLEMS, "paired", *PEAK_ROLES]))
#: An attribute that is false for a node that only joins arcs, and so weighs nothing.
IS_TASK = "\0task"

_NUMBER = re.compile(
    r"\s*[-+]?(?:(?:\d{1,99}\.?\d{0,99}|\.\d{1,99})(?:e[-+]?\d{1,3})?|inf)\s*", re.IGNORECASE
)
#: The other attributes that stand for each role.
_WORDS = {
    "capacity": ("weight", "value"),
    "lower": (*BOUND_WORDS["lower"], "weight"),
    "upper": (*BOUND_WORDS["upper"], "capacity"),
    **{role: NODES.roles[role] for role in ("weight", "partner")},
    **TASK_WORDS,
}


def listing_of(
    nodes: Sequence[tuple[Any, dict[str, Any]]],
    arcs: Sequence[tuple[Any, Any, dict[str, Any]]],
    is_directed: bool,
) -> Listing:
    labels = [label for label, _ in nodes]
    return Listing(
        labels,
        positions_in(labels, [end for arc in arcs for end in arc[:2]]).reshape(-1, 2),
        is_directed,
        node_attributes=Records(lambda: (own for _, own in nodes)),
        arc_attributes=Records(lambda: (own[2] for own in arcs)),
    )


def number_in(value: Any) -> Any:
    """``None`` if it is none."""
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        return int(value) if value.strip().lstrip("+-").isdigit() else Decimal(value)
    return value if isinstance(value, Real | Decimal) and not isinstance(value, bool) else None


def problem_of(listing: Listing, problem: str, options: Options) -> Problem:
    """Without a ``problem``, it is the one peak that the nodes have numbers for, or a front."""
    if not (listing.directed or problem in GRAPH_PROBLEMS):
        raise ParseError(
            None, f"the graph is undirected; name the problem as {listed(GRAPH_PROBLEMS, 'or')}"
        )
    graph = Graph(Labels(listing.labels), frozen(listing.arcs.astype(np.uint32)))
    nodes = _Items("node", graph.nodes, listing.node_attributes, options)
    arcs = _Items("arc", graph.arc_labels, listing.arc_attributes, options)
    try:
        problem = problem or _implied_peak(nodes, arcs)
        made = _built(graph, nodes, arcs, problem, options)
    except InputError as error:
        raise ParseError(None, str(error)) from None
    read = nodes.read | arcs.read
    for role in (options.columns or {}).keys() - read.values():
        raise ParseError(
            None, f"the problem {problem or 'front'!r} reads no attribute as {shown(role)}"
        )
    lines = {
        "read": ", ".join(f"{shown(name)} as {role}" for name, role in read.items()),
        "not read": listed([*nodes.unread_numbers(), *arcs.unread_numbers()]),
    }
    return with_reading(made, {name: own for name, own in lines.items() if own})


def _implied_peak(nodes: _Items, arcs: _Items) -> str:
    """A ``size`` may only say how to draw a node."""
    found = [name for name, role in PEAK_ROLES.items() if nodes.find(role)]
    is_plain = len(found) == 1 and not arcs.unread_numbers() and nodes.find("size") != "size"
    return found[0] if is_plain else ""


def _built(graph: Graph, nodes: _Items, arcs: _Items, problem: str, options: Options) -> Problem:
    name = problem or "front"
    takers = {"source": ("front", "flow", "paths"), "sink": ("front", "flow")}
    for option, problems in takers.items():
        if getattr(options, option) is not None and name not in problems:
            raise InputError(f"{options.hint(option)} does not apply to the problem {name!r}")
    if name in PEAK_ROLES:
        if (amounts := nodes.numbers(role := PEAK_ROLES[name])) is None:
            raise InputError(
                f"no node has the attribute {role!r}, so the peak is not known; pass "
                f"{options.column_hint(role, 'NAME')}, or count tasks by 'antichain'"
            )
        return peak_problem(name, graph, amounts, nodes.numbers("duration"), nodes.unit_bytes)
    if name not in takers["source"]:
        return _weighed(graph, nodes, name, options)
    spelled = {str(label): label for label in graph.nodes} if options.source or options.sink else {}
    source, sink = (spelled.get(own or "", own) for own in (options.source, options.sink))
    if name == "paths":
        return MinPathCover(graph, source=source)
    upper = arcs.numbers("upper") if name == "flow" and arcs.find("lower") else None
    amounts = arcs.numbers("lower") if name == "flow" else None
    if amounts is None and (amounts := arcs.numbers("capacity")) is None:
        arcs.refuse_unread("lower" if name == "flow" else "capacity")
        if not problem and (unread := nodes.unread_numbers()):
            peaks = [name for name, role in PEAK_ROLES.items() if nodes.find(role)]
            raise InputError(
                f"the nodes have numbers under {listed(unread)}, which leave the problem open; "
                f"pass {options.hint('problem')}, as {listed(peaks or NODE_PROBLEMS, 'or')}"
            )
    return network_problem(name, graph, amounts, source, sink, upper)


def _weighed(graph: Graph, nodes: _Items, name: str, options: Options) -> Problem:
    if (weights := nodes.numbers("weight")) is None:
        nodes.refuse_unread("weight")
        if name == "closure":
            hint = options.column_hint("weight", "NAME")
            raise InputError(f"a closure needs weights on its nodes; pass {hint}")
        weights = [int(own is not False) for own in nodes.flags()]
    if name == "paired":
        return PairedAntichain(graph, weights, pairs=nodes.pairs())
    return NODE_PROBLEMS[name](graph, weights)


class _Items:
    """The nodes or the arcs."""

    def __init__(self, noun: str, labels: Labels, attributes: Attributes, options: Options) -> None:
        self._noun, self._labels, self._attributes, self._options = (
            noun,
            labels,
            attributes,
            options,
        )
        names = [own for own in attributes.names() if isinstance(own, str) and own != IS_TASK]
        ignored = {at for name in options.ignore or () for at in called(names, str(name))}
        self._names = [own for at, own in enumerate(names) if at not in ignored]
        #: The role of each attribute that is read.
        self.read: dict[str, str] = {}
        self.unit_bytes: int | None = None

    def flags(self) -> list[Any]:
        return list(self._attributes.get(IS_TASK) or [None] * len(self._labels))

    def find(self, role: str) -> str | None:
        names = [own for own in self._names if self.read.get(own, role) == role]
        if (named := (self._options.columns or {}).get(role)) is not None:
            if not (found := called(names, named)):
                raise InputError(
                    f"no {self._noun} has the attribute {shown(named)}; they have "
                    f"{listed(names) or 'none'}"
                )
            return names[found[0]]
        bare = list(map(without_unit, names))
        return next(
            (names[at] for word in (role, *_WORDS[role]) for at in called(bare, word)), None
        )

    def numbers(self, role: str) -> list[Any] | None:
        if (name := self.find(role)) is None or (values := self._attributes.get(name)) is None:
            return None
        self.read[name] = role
        given = values.tolist() if isinstance(values, np.ndarray) else values
        is_size = role in ("memory", "size")
        has_units = is_size and any(
            isinstance(own, str) and size_in(own) is not None for own in given
        )
        if is_size:
            self.unit_bytes = 1 if has_units else unit_bytes_of(name)
        numbers = []
        for label, value, is_task in zip(self._labels, given, self.flags(), strict=True):
            number = whole_size(value) if has_units else number_in(value)
            if value is None and (is_task is False or role == "upper"):
                number = np.inf if role == "upper" else 0
            if number is None:
                noun = "size with a unit" if has_units else "number"
                said = f"the {name} {shown(value)}, which is no {noun}"
                said = f"no {name}, although others have" if value is None else said
                raise InputError(f"{self._noun} {shown(label)} has {said}")
            numbers.append(number)
        return numbers

    def pairs(self) -> list[tuple[Any, Any]]:
        if (name := self.find("partner")) is None:
            raise InputError(
                f"no node has a partner; pass {self._options.column_hint('partner', 'NAME')}"
            )
        self.read[name], spelled = "partner", {str(label): label for label in self._labels}
        each = zip(self._labels, self._attributes.get(name) or (), strict=False)
        pairs = [
            (label, spelled.get(str(own), own)) for label, own in each if own not in (None, "")
        ]
        return list({frozenset(map(str, pair)): pair for pair in pairs}.values())

    def unread_numbers(self) -> list[str]:
        def are_numbers(name: str) -> bool:
            values = self._attributes.get(name)
            some = [own for own in ([] if values is None else values[:1000]) if own is not None]
            is_key = words_of(name)[-1:] in (["id"], ["label"], ["name"]) or name in ("x", "y")
            return (
                bool(some)
                and not is_key
                and all(
                    number_in(own) is not None or (isinstance(own, str) and size_in(own))
                    for own in some
                )
            )

        return [name for name in self._names if name not in self.read and are_numbers(name)]

    def refuse_unread(self, role: str) -> None:
        if unread := self.unread_numbers():
            hints = in_a_row([self._options.column_hint(role, name) for name in unread[:4]], "or")
            raise InputError(
                f"the {self._noun}s have numbers under {listed(unread)}, which are not read; to "
                f"read them, pass {hints}; to leave them unread, pass "
                f"{self._options.ignore_hint(unread)}"
            )
