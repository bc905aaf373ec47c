"""The named values that a graph object keeps on its nodes or arcs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any, Protocol

from .. import _core
from .headings import find_heading
from .numbers import Vector


class Attributes(Protocol):
    def names(self) -> Iterable[Any]:
        """The attributes that any item has."""

    def get(self, name: str) -> Vector | None:
        """One value per item, with ``None`` in a list where an item has none; ``None`` if no
        item has one."""


@dataclass(frozen=True)
class Records:
    """One mapping per item, which ``fetch`` collects when an attribute is asked for."""

    fetch: Callable[[], Iterable[Mapping[Any, Any]]]

    def names(self) -> Iterable[Any]:
        return dict.fromkeys(chain.from_iterable(self.fetch()))

    def get(self, name: str) -> Vector | None:
        return _unless_blank(_core.attribute_values(list(self.fetch()), name))


@dataclass(frozen=True)
class Columns:
    """One vector per attribute, which ``fetch`` gets by its heading."""

    headings: list[Any]
    fetch: Callable[[str], Vector]

    def names(self) -> Iterable[Any]:
        return self.headings

    def get(self, name: str) -> Vector | None:
        if (at := find_heading(self.headings, name)) is None:
            return None
        values = self.fetch(self.headings[at])
        return _unless_blank(values) if isinstance(values, list) else values


@dataclass(frozen=True)
class Reordered:
    """Attributes in another order. A position of -1 is an item that has none."""

    attributes: Attributes
    positions: list[int]

    def names(self) -> Iterable[Any]:
        return self.attributes.names()

    def get(self, name: str) -> Vector | None:
        values = self.attributes.get(name)
        return None if values is None else list(map([*values, None].__getitem__, self.positions))


NO_ATTRIBUTES: Attributes = Records(list)


def _unless_blank(values: list[Any]) -> list[Any] | None:
    return values if any(value is not None for value in values) else None
