"""MineLib's problems: values in a ``.upit`` file or a schedule in a ``.cpit``, with precedences in
a ``.prec`` or the places of the blocks in a ``.blocks``."""

from __future__ import annotations

import io
import re
from decimal import Decimal
from typing import Any, NoReturn

import numpy as np

from .. import _core
from .._data.arrays import frozen
from .._data.closures import ClosureData
from .._data.graph import Graph
from .._data.labels import Labels, LazyLabels
from .._data.numbers import Numbers
from .._data.source import SourceTable
from .._errors import InputError, ParseError
from .._intake.block_models import Slopes, of_centres
from .._intake.schedules import Resources
from .._intake.tables.blocks import slopes_of
from .._problems.base import Problem
from .._problems.closure import MaxClosure
from .._problems.interface import from_data
from .._problems.schedule import ClosureSchedule
from .base import Format
from .source import Source, faults_in


def _beside(source: Source, suffix: str) -> Source:
    plain = source.plain_path
    for ending in (suffix, f"{suffix}.gz", suffix.upper()):
        if (path := plain.with_suffix(ending)).is_file():
            return Source.open(path, source.options)
    raise ParseError(None, f"it needs {plain.with_suffix(suffix).name} beside it, plain or gzipped")


def _values(upit: Source) -> Numbers:
    with faults_in(upit.path):
        return Numbers.from_text(_core.read_minelib(upit.text, "UPIT")["values"])


def _graph(prec: Source, blocks: int) -> Graph:
    with faults_in(prec.path):
        return Graph(
            Labels(range(blocks)), frozen(_core.read_minelib_precedences(prec.text, blocks))
        )


def _pit(source: Source, _: str) -> Problem:
    is_prec = source.plain_path.suffix.lower() == ".prec"
    values = _values(_beside(source, ".upit") if is_prec else source)
    return MaxClosure(_graph(source if is_prec else _beside(source, ".prec"), len(values)), values)


def _schedule(source: Source, _: str) -> Problem:
    found = _core.read_minelib(source.text, "CPIT")
    values, (periods, rate), users = (
        Numbers.from_text(found["values"]),
        found["periods"],
        found["users"],
    )
    amounts, usage, count = (
        Numbers.from_text(found["amounts"]),
        Resources(),
        len(found["limits"]) // periods,
    )
    given = amounts.given()
    for resource in range(count):
        own = np.flatnonzero(users[:, 1] == resource)
        usage[resource] = np.zeros(len(values), object)
        usage[resource][users[own, 0]] = list(map(given.__getitem__, own.tolist()))
    lower, upper = (
        np.array([own[side] and Decimal(own[side]) for own in found["limits"]], object)
        .reshape(count, periods)
        .tolist()
        for side in (0, 1)
    )
    graph = _graph(_beside(source, ".prec"), len(values))
    try:
        return ClosureSchedule(
            graph, values, usage, periods=periods, lower=lower, upper=upper, discount=Decimal(rate)
        )
    except InputError as error:
        raise ParseError(None, str(error)) from None


def _blocks(source: Source, _: str) -> Problem:
    """Each line has a block, its indices along x, y and z, and then what differs by mine."""
    values = _values(_beside(source, ".upit"))
    numbered = enumerate(io.StringIO(source.text.decode()), 1)
    lines = [(line, own) for line, text in numbered if (own := text.split()) and own[0][0] != "%"]
    for line, words in lines:
        if len(words) < 4 or not all(re.fullmatch(r"-?[0-9]{1,9}", own) for own in words[:4]):
            raise ParseError(
                line, "a line must start with the block and its x, y and z, as whole numbers"
            )
    numbers = np.array([words[:4] for _, words in lines], np.int64).reshape(-1, 4)
    order = numbers[:, 0].argsort(kind="stable")
    if not (len(values) and np.array_equal(numbers[order, 0], np.arange(len(values)))):
        raise ParseError(
            None,
            f"it must have one line for each of the .upit's {len(values):,} blocks, counted from 0",
        )

    def refuse(block: int, cause: str) -> NoReturn:
        raise ParseError(lines[order[block]][0], cause)

    def column(at: int) -> Labels:
        return LazyLabels(len(lines), lambda: ["".join(words[at : at + 1]) for _, words in lines])

    graph = of_centres(
        list(numbers[order, 1:].T.astype(float)),
        slopes_of(source.options),
        refuse,
        are_indices=True,
    )
    width = max(len(words) for _, words in lines)
    headings = ["block", *"xyz", *(f"column {at + 1}" for at in range(4, width))]
    places: dict[int, Any] = dict(enumerate(numbers.T.astype(float)))
    table = SourceTable(headings, list(map(column, range(width))), places, numbers[:, 0])
    return from_data(MaxClosure, ClosureData(graph=graph, weights=values, source=table))


def _has(source: Source, line: bytes) -> bool:
    return bool(re.search(rb"^[ \t]*" + line, source.head, re.MULTILINE))


FORMATS = [
    Format(
        "minelib-cpit",
        (".cpit",),
        lambda own: _has(own, rb"TYPE *: *CPIT"),
        ("schedule",),
        _schedule,
    ),
    Format(
        "minelib", (".upit", ".prec"), lambda own: _has(own, rb"NBLOCKS *:"), ("closure",), _pit
    ),
]
#: Only its suffix tells.
BLOCKS = Format(
    "minelib-blocks", (".blocks",), lambda _: False, ("closure",), _blocks, options=Slopes._fields
)
