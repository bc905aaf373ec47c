"""Random problems of any size, for the benchmarks that have no peers."""

import numpy as np
from scipy import sparse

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


def dense_cover(elements: int, count: int) -> mf.SetCovering:
    """Each set has a twentieth of the elements."""
    holds = sparse.random(elements, count, 0.05, "csc", random_state=0) > 0
    return mf.SetCovering(holds, np.random.default_rng(0).integers(1, 101, count))


def assignment(agents: int, jobs: int) -> mf.VariantModel:
    """Of type d: the lighter a job is for an agent, the dearer."""
    random, count = np.random.default_rng(0), agents * jobs
    weight, agent = random.integers(1, 101, count), np.arange(count) % agents
    cost = 111 - weight + random.integers(-10, 11, count)
    usage = sparse.csr_array((weight, (np.arange(count), agent)))
    upper = usage.sum(axis=0) * 4 // (5 * agents)
    return mf.VariantModel(np.arange(count) // agents, cost, usage, maximize=False, upper=upper)


def integer_program(columns: int) -> mf.IntegerProgram:
    """Half as many rows, of six coefficients with either sign, which a random point meets."""
    random, rows = np.random.default_rng(0), columns // 2
    places = np.arange(rows).repeat(6), random.integers(0, columns, 6 * rows)
    matrix = sparse.csr_array((random.integers(-9, 20, 6 * rows), places), (rows, columns))
    upper = matrix @ random.integers(0, 4, columns) + 2
    values = random.integers(1, 100, columns)
    return mf.IntegerProgram(values, [(matrix, None, upper)], maximize=True, upper=3)
