"""The one way in for weights: finds one value for each item, whatever form they come in."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from itertools import count
from numbers import Number
from operator import sub
from typing import Any, NamedTuple

import numpy as np

from .._data.arrays import private_copy
from .._data.labels import Labels
from .._data.numbers import Numbers
from .._errors import InputError, in_a_row, listed, shown
from .arguments import check_flag
from .attributes import Attributes
from .headings import words_of
from .libraries import is_instance, series_values
from .numbers import COST, GAIN, Rule, Vector, exact_numbers, within_floats
from .tables.content import is_number


@dataclass
class Items:
    """The things to be weighed."""

    noun: str
    labels: Labels
    attributes: Attributes
    #: Whether the user can know their order.
    numbered: bool = True
    #: For arcs, what a Series that is not indexed by arcs is matched with.
    index: Sequence[Any] | None = None
    #: What they belong to.
    whole: str = "graph"

    @cached_property
    def positions(self) -> dict[Any, int]:
        return self.labels.positions()

    def name(self, position: int) -> str:
        return f"{self.noun} {shown(self.labels[position])}"


class Found(NamedTuple):
    """The values of an attribute, in the order of the items."""

    values: Vector


def take_weights(given: Any, name: str, items: Items, rule: Rule) -> Numbers:
    """The argument ``name``."""
    if isinstance(given, Numbers):
        return given
    if type(given) is np.ndarray and given.ndim:
        given = _by_position(given, name, items)
    elif isinstance(given, Found):
        given = given.values
    elif isinstance(given, str):
        given = _named_attribute(items, given)
    elif isinstance(given, Mapping):
        given = matched(list(given), list(given.values()), name, items)
    elif is_instance(given, "pandas", "Series"):
        given = _by_index(given, name, items)
    elif isinstance(given, Iterable) and getattr(given, "ndim", 1) != 0:
        given = _by_position(given, name, items)
    elif given is not None:
        return _repeated(given, name, len(items.labels), rule)
    if given is None:
        return Numbers(private_copy(np.ones(len(items.labels), np.int8), np.int64))
    return exact_numbers(given, rule, lambda position: f"the {name} of {items.name(position)}")


def take_objective(given: Any, name: str, items: Items, maximize: Any) -> Numbers:
    """Values or costs, of which the worst infinity forbids its item."""
    check_flag("maximize", maximize)
    return take_weights(given, name, items, GAIN if maximize else COST).finest()


def _repeated(scalar: Any, name: str, count: int, rule: Rule) -> Numbers:
    one = exact_numbers(
        [scalar[()] if isinstance(scalar, np.ndarray) else scalar], rule, lambda _: name
    )
    repeated = replace(
        one,
        units=np.repeat(one.units, count),
        unrounded=None if one.unrounded is None else np.repeat(one.unrounded, count),
        infinite=np.arange(count * len(one.infinite), dtype=np.uint32),
    )
    return within_floats(repeated, lambda _: name)


def refuse_unread_numbers(items: Items, name: str, taken: list[str]) -> None:
    """Fails if an attribute could be meant for the argument ``name``, which is left out."""
    others = (own for own in items.attributes.names() if isinstance(own, str) and own not in taken)
    if numeric := [own for own in others if _are_amounts(own, items.attributes.get(own))]:
        hints = [f"{name}={json.dumps(own, ensure_ascii=False)}" for own in numeric[:4]]
        otherwise = "for no limit" if name == "upper" else f"to count each {items.noun} as 1"
        raise InputError(
            f"{name} is left out, but the {items.noun}s have numbers under {listed(numeric)}; "
            f"pass {in_a_row(hints, 'or')}, or {name}=None {otherwise}"
        )


def _are_amounts(attribute: str, values: Vector | None) -> bool:
    """Names and keys are none, nor are numbers on nodes that merely count them."""
    present = [own for own in (() if values is None else values) if own is not None]
    words = words_of(attribute)
    if not present or words[-1:] in (["id"], ["name"], ["label"], ["key"]) or words == ["index"]:
        return False
    if isinstance(present[0], str):
        return all(isinstance(own, str) and is_number(own) for own in present[:100])
    first = present[0][()] if isinstance(present[0], np.ndarray) else present[0]
    is_numeric = isinstance(first, Number | timedelta) and not isinstance(first, bool)
    counts = attribute == "payload" and len(set(map(sub, present, count()))) == 1
    return is_numeric and not counts


def attribute_of(items: Items, attribute: str) -> Found | None:
    values = _attribute(items, attribute)
    return None if values is None else Found(values)


def _attribute(items: Items, attribute: str) -> Vector | None:
    values = items.attributes.get(attribute)
    if isinstance(values, list) and type(None) in set(map(type, values)):
        lacking = next(position for position, value in enumerate(values) if value is None)
        raise InputError(
            f"{items.name(lacking)} has no attribute {shown(attribute)}, "
            f"although other {items.noun}s have it"
        )
    return values


def _named_attribute(items: Items, attribute: str) -> Vector:
    values = _attribute(items, attribute) if items.labels else []
    if values is None:
        present = listed(items.attributes.names()) or "no attributes"
        raise InputError(
            f"no {items.noun} has the attribute {shown(attribute)}; "
            f"the {items.noun}s have {present}"
        )
    return values


def _by_position(given: Any, name: str, items: Items) -> Vector:
    if isinstance(given, Set | bytes):
        raise InputError(f"{name} must be a sequence of numbers, not {type(given).__name__}")
    if not items.numbered and items.noun != "node":
        raise InputError(
            f"{name} goes by position, but a set of {items.noun}s has no order; pass a list"
        )
    if not items.numbered:
        raise InputError(
            f"{name} goes by position, but the nodes are not 0..n-1, so their order is unknown; "
            f"pass nodes= with the labels in that order, or a mapping from node to {name}"
        )
    if type(given) is np.ndarray and given.shape == (len(items.labels),):
        return given
    if np.ma.is_masked(given):
        given = given.tolist()
    elif is_instance(given, "polars", "Series"):
        given = series_values(given)
    values = np.asarray(given) if hasattr(given, "__array__") else list(given)
    if isinstance(values, np.ndarray) and values.ndim != 1:
        raise InputError(f"{name} must have one dimension, and its shape is {values.shape}")
    if len(values) != len(items.labels):
        raise InputError(
            f"{name} has {len(values)} values for {len(items.labels)} {items.noun}s"
            + _isolated_hint(items, len(values) > len(items.labels))
        )
    return values


def _isolated_hint(items: Items, applies: bool = True) -> str:
    return "; nodes without arcs are named by nodes=" if applies and items.noun == "node" else ""


def _by_index(series: Any, name: str, items: Items) -> Vector:
    index, values = series.index, series_values(series)
    wanted: Any = items.labels
    if items.index is not None and not _is_indexed_by_arcs(index, items.index):
        wanted = items.index
        items = replace(items, noun="row", labels=Labels(wanted))
    if len(index) == len(wanted):
        counts = items.labels.are_positions() if isinstance(wanted, Labels | range) else False
        if np.array_equal(index, np.arange(len(index))) if counts else index.equals(wanted):
            return values
    if not index.is_unique:
        twice = Counter(index).most_common(1)[0][0]
        raise InputError(f"{name} has more than one value for {shown(twice)}")
    return matched(index.tolist(), values, name, items)


def _is_indexed_by_arcs(index: Any, rows: Any) -> bool:
    in_tuples = len(index) > 0 and isinstance(index[0], tuple)
    return in_tuples and not (len(rows) > 0 and isinstance(rows[0], tuple))


def matched(keys: list[Any], values: Vector, name: str, items: Items) -> Vector:
    """The values in the order of the items. Every item needs a key, and every key an item."""
    position = dict(zip(keys, range(len(keys)), strict=True))
    labels = list(items.labels)
    try:
        order = list(map(position.__getitem__, labels))
    except KeyError as error:
        raise InputError(f"{name} has no value for {items.noun} {shown(error.args[0])}") from None
    if len(set(order)) < len(keys):
        known = set(labels)
        stray = next(key for key in keys if key not in known)
        raise InputError(
            f"{name} has a value for {shown(stray)}, which is no {items.noun} of the {items.whole}"
            + _isolated_hint(items)
        )
    return values[order] if isinstance(values, np.ndarray) else list(map(values.__getitem__, order))
