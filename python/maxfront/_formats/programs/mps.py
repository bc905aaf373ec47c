"""Writes a linear model as free MPS, in the columns of fixed MPS wherever its names fit them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._data.columns import is_infinite, listed_bounds
from ..._data.linear import LinearModel, RowGroup
from ..._data.numbers import Number
from .spelling import Spelling, decimal, fraction, in_decimals, texts

#: Words that some readers take for a section or a vector wherever they stand.
_RESERVED = re.compile(
    r"name|rows|columns|rhs|ranges?|bounds?|endata|obj\w*|m(ax|in)(imize)?|sos|sets|marker|"
    r"[qc]\w*(matrix|section)|quadobj|indicators|gencons|pwl\w+|\w+(rows|cuts)|lazycons",
    re.IGNORECASE,
)
_SPELLING = Spelling(re.compile(r"[^\w.,:/@#&+()\[\]-]+"), _RESERVED)


@dataclass
class _Rows:
    """The lines about the rows, and the coefficients in the order of their rows."""

    names: list[str] = field(default_factory=lambda: ["obj"])
    kinds: list[str] = field(default_factory=lambda: ["N"])
    right_hand_sides: list[str] = field(default_factory=list)
    ranges: list[str] = field(default_factory=list)
    entries: list[tuple[NDArray[Any], NDArray[Any], NDArray[Any]]] = field(default_factory=list)
    taken: set[str] = field(default_factory=set)

    def add(self, group: RowGroup) -> None:
        numbers, bounds = in_decimals(group)
        # MPS cannot cross a row's bounds, so such a row is written twice.
        is_crossed = np.array([_are_crossed(*pair) for pair in bounds], np.bool_)
        crossed = np.flatnonzero(is_crossed).tolist()
        labels = [*group.names, *(group.names[at] for at in crossed)]
        again, first = is_crossed[group.rows], len(self.names)
        copies = first + len(bounds) + np.cumsum(is_crossed) - 1
        self.entries.append((first + group.rows, group.columns, numbers))
        self.entries.append((copies[group.rows[again]], group.columns[again], numbers[again]))
        for at in crossed:
            bounds.append([None, bounds[at][1]])
            bounds[at][1] = None
        for name, pair in zip(_SPELLING.names(labels, group.noun, self.taken), bounds, strict=True):
            self._add_row(name, *pair)

    def _add_row(self, name: str, lower: Fraction | None, upper: Fraction | None) -> None:
        bound = upper if lower is None else lower
        self.names.append(name)
        self.kinds.append("N" if bound is None else "E" if lower == upper else "GL"[lower is None])
        if bound:
            self.right_hand_sides.append(_line("", "RHS", name, decimal(bound)))
        if lower is not None and upper is not None and lower < upper:
            self.ranges.append(_line("", "RANGE", name, decimal(upper - lower)))


def model_text(model: LinearModel) -> str:
    objective, is_integer = model.objective, model.columns.is_integer.tolist()
    columns, rows = _SPELLING.names(model.columns.names, "x", set()), _Rows()
    if objective.constant:
        rows.right_hand_sides.append(
            _line("", "RHS", "obj", decimal(-fraction(objective.constant)))
        )
    # Each column has an entry in the objective, so that it is declared even if it is in no row.
    costs = np.full(len(columns), "0", object)
    costs[objective.columns] = texts(objective.coefficients)
    rows.entries.append((np.zeros(len(columns), np.int64), np.arange(len(columns)), costs))
    for group in model.groups:
        rows.add(group)
    places, owners, numbers = (np.concatenate(part) for part in zip(*rows.entries, strict=True))
    order = owners.argsort(kind="stable")
    entries = zip(owners[order].tolist(), places[order].tolist(), numbers[order], strict=True)

    def lines() -> Iterator[str]:
        yield from [f"NAME          {model.name}", "OBJSENSE"]
        yield from ["    MAX" if objective.maximize else "    MIN", "ROWS"]
        yield from map(_line, rows.kinds, rows.names)
        yield "COLUMNS"
        for are_integers, run in groupby(entries, lambda entry: is_integer[entry[0]]):
            yield from [_marker("INTORG")] * are_integers
            yield from (_line("", columns[at], rows.names[row], text) for at, row, text in run)
            yield from [_marker("INTEND")] * are_integers
        yield from ["RHS", *rows.right_hand_sides]
        yield from ["RANGES"] * bool(rows.ranges) + rows.ranges + ["BOUNDS"]
        lower, upper = listed_bounds(model.columns.lower), listed_bounds(model.columns.upper)
        for own in map(_bound_lines, columns, lower, upper, is_integer):
            yield from own
        yield "ENDATA\n"

    return "\n".join(lines())


def _line(kind: str, first: str, second: str = "", number: str = "") -> str:
    return f" {kind:2} {first:8}  {second:8}  {number}".rstrip()


def _marker(name: str) -> str:
    return _line("", "MARKER", "'MARKER'", f"{'':15}'{name}'")


def _bound_lines(name: str, lower: Number, upper: Number, is_integer: bool) -> Iterator[str]:
    """Readers take an integer column without bounds for 0-1, and differ on a negative upper one."""
    least, most = ("" if is_infinite(end) else decimal(fraction(end)) for end in (lower, upper))
    if lower == upper or not (least or most):
        yield _line("FX" if most else "FR", "BOUND", name, most)
        return
    if lower != 0 or upper < 0:
        yield _line("LO" if least else "MI", "BOUND", name, least)
    if most or is_integer:
        yield _line("UP" if most else "PL", "BOUND", name, most)


def _are_crossed(lower: Fraction | None, upper: Fraction | None) -> bool:
    return lower is not None and upper is not None and lower > upper
