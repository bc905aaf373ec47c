"""A delimited table with one arc in each row."""

from __future__ import annotations

import csv
import warnings
from dataclasses import dataclass

from .. import _core
from .._arrays import frozen
from .._errors import ParseError, listed, shown
from .._graph import Graph
from .._intake.graph_forms import END_HEADINGS, find_ends
from .._labels import Labels
from .._numbers import Numbers
from .._problems.base import Problem
from .base import NETWORK_PROBLEMS, WEIGHING_ARCS, Format, network_problem
from .source import Source

_DELIMITERS = ",;\t|"
#: Lines searched for the header, which may have a title above it.
_HEADER_LINES = 50
_CAPACITY_HEADINGS = ("capacity", "weight")


@dataclass(frozen=True)
class _Header:
    line: int
    #: The offset of the first row.
    end: int
    delimiter: str
    headings: list[str]
    ends: tuple[int, int]

    def column(self, position: int) -> tuple[int, str]:
        heading = self.headings[position]
        if [other.lower() for other in self.headings].count(heading.lower()) > 1:
            raise ParseError(self.line, f"more than one column is called {shown(heading)}")
        return position, heading


def _find_header(source: Source) -> _Header | None:
    end = 0
    for number, line in enumerate(source.head.split(b"\n")[:_HEADER_LINES], 1):
        end += len(line) + 1
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line.decode(errors="replace")], delimiter=delimiter), [])
            if ends := find_ends(cells):
                return _Header(number, end, delimiter, [cell.strip() for cell in cells], ends)
    return None


def _capacity_columns(source: Source, header: _Header) -> list[tuple[int, str]]:
    plain = [heading.lower() for heading in header.headings]
    for heading in _CAPACITY_HEADINGS:
        if heading in plain:
            return [header.column(plain.index(heading))]
    if others := [h for at, h in enumerate(header.headings) if h and at not in header.ends]:
        warnings.warn(
            f"{source.path}: no column is called 'capacity', so every arc counts as 1 "
            f"and {listed(others)} {'is' if len(others) == 1 else 'are'} not read",
            stacklevel=5,
        )
    return []


def _read(source: Source, problem: str) -> Problem:
    header = _find_header(source)
    if header is None:
        pairs = ", or ".join(map(listed, END_HEADINGS))
        first = source.head.lstrip().partition(b"\n")[0].decode(errors="replace")
        raise ParseError(None, f"no header has the columns {pairs}; it starts {shown(first)}")
    labels, codes, amounts = _core.read_table(
        source.text,
        ord(header.delimiter),
        header.end,
        len(header.headings),
        [header.column(end) for end in header.ends],
        _capacity_columns(source, header) if problem in WEIGHING_ARCS else [],
    )
    graph = Graph(Labels(labels), frozen(codes.reshape(-1, 2)))
    return network_problem(problem, graph, Numbers.from_text(amounts[0]) if amounts else None)


FORMAT = Format(
    name="edge-table",
    suffixes=(".csv", ".tsv"),
    recognises=lambda source: _find_header(source) is not None,
    problems=NETWORK_PROBLEMS,
    read=_read,
)
