"""Takes checked values from a JSON object, and names their place in its errors."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from itertools import chain
from typing import Any, NoReturn

import numpy as np

from ..._data.arrays import Ids, frozen
from ..._data.labels import Labels
from ..._errors import ParseError, listed, shown
from ..._intake.graphs import MAX_IMPLIED_NODES
from ..._intake.labels import is_missing
from ..json_text import JsonFault
from .values import loaded_label, loaded_number

_KINDS = {str: "text", int: "a whole number", bool: "true or false", list: "a list"}
#: As a default: the key must be there.
_NEEDED: Any = ...


class Fields:
    def __init__(self, values: Any, place: str = "") -> None:
        if not isinstance(values, dict):
            raise JsonFault(place, f"{place or 'the file'} is {shown(values)}, and no JSON object")
        self._values, self._prefix = values, place and f"{place}."
        self._asked: dict[str, None] = {}

    def has(self, key: str) -> bool:
        self._asked[key] = None
        return self._values.get(key) is not None

    def refuse(self, key: str, cause: str) -> NoReturn:
        raise JsonFault(self._prefix + key, f"{self._prefix}{key} {cause}")

    def fault_for(self, cause: str) -> ParseError:
        """For a fault that a problem's class finds: at the first key that its ``cause`` names."""
        key = next((word for word in re.findall(r"\w+", cause) if word in self._values), None)
        return ParseError(None, cause) if key is None else JsonFault(self._prefix + key, cause)

    def check_all_taken(self) -> None:
        for key in self._values.keys() - self._asked.keys():
            known = listed(self._asked, most=len(self._asked))
            cause = (
                f"{self._prefix}{shown(key)} is no key of this format; the keys there are {known}"
            )
            raise JsonFault(self._prefix + key, cause)

    def take(self, key: str, kind: type | None, default: Any = _NEEDED) -> Any:
        if not self.has(key):
            return self.refuse(key, "is missing") if default is _NEEDED else default
        value = _whole(self._values[key]) if kind is int else self._values[key]
        if kind and type(value) is not kind:
            self.refuse(key, f"is {shown(value)}, and must be {_KINDS[kind]}")
        return value

    def objects(self, key: str) -> list[Fields]:
        each = enumerate(self.take(key, list, []))
        return [Fields(values, f"{self._prefix}{key}[{at}]") for at, values in each]

    def number(self, key: str) -> Any:
        """Or ``None``."""
        return self._loaded(key, self._values[key], loaded_number) if self.has(key) else None

    def numbers(self, key: str, count: int | None = None) -> list[Any]:
        values = self._list(key, count)
        return values if set(map(type, values)) <= {int} else self._each(key, values, loaded_number)

    def label(self, key: str) -> Any:
        return self._loaded(key, self.take(key, None), loaded_label)

    def labels(self, key: str, count: int | None = None) -> list[Any]:
        """One for each of ``count`` items, with repeats."""
        values = self._list(key, count)
        is_plain = set(map(type, values)) <= {int, str}
        return values if is_plain else self._each(key, values, loaded_label)

    def universe(self, key: str, mentions: int, *, exactly: bool = False) -> Labels:
        """Distinct labels, or a count. The rest of the file has ``mentions`` of them."""
        count = _whole(self.take(key, None, mentions if exactly else _NEEDED))
        if type(count) is int:
            if exactly and count != mentions:
                self.refuse(key, f"is {shown(count)}, and must be {mentions}")
            most = mentions + MAX_IMPLIED_NODES
            if not 0 <= count <= most:
                self.refuse(key, f"is {shown(count)}, and must be from 0 to {most:,}")
            return Labels(range(count))
        labels = self.labels(key, mentions if exactly else None)
        if any(map(is_missing, labels)):
            self.refuse(key, "has null or NaN, which is no label")
        if len(set(labels)) < len(labels):
            self.refuse(key, f"has {shown(Counter(labels).most_common(1)[0][0])} twice")
        return Labels(labels)

    def position(self, key: str, count: int) -> int:
        if not 0 <= (value := self.take(key, int)) < count:
            self.refuse(key, f"is {shown(value)}, {_no_position(count)}")
        return int(value)

    def positions(self, key: str, count: int, length: int | None = None) -> Ids:
        values = self._list(key, length)
        if (at := _first_stray(values, count)) is not None:
            self.refuse(f"{key}[{at}]", f"is {shown(values[at])}, {_no_position(count)}")
        return frozen(np.array(values, np.uint32))

    def position_lists(self, key: str, count: int, size: int | None = None) -> tuple[Any, Ids]:
        """Where each list starts, and their positions end to end."""
        lists = self._list(key, None)
        if not set(map(type, lists)) <= {list} or (size and not set(map(len, lists)) <= {size}):
            fits = [type(own) is list and size in (None, len(own)) for own in lists]
            at, wanted = fits.index(False), f"{size} positions" if size else "positions"
            self.refuse(f"{key}[{at}]", f"is {shown(lists[at])}, and must be a list of {wanted}")
        starts, flat = np.cumsum([0, *map(len, lists)]), list(chain.from_iterable(lists))
        if (stray := _first_stray(flat, count)) is not None:
            at = int(np.searchsorted(starts, stray, "right")) - 1
            self.refuse(f"{key}[{at}]", f"has {shown(flat[stray])}, {_no_position(count)}")
        return starts, frozen(np.array(flat, np.uint32))

    def _list(self, key: str, count: int | None) -> list[Any]:
        values: list[Any] = self.take(key, list)
        if count not in (None, len(values)):
            self.refuse(key, f"has {len(values)} values, and needs {count}")
        return values

    def _each(self, key: str, values: list[Any], load: Callable[[Any], Any]) -> list[Any]:
        try:
            return list(map(load, values))
        except _FAULTS:
            return [self._loaded(f"{key}[{at}]", value, load) for at, value in enumerate(values)]

    def _loaded(self, place: str, value: Any, load: Callable[[Any], Any]) -> Any:
        try:
            return load(value)
        except _FAULTS:
            noun = "number" if load is loaded_number else "label"
            self.refuse(place, f"is {shown(value)}, which is no {noun}")


_FAULTS = ValueError, ArithmeticError, RecursionError


def _whole(value: Any) -> Any:
    """Some tools write 1 as 1.0."""
    return int(value) if type(value) is float and value.is_integer() else value


def _first_stray(values: list[Any], count: int) -> int | None:
    if not values or (set(map(type, values)) == {int} and min(values) >= 0 and max(values) < count):
        return None
    wholes = enumerate(map(_whole, values))
    return next((at for at, v in wholes if type(v) is not int or not 0 <= v < count), None)


def _no_position(count: int) -> str:
    return f"which is no position from 0 to {count - 1}" if count else "but there are no items"
