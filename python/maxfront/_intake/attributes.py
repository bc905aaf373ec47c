"""The named values that a graph object keeps on its nodes or arcs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any, Protocol

from .. import _core
from .._errors import InputError, listed, shown
from .headings import called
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
        if not (found := [self.headings[at] for at in called(self.headings, name)]):
            return None
        if len(found) > 1:
            raise InputError(f"{shown(name)} could be {listed(found, 'or')}; rename or drop one")
        values = self.fetch(found[0])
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
