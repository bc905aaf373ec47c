"""Set partitioning, against general solvers."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

import maxfront as mf

from .base import CORPUS, Family
from .general import SOLVERS, Program, highs


class Instance(NamedTuple):
    matrix: sparse.csc_array
    cost: np.ndarray


def arrays_of(problem: mf.SetPartitioning) -> Instance:
    rows, starts, members = problem._family.core
    entries = np.ones(len(members), np.int8), members.astype(np.int32), starts.astype(np.int32)
    matrix = sparse.csc_array(entries, shape=(rows, len(starts) - 1))
    return Instance(matrix, problem._weights.floats().astype(np.int64))


def airline(name: str) -> Instance:
    path = CORPUS / "airline" / f"{name}.txt"
    return arrays_of(mf.read(path if path.exists() else f"{path}.gz", "partition"))


def random(*sizes: float) -> Instance:
    return arrays_of(mf.generators.set_partitioning(*sizes))


def ours(instance: Instance) -> int:
    return mf.SetPartitioning(*instance).solve(threads=1).value


def by(solver, instance: Instance) -> int:
    matrix = instance.matrix.tocsr()
    holders = np.split(matrix.indices, matrix.indptr[1:-1])
    rows = [(sets.tolist(), [1] * len(sets), 1, 1) for sets in holders]
    return -solver(Program((-instance.cost).tolist(), rows))


_SOLVERS = {"HiGHS, no presolve": partial(highs, presolve="off"), **SOLVERS}
PEERS = {name: partial(by, solver) for name, solver in _SOLVERS.items()}
AIRLINES = [f"sppnw{n:02}" for n in range(3, 43) if n not in (5, 16, 17, 20, 23, 36)]
RANDOM = [(30, 600, 0.2), (30, 2000, 0.2), (30, 1000, 0.3), (30, 2000, 0.45), (50, 1000, 0.2)]
RANDOM += [(50, 2000, 0.3), (100, 600, 0.2), (100, 2000, 0.2), (100, 1000, 0.45)]

FAMILIES = [
    Family("airline", 20, {name: partial(airline, name) for name in AIRLINES}, ours, PEERS),
    Family(
        "partition", 50, {"{}, {}, {}".format(*s): partial(random, *s) for s in RANDOM}, ours, PEERS
    ),
]
