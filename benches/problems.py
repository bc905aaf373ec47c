"""Random problems of any size, for the benchmarks that have no peers."""

import numpy as np

import maxfront as mf
from families import paired


def graph(kind: type, nodes: int, edges: int) -> mf.Problem:
    random = np.random.default_rng(0)
    ends = random.integers(0, nodes, (edges, 2))
    return kind(ends[ends[:, 0] != ends[:, 1]], random.integers(1, 101, nodes), nodes=nodes)


def sparse_paired(*sizes: int) -> mf.PairedAntichain:
    return paired.problem(paired.sparse(*sizes))


def random_sets(kind: type, elements: int, count: int) -> mf.Problem:
    random = np.random.default_rng(0)
    sets = [*range(elements)], random.integers(0, elements, (count, 8)).tolist()
    costs = np.concatenate([np.full(elements, 1000), random.integers(800, 8000, count)])
    return kind([[element] for element in sets[0]] + list(map(set, sets[1])), costs)
