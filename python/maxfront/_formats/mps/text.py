"""Writes a 0-1 program as free MPS, in the columns of fixed MPS wherever its names fit them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._data.linear import Coefficients, LinearModel, RowGroup

#: Words that some readers take for a section or a vector wherever they stand.
_RESERVED = re.compile(
    r"name|rows|columns|rhs|ranges?|bounds?|endata|obj\w*|m(ax|in)(imize)?|sos|sets|marker|"
    r"[qc]\w*(matrix|section)|quadobj|indicators|gencons|pwl\w+|\w+(rows|cuts)|lazycons",
    re.IGNORECASE,
)
_ODD = re.compile(r"[^\w.,:/@#&+()\[\]-]+")
_LONGEST_NAME = 60
#: More digits than any exact number has, and more powers of ten.
_EXACT = Context(prec=400)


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
        bounds = [
            [None if bound is None else _fraction(bound) for bound in pair] for pair in group.bounds
        ]
        # Thirds have no decimals, but three times them have.
        given = [
            Fraction(group.coefficients.unit),
            *(bound for pair in bounds for bound in pair if bound),
        ]
        factor = math.lcm(*{_beyond_decimal(number) for number in given})
        texts = _texts(group.coefficients, factor)
        # MPS cannot cross a row's bounds, so such a row is written twice.
        is_crossed = np.array([_are_crossed(*pair) for pair in bounds], np.bool_)
        crossed = np.flatnonzero(is_crossed).tolist()
        labels = [*group.names, *(group.names[at] for at in crossed)]
        again, first = is_crossed[group.rows], len(self.names)
        copies = first + len(bounds) + np.cumsum(is_crossed) - 1
        self.entries.append((first + group.rows, group.columns, texts))
        self.entries.append((copies[group.rows[again]], group.columns[again], texts[again]))
        for at in crossed:
            bounds.append([None, bounds[at][1]])
            bounds[at][1] = None
        for name, pair in zip(_names(labels, group.noun, self.taken), bounds, strict=True):
            self._add_row(name, *(None if bound is None else bound * factor for bound in pair))

    def _add_row(self, name: str, lower: Fraction | None, upper: Fraction | None) -> None:
        bound = upper if lower is None else lower
        self.names.append(name)
        self.kinds.append("N" if bound is None else "E" if lower == upper else "GL"[lower is None])
        if bound:
            self.right_hand_sides.append(_line("", "RHS", name, _decimal(bound)))
        if lower is not None and upper is not None and lower < upper:
            self.ranges.append(_line("", "RANGE", name, _decimal(upper - lower)))


def model_text(model: LinearModel) -> str:
    """The model must have only 0-1 columns, and no constant."""
    objective, lower, upper = model.objective, model.columns.lower, model.columns.upper
    assert model.columns.is_integer.all()
    assert np.isin([lower, upper], (0, 1)).all()
    assert not objective.constant
    columns, rows = _names(model.columns.names, "x", set()), _Rows()
    # Each column has an entry in the objective, so that it is declared even if it is in no row.
    costs = np.full(len(columns), "0", object)
    costs[objective.columns] = _texts(objective.coefficients, 1)
    rows.entries.append((np.zeros(len(columns), np.int64), np.arange(len(columns)), costs))
    for group in model.groups:
        rows.add(group)
    places, owners, texts = (np.concatenate(part) for part in zip(*rows.entries, strict=True))
    order = owners.argsort(kind="stable")
    entries = zip(owners[order].tolist(), places[order].tolist(), texts[order], strict=True)

    def lines() -> Iterator[str]:
        yield from [f"NAME          {model.name}", "OBJSENSE"]
        yield from ["    MAX" if objective.maximize else "    MIN", "ROWS"]
        yield from map(_line, rows.kinds, rows.names)
        yield from ["COLUMNS", _marker("INTORG")]
        yield from (_line("", columns[at], rows.names[row], text) for at, row, text in entries)
        yield from [_marker("INTEND"), "RHS", *rows.right_hand_sides]
        yield from ["RANGES"] * bool(rows.ranges) + rows.ranges + ["BOUNDS"]
        for name, least, most in zip(columns, lower.tolist(), upper.tolist(), strict=True):
            yield _line("FX" if least == most else "UP", "BOUND", name, str(int(most)))
        yield "ENDATA\n"

    return "\n".join(lines())


def _line(kind: str, first: str, second: str = "", number: str = "") -> str:
    return f" {kind:2} {first:8}  {second:8}  {number}".rstrip()


def _marker(name: str) -> str:
    return _line("", "MARKER", "'MARKER'", f"{'':15}'{name}'")


def _names(labels: Iterable[Any], noun: str, taken: set[str]) -> list[str]:
    """One word for each label, which is not ``taken`` yet. Numbers get the ``noun`` in front."""
    names = []
    for at, label in enumerate(labels):
        text = "_".join(map(str, label)) if isinstance(label, tuple) else str(label)
        name = _ODD.sub("_", text)[:_LONGEST_NAME]
        if (
            not (isinstance(label, str) or name[:1].isalpha())
            or not name
            or _RESERVED.fullmatch(name)
        ):
            name = f"{noun}{'_' * name[:1].isalpha()}{name}"
        while name in taken:
            name += f"_{at}"
        taken.add(name)
        names.append(name)
    return names


def _are_crossed(lower: Fraction | None, upper: Fraction | None) -> bool:
    return lower is not None and upper is not None and lower > upper


def _fraction(number: Any) -> Fraction:
    """A float counts as its shortest decimal."""
    return Fraction(str(number)) if isinstance(number, float | np.floating) else Fraction(number)


def _beyond_decimal(number: Fraction) -> int:
    """The least factor after which its decimals end."""
    return number.denominator // math.gcd(number.denominator, 10 ** number.denominator.bit_length())


def _decimal(number: Fraction) -> str:
    """Exact if its decimals end, and otherwise the nearest float."""
    if number.denominator == 1:
        return str(number.numerator)
    if _beyond_decimal(number) > 1:
        return repr(float(number))
    return str(_EXACT.divide(Decimal(number.numerator), Decimal(number.denominator)))


def _texts(coefficients: Coefficients, factor: int) -> NDArray[Any]:
    unit = factor * coefficients.unit
    texts = [_decimal(_fraction(value) * unit) for value in coefficients.values]
    each: NDArray[Any] = np.array(texts, object)[coefficients.codes]
    return each
