"""Set partitioning, against general solvers."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

import maxfront as mf

from .base import CORPUS, Family, data_of
from .general import MORE_SOLVERS, NO_SOLUTION, Program

#: The hours of each of this many bases stay within this share of an equal part.
BASES, LEEWAY = 3, 0.04


class Instance(NamedTuple):
    matrix: sparse.csc_array
    cost: np.ndarray
    #: For crews: each pairing's base and hours, and the limits of every base.
    base: np.ndarray | None = None
    hours: np.ndarray | None = None
    limits: tuple[int, int] | None = None


def arrays_of(made: mf.SetPartitioning) -> Instance:
    rows, starts, members = data_of(made).family.core
    entries = np.ones(len(members), np.int8), members.astype(np.int32), starts.astype(np.int32)
    matrix = sparse.csc_array(entries, shape=(rows, len(starts) - 1))
    return Instance(matrix, data_of(made).weights.floats().astype(np.int64))


def from_file(name: str) -> Instance:
    path = CORPUS / f"{name}.txt"
    return arrays_of(mf.read(path if path.exists() else f"{path}.gz", "partition"))


def with_bases(name: str) -> Instance:
    """A flight takes one to five hours, and a pairing starts from a random base."""
    instance, random = from_file(name), np.random.default_rng(0)
    flights, pairings = instance.matrix.shape
    minutes = random.integers(60, 301, flights)
    share = minutes.sum() / BASES
    return instance._replace(
        base=random.integers(0, BASES, pairings),
        hours=minutes @ instance.matrix,
        limits=(math.ceil(share * (1 - LEEWAY)), math.floor(share * (1 + LEEWAY))),
    )


def random(*sizes: float) -> Instance:
    return arrays_of(mf.generators.set_partitioning(*sizes))


def problem(instance: Instance) -> mf.SetPartitioning:
    matrix, cost, base, hours, limits = instance
    if limits is None:
        return mf.SetPartitioning(matrix, cost)
    limits = dict.fromkeys(range(BASES), limits)
    return mf.CrewScheduling(matrix, cost, base=base, hours=hours, limits=limits)


def ours(instance: Instance) -> int:
    result = problem(instance).solve(threads=1)
    return -NO_SOLUTION if result.status == "infeasible" else result.value


def by(solver, instance: Instance) -> int:
    matrix = instance.matrix.tocsr()
    holders = np.split(matrix.indices, matrix.indptr[1:-1])
    rows = [(sets.tolist(), [1] * len(sets), 1, 1) for sets in holders]
    for base in range(BASES if instance.limits else 0):
        own = np.flatnonzero(instance.base == base)
        rows.append((own.tolist(), instance.hours[own].tolist(), *instance.limits))
    return -solver(Program((-instance.cost).tolist(), rows))


def files(folder: str, names: list[str], make=from_file, note: str = "") -> dict:
    return {name + note: partial(make, f"{folder}/{name}") for name in names}


PEERS = {name: partial(by, solver) for name, solver in MORE_SOLVERS.items()}
MANY_ROWS = [f"sppaa{n:02}" for n in range(1, 6)]
BUSES = ["c1", "c1a", "c2", "r1", "r1a", "r2", "r3", "r4", "r5", "r5a", "t1", "t2"]
CREWS = [f"sppnw{n:02}" for n in (3, 6, 7, 9, 11, 13, 18, 19, 24, 31, 33)] + ["sppaa02"]
AIRLINES = [f"sppnw{n:02}" for n in range(3, 43) if n not in (5, 16, 17, 20, 23, 36)]
RANDOM = [(30, 600, 0.2), (30, 2000, 0.2), (30, 1000, 0.3), (30, 2000, 0.45), (50, 1000, 0.2)]
RANDOM += [(50, 2000, 0.3), (100, 600, 0.2), (100, 2000, 0.2), (100, 1000, 0.45)]

family = partial(Family, ours=ours, peers=PEERS, problem=problem)
FAMILIES = [
    family("airline", 20, files("airline", AIRLINES), limit=30),
    family("airline-rows", 2, files("airline", MANY_ROWS)),
    family(
        "crews",
        5,
        files("bus", BUSES) | files("airline", CREWS, with_bases, " with bases"),
        limit=20,
    ),
    family(
        "partition", 50, {"{}, {}, {}".format(*s): partial(random, *s) for s in RANDOM}, limit=30
    ),
]
