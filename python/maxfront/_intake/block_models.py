"""Block models, from an array of values or from the centres of the blocks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.arrays import frozen
from .._data.blocks import BlockModel, Geometry
from .._data.numbers import Numbers
from .._errors import InputError, shown
from .arguments import as_real, check_count, check_number
from .numbers import GAIN, exact_numbers

#: Names a block, and raises an error with a cause.
Refusal: TypeAlias = Callable[[int, str], NoReturn]

#: The share of a block's size by which its centre may be off the grid.
_TOLERANCE = 0.02
#: Coordinates that are closer than this share of their range are one.
_NOISE = 1e-5
#: A grid may have so many cells, and so many more for each block.
_SPARE_CELLS, _CELLS_A_BLOCK = 10_000_000, 100
#: The most cells of the cone's widest bench.
_WIDEST = 2_000_000


class Slopes(NamedTuple):
    """The arguments of ``from_blocks``."""

    slope: Any = 45
    benches: Any = 8
    size: Any = None

    def sizes(self) -> tuple[float, ...] | None:
        if self.size is None:
            return None
        is_list = isinstance(self.size, Iterable) and not isinstance(self.size, str | Mapping)
        if len(each := list(self.size) if is_list else [self.size] * 3) != 3:
            raise InputError(f"size must be (dx, dy, dz), not {shown(self.size)}")
        for own in each:
            check_number("size", as_real(own), "above 0", lambda own: 1e-100 < own < 1e100)
        return tuple(map(float, each))

    def geometry(self, shape: Any, size: tuple[float, ...], origin: tuple[float, ...]) -> Geometry:
        check_count("benches", self.benches, 1, required=True)
        angles: dict[float, float] = {}
        for azimuth, angle in (
            self.slope if isinstance(self.slope, Mapping) and self.slope else {0: self.slope}
        ).items():
            check_number("an azimuth of slope", as_real(azimuth), "of degrees", math.isfinite)
            check_number(
                "slope",
                as_real(angle),
                "of degrees above 0 and up to 90",
                lambda own: 0 < own <= 90,
            )
            if angles.setdefault(float(azimuth) % 360, float(angle)) != float(angle):
                raise InputError(f"slope has two angles for the azimuth {float(azimuth) % 360:g}")
        azimuths, slopes = zip(*sorted(angles.items()), strict=True)
        geometry = Geometry(shape, size, origin, azimuths, slopes, int(self.benches))
        benches, across, along = geometry.reach
        if max(1, benches / 50) * (2 * across + 1) * (2 * along + 1) > _WIDEST:
            raise InputError(
                f"at a slope of {min(slopes):g} degrees, {benches} benches reach "
                f"{max(across, along):,} blocks to each side; check the slope and the size, or "
                "take fewer benches"
            )
        return geometry


def of_array(given: Any, slopes: Slopes) -> tuple[BlockModel, Numbers]:
    """Indexed by z, y and x."""
    try:
        array = given if isinstance(given, np.ndarray) else np.array(given, object)
    except ValueError:
        array = np.empty(0)
    if array.ndim != 3 or not 0 < array.size <= _core.MAX_NODES:
        raise InputError(
            "blocks must be a data frame, or an array of values indexed [z, y, x], and its shape "
            f"is {array.shape}; for a section, pass values[:, None, :]"
        )

    def describe(cell: int) -> str:
        return f"the value of block {[int(own) for own in np.unravel_index(cell, array.shape)]}"

    geometry = slopes.geometry(array.shape, slopes.sizes() or (1.0,) * 3, (0.0,) * 3)
    return BlockModel(geometry), exact_numbers(with_air(array), GAIN, describe)


def with_air(array: NDArray[Any]) -> NDArray[Any]:
    """Flat, and with 0 for each cell that is masked or NaN."""
    flat = np.asarray(np.ma.filled(array, 0)).reshape(-1)
    if flat.dtype.kind in "fO" and (is_air := flat != flat).any():
        return np.where(is_air, flat.dtype.type(0), flat)
    return flat


def of_centres(
    centres: list[NDArray[np.float64]],
    slopes: Slopes,
    refuse: Refusal,
    *,
    are_indices: bool = False,
) -> BlockModel:
    """Their x, y and z."""
    given = slopes.sizes()
    steps = [1.0] * 3 if are_indices else given or list(map(_step, centres))
    known = next((own for own in steps if own), 1.0)
    steps, places, origin = [own or known for own in steps], [], []
    for axis, own, step in zip("xyz", centres, steps, strict=True):
        sample, counts = np.unique(own[:: 1 + len(own) // 10_000], return_counts=True)
        exact = (own - (anchor := sample[counts.argmax()])) / step
        for row in np.flatnonzero(np.abs(exact - (whole := np.rint(exact))) > _TOLERANCE)[:1]:
            refuse(
                int(row),
                f"{axis} is {own[row]:.12g}, which is off the grid of the other centres, with "
                f"steps of {step:g} from {anchor:.12g}; mend it, or give the size of a block",
            )
        places.append(whole - whole.min())
        origin.append(float(anchor + step * whole.min()))
    shape, count = tuple(int(own.max()) + 1 for own in places[::-1]), len(centres[0])
    if math.prod(shape) > most_cells(count):
        row = int(np.argmax(sum(np.abs(own - np.median(own)) for own in places)))
        cells = " by ".join(f"{own:,.6g}" for own in shape[::-1])
        refuse(row, f"with this centre, the grid of {count:,} blocks has {cells} cells; mend it")
    cells = ((places[2] * shape[1] + places[1]) * shape[2] + places[0]).astype(np.uint32)
    last = np.zeros(math.prod(shape), np.uint32)
    last[cells] = rows = np.arange(count, dtype=np.uint32)
    for row in last[cells[last[cells] != rows][:1]].tolist():
        centre = ", ".join(f"{own[row]:.12g}" for own in centres)
        refuse(row, f"an earlier block has the centre ({centre}) too; merge them into one")
    size = tuple(given or steps)
    first = (
        tuple(own * by for own, by in zip(origin, size, strict=True))
        if are_indices
        else tuple(origin)
    )
    return BlockModel(slopes.geometry(shape, size, first), frozen(cells))


def most_cells(blocks: int) -> int:
    return min(_SPARE_CELLS + _CELLS_A_BLOCK * blocks, _core.MAX_NODES)


def _step(coordinates: NDArray[np.float64]) -> float | None:
    """The usual gap between two layers of blocks, if there are two."""
    values, counts = np.unique(coordinates, return_counts=True)
    firsts = np.flatnonzero(np.diff(values, prepend=-np.inf) > _NOISE * np.ptp(values))
    if len(firsts) < 2:
        return None
    counts = np.add.reduceat(counts, firsts)
    # A stray centre makes a thin layer, and so must not decide.
    is_full = counts >= min(np.median(counts) / 4, np.sort(counts)[-2])
    gaps = np.diff(values[firsts[is_full]])
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    whole = gaps[np.abs(gaps / usual - np.rint(gaps / usual)) < _TOLERANCE]
    step = float(whole.sum() / np.rint(whole / usual).sum())
    # Centres that were rounded, as thirds are, stand for the plainest step that their noise allows.
    noise = 2 * np.abs(whole - step * np.rint(whole / step)).max() * step / whole.sum()
    plain = (round(step * own) / own for own in (1, 2, 3, 4, 5, 10, 12, 100, 1000, 10**6))
    return next((own for own in plain if abs(own - step) <= noise + 1e-9 * step), step)
