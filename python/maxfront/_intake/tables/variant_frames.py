"""A data frame of variants, with the arguments of ``from_frame``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..._data.variants import VariantData
from ..._errors import InputError, listed, shown
from ..arguments import check_flag
from ..labels import is_hashable
from ..libraries import is_frame, is_instance
from ..options import Options
from ..rows import take_vector
from .frames import FrameSheet, spelled
from .grid import Book, Kind
from .layouts import BOUND_WORDS, VARIANTS
from .limits import StatedLimit
from .reading import Reading
from .table import Table
from .variant_limits import Key
from .variants import Stated, read_variants


def read_variant_frame(
    frame: Any,
    columns: Mapping[str, Any],
    maximize: Any,
    limits: Mapping[str, Any],
    stated: Stated,
    options: Options,
) -> tuple[VariantData, dict[str, str]]:
    """``columns`` and ``limits`` are arguments by name. Also returns the lines for a summary."""
    if not is_frame(frame):
        raise InputError(f"frame must be a pandas or polars frame, not {type(frame).__name__}")
    check_flag("maximize", maximize)
    sheet = FrameSheet(frame)
    places = {
        role: _place(sheet, own, role)
        for role, own in columns.items()
        if own is not None or role != "variant"
    }
    places["value" if maximize else "cost"] = places.pop("value")
    limited = {
        _place(sheet, key, bound): key for bound in BOUND_WORDS for key in _keys(limits, bound)
    }
    kinds = {
        _kind(sheet, key): _pair(key, limits["counts"][key]) for key in _keys(limits, "counts")
    }
    # A column that an argument names needs a heading, whatever pandas has made up for it.
    headings = list(sheet.header.headings)
    for at in (*places.values(), *limited, *(at for at, _ in kinds)):
        headings[at] = headings[at] or spelled(sheet.keys[at]) or "''"
    options = replace(options, columns={role: headings[at] for role, at in places.items()})
    reading = Reading(options, [Book(sheet.place, [sheet])])
    table = Table(reading, sheet, replace(sheet.header, headings=headings), VARIANTS)

    keys = list(limited.values())
    lowers, uppers = (take_vector(limits[bound], bound, keys) for bound in ("lower", "upper"))
    bounds: list[tuple[Key, Any]] = [
        *zip(limited, zip(lowers, uppers, strict=True), strict=True),
        *kinds.items(),
    ]
    index = range(len(frame)) if sheet.index is None else sheet.index
    stated = replace(
        stated,
        limits={
            key: StatedLimit(low, high, {Kind.NUMBER}, table, None) for key, (low, high) in bounds
        },
        penalty={key: limits["penalty"][key] for key in _keys(limits, "penalty")},
        headings=sheet.keys,
        names=None if "variant" in places else list(index),
    )
    return read_variants(table, stated), reading.summary()


def _keys(limits: Mapping[str, Any], bound: str) -> list[Any]:
    given = limits[bound]
    if not (given is None or isinstance(given, Mapping) or is_instance(given, "pandas", "Series")):
        form = "(column, label) to (low, high)" if bound == "counts" else "columns to numbers"
        raise InputError(f"{bound} must map {form}, and is {shown(given)}")
    return [] if given is None else list(given.keys())


def _kind(sheet: FrameSheet, key: Any) -> tuple[int, Any]:
    if not (isinstance(key, tuple) and len(key) == 2):
        raise InputError(f"counts has the key {shown(key)}, which is not (column, label)")
    return _place(sheet, key[0], "counts"), key[1]


def _pair(key: Any, given: Any) -> Any:
    if not (isinstance(given, tuple | list) and len(given) == 2):
        raise InputError(f"counts has {shown(given)} for {shown(key)}, which is not (low, high)")
    return given


def _place(sheet: FrameSheet, heading: Any, argument: str) -> int:
    count = sheet.keys.count(heading) if is_hashable(heading) else 0
    if count != 1:
        raise InputError(
            f"{argument} names the column {shown(heading)}, which the frame "
            + ("has twice" if count else f"lacks; it has {listed(sheet.keys, most=20)}")
        )
    return sheet.keys.index(heading)
