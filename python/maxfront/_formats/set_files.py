"""Set problems in the layouts of OR-Library and CSPLib."""

from __future__ import annotations

from functools import partial

import numpy as np

from .._data.labels import Labels
from .._data.sets import Family
from .._problems.partition import SET_CLASSES
from .._problems.sets import SetProblem
from .stream import Maker, Stream, bare_format


def _by_columns(first: int, stream: Stream) -> list[Maker]:
    """Rows are numbered from ``first``. Files that count from 0 also state an optimum."""
    rows, columns = stream.count("the number of rows", 1), stream.count("the number of columns", 1)
    stream.check_size("the number of rows", rows, 0)
    stream.take("the best known value", 1 - first)
    elements, labels = range(first, first + rows), range(first, first + columns)
    heads, starts, members = stream.lists("column", labels, 1, "row", elements)
    stream.end()

    def make() -> SetProblem:
        family = Family.tidied(Labels(labels), Labels(elements), starts, members)
        return SET_CLASSES[stream.problem](family, stream.values(heads))

    return [make]


def _by_rows(stream: Stream) -> list[Maker]:
    rows, columns = stream.count("the number of rows", 1), stream.count("the number of columns", 1)
    elements, labels, costs = (
        range(1, rows + 1),
        range(1, columns + 1),
        stream.take("the costs", columns),
    )
    _, starts, holders = stream.lists("row", elements, 0, "column", labels)
    stream.end()

    def make() -> SetProblem:
        members = np.repeat(np.arange(rows), np.diff(starts))[holders.argsort(kind="stable")]
        ends = np.bincount(holders, minlength=columns).cumsum()
        family = Family.tidied(Labels(labels), Labels(elements), np.append(0, ends), members)
        return SET_CLASSES[stream.problem](family, stream.values(costs))

    return [make]


_PARTITION, _COVER = ("partition", "cover", "set-packing"), ("cover", "partition", "set-packing")
_FROM_ONE = partial(_by_columns, 1)
FORMATS = [
    bare_format("orlib-spp", _PARTITION, (2,), _FROM_ONE),
    bare_format("orlib-rail", _COVER, (2,), _FROM_ONE),
    bare_format("orlib-scp", _COVER, (2,), _by_rows),
    bare_format("csplib-bus", _PARTITION, (3,), partial(_by_columns, 0)),
]
