"""Writes a linear model in the LP format."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from ..._data.columns import is_infinite, listed_bounds
from ..._data.linear import LinearModel, RowGroup
from ..._data.numbers import Number
from .spelling import Spelling, decimal, fraction, in_decimals, texts

#: A name that starts like a number, or like an exponent or ``inf``, is misread by some readers.
_SPELLING = Spelling(
    re.compile(r"[^A-Za-z0-9_.,@#&()]+"),
    re.compile(
        r"[\d.,()].*|e\d.*|(inf|nan).*|e|m(in|ax)(imi[sz]e|imum)?|subject|such|s\.?t\.?|bounds?|free|"
        r"gen(erals?)?|int(egers?)?|bin(ary|aries)?|semis?|sos\d?|lazy|user|end",
        re.IGNORECASE,
    ),
)
#: About the characters of a line, which some readers limit to 255.
_WIDTH = 80


def model_text(model: LinearModel) -> str:
    objective, columns = model.objective, model.columns
    names, taken = _SPELLING.names(columns.names, "x", set()), {"obj"}
    # Each column has a term in the objective, so that they keep their order.
    costs = np.full(len(names), "0", object)
    costs[objective.columns] = texts(objective.coefficients)
    terms = list(map(_term, costs, names))
    terms += [_term(decimal(fraction(objective.constant)), "")] * bool(objective.constant)
    lines = [
        "Maximize" if objective.maximize else "Minimize",
        *_wrapped(["obj:", *terms]),
        "Subject To",
    ]
    for group in model.groups:
        lines += _rows(group, names, taken)
    lower, upper = listed_bounds(columns.lower), listed_bounds(columns.upper)
    is_binary = columns.is_integer & (columns.lower == 0) & (columns.upper == 1)
    lines.append("Bounds")
    for column in np.flatnonzero(
        ~is_binary & ((columns.lower != 0) | (columns.upper != np.inf))
    ).tolist():
        lines.append(f" {_end(lower[column])} <= {names[column]} <= {_end(upper[column])}")
    for heading, chosen in ("Binaries", is_binary), ("Generals", columns.is_integer & ~is_binary):
        lines += [heading, *_wrapped(map(names.__getitem__, np.flatnonzero(chosen)))] * bool(
            chosen.any()
        )
    return "\n".join([*lines, "End\n"])


def _rows(group: RowGroup, columns: list[str], taken: set[str]) -> Iterator[str]:
    """A row with two bounds is written twice, since few readers take ranges."""
    (coefficients, bounds), order = in_decimals(group), group.rows.argsort(kind="stable")
    terms = list(
        map(_term, coefficients[order], map(columns.__getitem__, group.columns[order].tolist()))
    )
    spans = pairwise([0, *np.bincount(group.rows, minlength=len(group)).cumsum().tolist()])
    for label, (lower, upper), (start, end) in zip(group.names, bounds, spans, strict=True):
        sides = [("=", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
        for relation, side in sides:
            if side is not None:
                (name,) = _SPELLING.names([label], group.noun, taken)
                own = terms[start:end] or [f"0 {column}" for column in columns[:1]]
                yield from _wrapped([f"{name}:", *own, f"{relation} {decimal(side)}"])


def _term(coefficient: str, name: str) -> str:
    return f"{'-' if coefficient[0] == '-' else '+'} {coefficient.lstrip('-')} {name}".rstrip()


def _end(bound: Number) -> str:
    return f"{bound:+}" if is_infinite(bound) else decimal(fraction(bound))


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line: list[str] = []
    for word in words:
        if sum(map(len, line)) + len(word) > _WIDTH and line:
            yield f" {' '.join(line)}"
            line = []
        line.append(word)
    yield f" {' '.join(line)}"
