"""A table with a row for each block of a mine: its centre and its value."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._data.closures import ClosureData
from ..._data.labels import Labels
from ..attributes import NO_ATTRIBUTES
from ..block_models import Slopes, of_centres
from ..headings import plain
from ..numbers import FINITE, GAIN
from ..options import Options
from ..weights import Items, take_weights
from .accounting import account
from .frames import FrameSheet
from .grid import Book
from .layouts import BLOCKS, INDICES
from .numbers import NumberColumn
from .reading import Reading
from .source import source_of
from .table import Table


def slopes_of(options: Options) -> Slopes:
    return Slopes(
        **{name: getattr(options, name) for name in Slopes._fields if name in options.given()}
    )


def read_blocks(table: Table, slopes: Slopes, value: Any = ...) -> ClosureData:
    """``value`` has the values, unless a column does. Grades and the like stay unread."""
    table.check_rows()
    if not len(table):
        table.refuse(None, "there is no block")
    places = list(map(table.column, [*"xyz", "value"][: 3 + (value is ...)]))
    table.numeric.update(places)
    centres = [NumberColumn.of(table, at).checked(FINITE).floats() for at in places[:3]]
    are_indices = all(
        plain(table.headings[at]) in INDICES[axis] for axis, at in zip("xyz", places, strict=False)
    )
    graph = of_centres(centres, slopes, table.refuse, are_indices=are_indices)
    if value is ...:
        weights = NumberColumn.of(table, places[3]).checked(GAIN)
    else:
        weights = take_weights(
            value, "value", Items("row", Labels(range(len(table))), NO_ATTRIBUTES), GAIN
        )
    account(table, [])
    source = None if table.options.keeps_types else source_of(table, np.arange(len(table)))
    return ClosureData(graph=graph, weights=weights, source=source)


def read_block_frame(frame: Any, value: Any, slopes: Slopes) -> ClosureData:
    """For ``from_blocks``."""
    sheet = FrameSheet(frame)
    options = Options(
        columns={"value": value} if isinstance(value, str) else {}, caller="constructor"
    )
    reading = Reading(options, [Book(sheet.place, [sheet])])
    if hasattr(value, "reindex") and sheet.index is not None:
        value = (
            value if value.index.equals(sheet.index) else value.reindex(sheet.index)
        ).to_numpy()
    data = read_blocks(
        Table(reading, sheet, sheet.header, BLOCKS),
        slopes,
        ... if isinstance(value, str) else value,
    )
    return replace(data, reading=reading.summary())
