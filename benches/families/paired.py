"""Paired antichains, against general solvers on the compact model of the split graph."""

from functools import partial
from typing import NamedTuple

import numpy as np

import maxfront as mf

from .base import Family
from .general import SOLVERS, Program


class Instance(NamedTuple):
    arcs: np.ndarray
    weights: np.ndarray
    pairs: np.ndarray


def p21(nodes: int, degree: int, paired: int) -> Instance:
    problem = mf.generators.paired_antichain(nodes, degree, paired, max_arcs=1500)
    arrays = problem._graph.arcs, problem._weights.units, problem._pairs
    return Instance(*(array.astype(np.int64) for array in arrays))


def sparse(nodes: int, arcs_a_node: int, percent: int) -> Instance:
    random = np.random.default_rng(0)
    tails = random.integers(0, nodes, nodes * arcs_a_node)
    heads = (tails + random.integers(1, nodes, len(tails))) % nodes
    pairs = random.permutation(nodes)[: nodes * percent // 200 * 2].reshape(-1, 2)
    return Instance(np.sort(np.column_stack([tails, heads])), random.integers(1, 101, nodes), pairs)


def ours(instance: Instance) -> int:
    arcs, weights, pairs = instance
    return mf.PairedAntichain(arcs, weights, pairs=pairs, nodes=len(weights)).solve(threads=1).value


def by(solver, instance: Instance) -> int:
    """A node is chosen when its entry is in a closed set, and its exit is not."""
    count = len(instance.weights)
    rows = [([v, count + v], [1, -1], 0, 1) for v in range(count)]
    rows += [([count + u, v], [1, -1], 0, 1) for u, v in instance.arcs.tolist()]
    rows += [
        ([u, count + u, v, count + v], [1, -1, -1, 1], 0, 0) for u, v in instance.pairs.tolist()
    ]
    return solver(Program([*instance.weights.tolist(), *(-instance.weights).tolist()], rows))


P21 = [(50, 5, 40), (100, 10, 80), (100, 20, 60), (150, 15, 120), (150, 30, 120)]
SPARSE = [(150, 2, 90), (150, 3, 50), (400, 2, 70), (400, 3, 90), (1000, 2, 50), (1000, 3, 70)]
SPARSE += [(2000, 2, 50), (2000, 3, 90)]

FAMILIES = [
    Family(
        name="paired",
        target=10,
        cases={"P2.1 {}, {}, {}".format(*sizes): partial(p21, *sizes) for sizes in P21}
        | {"sparse {}, {}, {}%".format(*sizes): partial(sparse, *sizes) for sizes in SPARSE},
        ours=ours,
        peers={name: partial(by, solver) for name, solver in SOLVERS.items()},
    )
]
