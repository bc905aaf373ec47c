"""Networks as NumPy arrays: public ones, and seeded random ones."""

import gzip
from typing import NamedTuple

import numpy as np

import maxfront as mf

from .base import CORPUS, data_of

#: What a block needs above it, as (x, y, z) offsets: a slope of 45 degrees.
SLOPE = [
    (0, 0, 1),
    *[(x, y, 1) for x, y in [(1, 0), (-1, 0), (0, 1), (0, -1)]],
    *[(x, y, 3) for x in (2, -2) for y in (2, -2)],
    *[(x * a, y * b, 5) for a, b in [(3, 4), (4, 3)] for x in (1, -1) for y in (1, -1)],
]


class Network(NamedTuple):
    nodes: int
    arcs: np.ndarray
    node_weights: np.ndarray
    arc_weights: np.ndarray


def corpus_dag(name: str) -> Network:
    path = next(CORPUS.glob(f"dag/{name}.csv*"), CORPUS / "dag" / name)
    arcs = np.loadtxt(path, np.int64, delimiter=",", skiprows=1)
    labels, ids = np.unique(arcs, return_inverse=True)
    weights = np.ones(len(labels), np.int64), np.ones(len(arcs), np.int64)
    return Network(len(labels), ids.reshape(-1, 2), *weights)


def random_dag(arcs: int, *, deep: bool, seed: int = 0) -> Network:
    """Five arcs a node, and shuffled ids. In a deep one, arcs jump 1% of the nodes at most."""
    random, nodes = np.random.default_rng(seed), arcs // 5
    tails = random.integers(0, nodes - 1, arcs)
    reach = np.minimum(nodes // 100 if deep else nodes, nodes - 1 - tails)
    ends = np.column_stack([tails, tails + random.integers(1, reach + 1)])
    weights = random.integers(1, 101, nodes), random.integers(1, 101, arcs)
    return Network(nodes, random.permutation(nodes)[ends], *weights)


def minelib(name: str) -> Network:
    """With the values as the exact integers that the peers need."""
    problem = mf.read(CORPUS / "closure" / f"{name}.upit.gz")
    arcs = data_of(problem).graph.arcs.astype(np.int64)
    return Network(len(problem.labels), arcs, data_of(problem).weights.units.copy(), np.empty(0))


def block_values(name: str, shape: tuple[int, int, int]) -> np.ndarray:
    with gzip.open(CORPUS / "closure" / f"{name}.dat.gz") as file:
        return np.loadtxt(file, np.int64).reshape(shape)


def bauxite() -> np.ndarray:
    return block_values("bauxitemed", (26, 120, 120))


def ore_body(seed: int = 0) -> np.ndarray:
    """100 x 100 x 40 blocks: lenses of ore with noisy grades, in waste that costs more deeper."""
    random = np.random.default_rng(seed)
    z, y, x = np.indices((40, 100, 100))
    grade = np.zeros(z.shape)
    for _ in range(12):
        centre = random.uniform([5, 25, 25], [28, 75, 75])
        radii = random.uniform([3, 5, 5], [7, 14, 14])
        spread = sum(((a - c) / r) ** 2 for a, c, r in zip((z, y, x), centre, radii, strict=True))
        grade += random.uniform(0.5, 1.5) * np.exp(-spread)
    grade *= random.lognormal(0, 0.5, z.shape)
    values = np.maximum(2500 * grade - 400, 0) - (100 + 2 * (39 - z))
    return values.round().astype(np.int64)


def grid(side: int, costs: str) -> Network:
    """Each node requires the one before it in its row, and in its column. The gains are at the far
    end from the costs: in a half, a quarter or a line of the nodes, or on a slope with noise."""
    random, ids = np.random.default_rng(0), np.arange(side * side).reshape(side, side)
    pairs = (ids[:, :-1], ids[:, 1:]), (ids[:-1], ids[1:])
    arcs = np.vstack([np.column_stack([tails.ravel(), heads.ravel()]) for tails, heads in pairs])
    sizes, place = random.integers(1, 101, ids.shape), ids // side - (side - 1) / 2
    if costs == "slope":
        weights = np.rint(100 * (place + place.T) / side).astype(np.int64) + sizes - 50
    else:
        middle = {"half": 0, "quarter": side / 4, "line": side / 2 - 1}[costs]
        weights = sizes * np.sign(place).astype(np.int64) * (np.abs(place) > middle)
    return Network(side * side, arcs, weights.ravel(), np.empty(0))


def block_model(values: np.ndarray) -> Network:
    ids = np.arange(values.size).reshape(values.shape)
    arcs = []
    for offset in SLOPE:
        shifts = list(zip(offset[::-1], values.shape, strict=True))
        blocks = ids[tuple(slice(max(0, -by), size - max(0, by)) for by, size in shifts)]
        above = ids[tuple(slice(max(0, by), size - max(0, -by)) for by, size in shifts)]
        arcs.append(np.column_stack([above.ravel(), blocks.ravel()]))
    return Network(values.size, np.concatenate(arcs), values.ravel(), np.empty(0))
