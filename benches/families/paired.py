"""Paired antichains, against general solvers on the compact model of the split graph."""

from functools import partial
from typing import NamedTuple

import numpy as np

import maxfront as mf

from .base import Family, data_of
from .general import MORE_SOLVERS, Program
from .networks import corpus_dag


class Instance(NamedTuple):
    arcs: np.ndarray
    weights: np.ndarray
    pairs: np.ndarray


def p21(nodes: int, degree: int, paired: int) -> Instance:
    made = mf.generators.paired_antichain(nodes, degree, paired, max_arcs=1500)
    data = data_of(made)
    arrays = data.graph.arcs, data.weights.units, data.pairs
    return Instance(*(array.astype(np.int64) for array in arrays))


def sparse(nodes: int, arcs_a_node: int, percent: int) -> Instance:
    random = np.random.default_rng(0)
    tails = random.integers(0, nodes, nodes * arcs_a_node)
    heads = (tails + random.integers(1, nodes, len(tails))) % nodes
    pairs = random.permutation(nodes)[: nodes * percent // 200 * 2].reshape(-1, 2)
    return Instance(np.sort(np.column_stack([tails, heads])), random.integers(1, 101, nodes), pairs)


def incomparable(nodes: int, arcs_a_node: int, percent: int) -> Instance:
    """No path joins the nodes of a pair, and a pair weighs as much as one node does."""
    arcs, weights, _ = sparse(nodes, arcs_a_node, 0)
    reach = np.eye(nodes, dtype=bool)
    for tail, head in sorted(arcs.tolist(), reverse=True):
        reach[tail] |= reach[head]
    pairs, single = [], np.random.default_rng(1).permutation(nodes).tolist()
    while single and len(pairs) < nodes * percent // 200:
        node = single.pop()
        others = (other for other in single if not (reach[node, other] or reach[other, node]))
        if (partner := next(others, None)) is not None:
            single.remove(partner)
            pairs.append([node, partner])
            weights[partner] = 0
    return Instance(arcs, weights, np.array(pairs))


def paired_at_random(arcs: np.ndarray, percent: int) -> Instance:
    random, nodes = np.random.default_rng(0), int(arcs.max()) + 1
    pairs = random.permutation(nodes)[: nodes * percent // 200 * 2].reshape(-1, 2)
    return Instance(arcs, random.integers(1, 101, nodes), pairs)


def layered(layers: int, width: int, percent: int) -> Instance:
    """Each node leads to two of the next layer."""
    tails = np.arange((layers - 1) * width).repeat(2)
    heads = (tails // width + 1) * width + np.random.default_rng(0).integers(0, width, len(tails))
    return paired_at_random(np.column_stack([tails, heads]), percent)


def forest(nodes: int, percent: int) -> Instance:
    children = np.arange(1, nodes)
    parents = np.random.default_rng(0).integers(0, children)
    return paired_at_random(np.column_stack([parents, children]), percent)


def public(name: str, percent: int) -> Instance:
    return paired_at_random(corpus_dag(name).arcs, percent)


def problem(instance: Instance) -> mf.PairedAntichain:
    arcs, weights, pairs = instance
    return mf.PairedAntichain(arcs, weights, pairs=pairs, nodes=len(weights))


def ours(instance: Instance) -> int:
    return problem(instance).solve(threads=1).value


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
INCOMPARABLE = [(200, 2, 90), (300, 3, 90), (500, 2, 80), (600, 3, 100), (1000, 2, 70)]

OTHERS = {
    "layers 3 x 150, 80%": partial(layered, 3, 150, 80),
    "layers 6 x 100, 60%": partial(layered, 6, 100, 60),
    "layers 20 x 30, 80%": partial(layered, 20, 30, 80),
    "tree 1000, 90%": partial(forest, 1000, 90),
    "tree 5000, 60%": partial(forest, 5000, 60),
} | {
    f"{name}, 70%": partial(public, name, 70)
    for name in ("circuit_ctrl", "circuit_adder", "kegg", "nasa", "go")
}
PEERS = {name: partial(by, solver) for name, solver in MORE_SOLVERS.items()}

family = partial(Family, ours=ours, peers=PEERS, limit=30, problem=problem)
FAMILIES = [
    family(
        name="paired",
        target=10,
        cases={"P2.1 {}, {}, {}".format(*sizes): partial(p21, *sizes) for sizes in P21}
        | {"sparse {}, {}, {}%".format(*sizes): partial(sparse, *sizes) for sizes in SPARSE}
        | {
            "incomparable {}, {}, {}%".format(*sizes): partial(incomparable, *sizes)
            for sizes in INCOMPARABLE
        },
    ),
    family(name="paired-others", target=None, cases=OTHERS),
]
