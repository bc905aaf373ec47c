"""A block model: cells on a regular grid, each of which requires those in a cone above it."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import counts
from .arrays import Ids, frozen
from .graph import Graph
from .labels import Labels

#: In degrees. A centre this close to the cone is on it.
_ON_THE_CONE = 1e-9


class Geometry(NamedTuple):
    #: The cells along z, y and x.
    shape: tuple[int, int, int]
    #: Of a cell along x, y and z; and the centre of the first.
    size: tuple[float, ...]
    origin: tuple[float, ...]
    #: In degrees, clockwise from the y axis; and the angle from the horizontal at each.
    azimuths: tuple[float, ...]
    angles: tuple[float, ...]
    benches: int

    @property
    def reach(self) -> tuple[int, int, int]:
        """The most cells that an offset can span along z, y and x."""
        benches = min(self.benches, self.shape[0] - 1)
        throw = benches * self.size[2] / math.tan(math.radians(min(self.angles)))
        y, x = (math.ceil(min(throw / self.size[axis], 1e9)) for axis in (1, 0))
        return benches, y, x

    def offsets(self) -> list[list[int]]:
        """The minimum search pattern (Caccetta and Giannini, 1988), as ``[z, y, x]``: each cell of
        the cone, bench by bench, that no chain of earlier offsets leads to."""
        benches, across, along = self.reach
        y, x = np.ogrid[-across : across + 1, -along : along + 1]
        north, east = y * self.size[1], x * self.size[0]
        angles = np.interp(
            np.degrees(np.arctan2(east, north)), self.azimuths, self.angles, period=360
        )
        distances, offsets = np.hypot(east, north), list[list[int]]()
        reached = np.zeros((benches + 1, *angles.shape), bool)
        for z in range(1, benches + 1):
            for up, *sideways in offsets:
                sources, targets = overlap(angles.shape, sideways)
                reached[z][targets] |= reached[z - up][sources]
            is_inside = np.degrees(np.arctan2(z * self.size[2], distances)) >= angles - _ON_THE_CONE
            offsets += [
                [z, *own]
                for own in (np.argwhere(is_inside & ~reached[z]) - (across, along)).tolist()
            ]
            reached[z] |= is_inside
        return [
            own for own in offsets if abs(own[1]) < self.shape[1] and abs(own[2]) < self.shape[2]
        ]


def overlap(shape: tuple[int, ...], offset: list[int]) -> tuple[Any, Any]:
    """The cells from which an offset stays inside a shape, and those that it leads to."""
    sources, targets = (
        tuple(
            slice(max(0, way * by), size + min(0, way * by))
            for size, by in zip(shape, offset, strict=True)
        )
        for way in (-1, 1)
    )
    return sources, targets


class BlockModel(Graph):
    """A digraph whose arcs are only listed when they are asked for.

    A cell that is no node is air. It weighs nothing, and the cone passes through it.
    """

    geometry: Geometry
    #: That of each node, unless all cells are the nodes in order.
    cells: Ids | None

    def __init__(self, geometry: Geometry, cells: Ids | None = None) -> None:
        count = math.prod(geometry.shape) if cells is None else len(cells)
        vars(self).update(nodes=Labels(range(count)), geometry=geometry, cells=cells)

    @cached_property
    def pattern(self) -> _core._Pattern:
        return self.geometry.shape, self.geometry.offsets()

    @cached_property
    def arcs(self) -> Ids:
        return frozen(self.arcs_among(np.arange(len(self.nodes), dtype=np.uint32)))

    def arcs_among(self, nodes: Ids) -> Ids:
        return _core.arcs_among_cells(self.pattern, self.cells_of(nodes))

    def cells_of(self, nodes: NDArray[Any]) -> NDArray[Any]:
        return nodes if self.cells is None else self.cells[nodes]

    def spread(self, values: NDArray[Any], air: Any = 0) -> NDArray[Any]:
        """From one for each node to one for each cell."""
        if self.cells is None:
            return values
        spread = np.full(math.prod(self.geometry.shape), air, values.dtype)
        spread[self.cells] = values
        return spread

    def centres(self, nodes: NDArray[Any]) -> dict[str, NDArray[Any]]:
        places = np.unravel_index(self.cells_of(nodes), self.geometry.shape)[::-1]
        each = zip("xyz", places, self.geometry.size, self.geometry.origin, strict=True)
        return {axis: (origin + size * own).round(9) for axis, own, size, origin in each}

    def __str__(self) -> str:
        grid = " by ".join(f"{own:,}" for own in self.geometry.shape[::-1])
        return f"{counts({'block': len(self.nodes)})} on a grid of {grid}"
