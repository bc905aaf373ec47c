"""A table with a row for each block of a mine: its centre and its value."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._data.closures import ClosureData
from ..._data.labels import Labels
from ..attributes import NO_ATTRIBUTES
from ..block_models import Slopes, of_centres
from ..headings import plain, words_of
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
    places = [_place(table, axis) for axis in "xyz"]
    places += [table.column("value")] if value is ... else []
    table.numeric.update(places)
    centres = [NumberColumn.of(table, at).checked(FINITE).floats() for at in places[:3]]
    are_indices = all(_is_index(table, at) for at in places[:3])
    assumed = ["blocks as cubes, since no size is given"] * (are_indices and slopes.size is None)
    if _is_depth(table, places[2]) and centres[2].max() > 0:
        centres[2] = -centres[2]
        assumed.append(f"{table.name(places[2])} as growing downward")
    graph = of_centres(centres, slopes, table.refuse, are_indices=are_indices)
    if value is ...:
        weights = NumberColumn.of(table, places[3]).checked(GAIN)
    else:
        weights = take_weights(
            value, "value", Items("row", Labels(range(len(table))), NO_ATTRIBUTES), GAIN
        )
    account(table, [])
    table.reading.read[table.sheet] += assumed
    source = None if table.options.keeps_types else source_of(table, np.arange(len(table)))
    index = getattr(table.sheet, "index", None)
    index = None if index is None else index[table.grid.lines]
    return ClosureData(graph=graph, weights=weights, source=source, index=index)


def _place(table: Table, axis: str) -> int:
    """A centre goes before an index or a depth."""
    found = table.candidates(axis)
    centres = [at for at in found if not (_is_index(table, at) or _is_depth(table, at))]
    if len(centres) != 1 or len(found) == 1:
        return table.column(axis)
    table.roles[centres[0]] = axis
    return centres[0]


def _is_index(table: Table, place: int) -> bool:
    return any(plain(table.headings[place]) in own for own in INDICES.values())


def _is_depth(table: Table, place: int) -> bool:
    return "depth" in words_of(table.headings[place])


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
