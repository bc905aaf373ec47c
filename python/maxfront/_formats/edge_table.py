"""A delimited table with one arc in each row."""

from __future__ import annotations

import csv
import warnings
from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._arrays import frozen
from .._errors import ParseError, listed, shown
from .._graph import Graph
from .._intake.graph_forms import END_HEADINGS, find_ends
from .._labels import Labels
from .._numbers import Numbers
from .._problems.base import Problem
from .base import GRAPH_PROBLEMS, NETWORK_PROBLEMS, Format, network_problem
from .source import Source

_DELIMITERS = ",;\t|"
#: Lines searched for the header, which may have a title above it.
_HEADER_LINES = 50
#: For each problem with numbers on its arcs, the headings that it takes them from, best first.
_AMOUNT_HEADINGS = {"front": ("capacity", "weight"), "flow": ("lower", "capacity", "weight")}
_LIMIT_HEADINGS = ("upper", "capacity")


@dataclass(frozen=True)
class _Header:
    line: int
    #: The offset of the first row.
    end: int
    delimiter: str
    headings: list[str]
    ends: tuple[int, int]

    def find(self, wanted: tuple[str, ...], taken: int | None = None) -> int | None:
        """The position of the first of the ``wanted`` headings that is there and not ``taken``."""
        plain = [heading.lower() for heading in self.headings]
        found = (plain.index(heading) for heading in wanted if heading in plain)
        return next((position for position in found if position != taken), None)

    def column(self, position: int, optional: bool = False) -> tuple[int, str, bool]:
        heading = self.headings[position]
        if [other.lower() for other in self.headings].count(heading.lower()) > 1:
            raise ParseError(self.line, f"more than one column is called {shown(heading)}")
        return position, heading, optional


def _find_header(source: Source) -> _Header | None:
    end = 0
    for number, line in enumerate(source.head.split(b"\n")[:_HEADER_LINES], 1):
        end += len(line) + 1
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line.decode(errors="replace")], delimiter=delimiter), [])
            if ends := find_ends(cells):
                headings = [cell.strip() for cell in cells]
                while not headings[-1]:
                    headings.pop()
                return _Header(number, end, delimiter, headings, ends)
    return None


def _number_columns(source: Source, header: _Header, problem: str) -> dict[str, int]:
    """The positions of the columns that hold the arcs' ``amounts`` and ``limits``, if any do."""
    if problem not in _AMOUNT_HEADINGS:
        return {}
    wanted = _AMOUNT_HEADINGS[problem]
    amounts = header.find(wanted)
    limits = header.find(_LIMIT_HEADINGS, taken=amounts) if problem == "flow" else None
    unread = [h for at, h in enumerate(header.headings) if h and at not in (*header.ends, limits)]
    if amounts is None and unread:
        warnings.warn(
            f"{source.path}: no column is called {shown(wanted[0])}, so every arc counts as 1 "
            f"and {listed(unread)} {'is' if len(unread) == 1 else 'are'} not read",
            stacklevel=5,
        )
    return {role: at for role, at in [("amounts", amounts), ("limits", limits)] if at is not None}


def _read(source: Source, problem: str) -> Problem:
    header = _find_header(source)
    if header is None:
        pairs = ", or ".join(map(listed, END_HEADINGS))
        first = source.head.lstrip().partition(b"\n")[0].decode(errors="replace")
        raise ParseError(None, f"no header has the columns {pairs}; it starts {shown(first)}")
    ends = [header.column(end) for end in header.ends]
    columns = _number_columns(source, header, problem)
    labels, codes, read = _core.read_table(
        source.text,
        ord(header.delimiter),
        header.end,
        len(header.headings),
        ends,
        [header.column(at, optional=role == "limits") for role, at in columns.items()],
    )
    numbers = {
        role: replace(Numbers.from_text(scaled), infinite=np.array(absent, np.uint32))
        for role, (scaled, absent) in zip(columns, read, strict=True)
    }
    graph = Graph(Labels(labels), frozen(codes.reshape(-1, 2)))
    return network_problem(problem, graph, numbers.get("amounts"), upper=numbers.get("limits"))


FORMAT = Format(
    name="edge-table",
    suffixes=(".csv", ".tsv"),
    recognises=lambda source: _find_header(source) is not None,
    problems=(*NETWORK_PROBLEMS, *GRAPH_PROBLEMS),
    read=_read,
)
