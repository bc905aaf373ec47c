"""From block values to the pit, and to 46 nested pits, against MineFlow's own slope patterns."""

from functools import partial
from typing import NamedTuple

import numpy as np

import maxfront as mf

from . import networks
from .base import Family

FACTORS = range(30, 122, 2)


class Mine(NamedTuple):
    values: np.ndarray
    size: tuple[int, int, int] = (1, 1, 1)
    #: For nested pits, the values at each factor, in hundredths.
    vectors: tuple[np.ndarray, ...] = ()


MINES = {
    "bauxitemed": lambda: Mine(networks.bauxite()),
    "mclaughlin": lambda: Mine(networks.block_values("mclaughlin", (68, 296, 140)), (25, 25, 20)),
    "ore body": lambda: Mine(networks.ore_body()),
}


def with_factors(name: str) -> Mine:
    mine = MINES[name]()
    flat = mine.values.ravel()
    return mine._replace(vectors=tuple(flat * np.where(flat > 0, own, 100) for own in FACTORS))


def pit(mine: Mine) -> int:
    return mf.MaxClosure.from_blocks(mine.values, size=mine.size).solve().value


def nested(mine: Mine) -> int:
    return sum(mf.MaxClosure.from_blocks(mine.values, size=mine.size).nested(mine.vectors).values)


def model_of(mine: Mine, values: np.ndarray):
    from pymineflow import Pit

    shape = mine.values.shape[::-1]
    return Pit(*shape, values, pattern="minsearch", slope_deg=45, n_benches=8, block_size=mine.size)


def pit_by_mineflow(mine: Mine) -> int:
    return model_of(mine, mine.values.ravel()).solve()[1]


def nested_by_mineflow(mine: Mine) -> int:
    from pymineflow import PitModel

    iz, iy, ix = np.indices(mine.values.shape).reshape(3, -1)
    model = PitModel(ix=ix, iy=iy, iz=iz, block_size=mine.size, slopes=45, n_benches=8)

    def scenario(step: int, rows: np.ndarray | None) -> np.ndarray:
        return mine.vectors[step] if rows is None else mine.vectors[step][rows]

    return int(sum(model.nested_pit_numbers(scenario, len(mine.vectors), threads=1)[1]))


def nested_by_rings(mine: Mine) -> int:
    """The same bisection on its core, without the checks of its model."""
    model, last = model_of(mine, mine.vectors[-1]), len(mine.vectors) - 1
    mask, total, *_ = model.solve()
    rings = [(np.flatnonzero(mask), np.empty(0, np.int64), 0, last)]
    while rings:
        cells, inside, first, last = rings.pop()
        if first < last:
            vector = mine.vectors[middle := (first + last) // 2]
            mask = model.solve_subset(cells, vector[cells])[0] if len(cells) else cells > 0
            total += int(vector[more := np.append(inside, cells[mask])].sum())
            rings += [(cells[mask], inside, first, middle), (cells[~mask], more, middle + 1, last)]
    return total


NESTED = {"MineFlow": nested_by_mineflow, "MineFlow, rings": nested_by_rings}
FAMILIES = [
    Family("pit", 4, MINES, pit, {"MineFlow": pit_by_mineflow}),
    Family("nested", 3, {name: partial(with_factors, name) for name in MINES}, nested, NESTED),
]
