"""Vertex packings and cliques, against the specialists and the general solvers."""

import ctypes
import math
import subprocess
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import maxfront as mf

from .base import CORPUS, ROUNDED, Family, data_of
from .general import SOLVERS, Program

#: Weights this many times the least are the penalties of a Markov field.
PENALTY = 10**15


class Instance(NamedTuple):
    edges: np.ndarray
    weights: np.ndarray
    #: Weights with the same best solutions that floats can add. The peers get these.
    modest: np.ndarray


def instance_of(made) -> Instance:
    weights, edges = data_of(made).weights.units, data_of(made).graph.arcs.astype(np.int64)
    units = weights.astype(object)
    is_penalty = units > PENALTY * min(units, default=0)
    if is_penalty.any():
        units[is_penalty] //= math.gcd(*units[is_penalty])
        units[is_penalty] *= sum(units[~is_penalty]) + 1
    return Instance(np.unique(np.sort(edges), axis=0), weights, units.astype(np.int64))


def from_file(name: str, path: Path) -> Instance:
    return instance_of(mf.read(path, name))


def four_regular(nodes: int, seed: int = 0) -> Instance:
    return instance_of(mf.generators.four_regular_packing(nodes, seed=seed))


def map_labels(width: int, height: int, is_weighted: bool, points: int = 1000) -> Instance:
    """Each point has a label of this size, at one of its corners, on a page of 792 by 612."""
    random = np.random.default_rng(0)
    size, corners = np.array([width, height]), np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
    places = (random.random((points, 1, 2)) * [792, 612] - corners * size).reshape(-1, 2)
    point = np.repeat(np.arange(points), 4)
    overlap = (np.abs(places[:, None] - places) < size - 1e-9).all(axis=2)
    edges = np.argwhere(np.triu(overlap | (point[:, None] == point), 1))
    weights = 10 * random.integers(1, 11, points)[point] - np.tile(np.arange(4), points)
    weights = weights if is_weighted else np.ones_like(weights)
    return Instance(edges, weights, weights)


def problem(kind, instance: Instance):
    return kind(instance.edges, instance.weights, nodes=len(instance.weights))


def ours(kind, instance: Instance, method: str) -> int:
    result = problem(kind, instance).solve(method, threads=1)
    return int(instance.modest[result.x].sum())


def in_32_bits(weights: np.ndarray) -> tuple[np.ndarray, bool]:
    """Weights whose sum fits, and whether they had to be rounded."""
    room = 2**31 - 1 - len(weights)
    if weights.sum() <= room:
        return weights, False
    return np.ceil(weights * (room / weights.sum())).astype(np.int64), True


def kamis(instance: Instance):
    from chszlablib import Graph, IndependenceProblems
    from scipy.sparse import csr_array

    (weights, is_rounded), count = in_32_bits(instance.modest), len(instance.modest)
    both = np.concatenate([instance.edges, instance.edges[:, ::-1]]).T
    matrix = csr_array((np.ones(both.shape[1], bool), both), (count, count))
    graph = Graph.from_csr(matrix.indptr, matrix.indices, weights)
    value = IndependenceProblems.branch_reduce(graph, time_limit=1e6).weight
    return ROUNDED if is_rounded else int(value)


@cache
def cliquer_library() -> ctypes.CDLL:
    source = Path(__file__).with_name("cliquer.c")
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder) / "cliquer.so"
        subprocess.run(
            ["cc", "-O2", "-shared", "-fPIC", source, "-lcliquer", "-o", built], check=True
        )
        return ctypes.CDLL(str(built))


def cliquer(instance: Instance):
    (weights, is_rounded), edges = in_32_bits(instance.modest), instance.edges
    if not len(weights):
        return 0
    arguments = len(weights), weights.ctypes, ctypes.c_long(len(edges)), edges.ctypes
    value = cliquer_library().heaviest_clique(*arguments)
    return ROUNDED if is_rounded else value


def toulbar2(instance: Instance) -> int:
    from pytoulbar2 import CFN

    weights, total = instance.modest, int(instance.modest.sum())
    if not len(weights):
        return 0
    network = CFN(total + 1, vac=1)
    network.AddVariables(len(weights), "x", 0, 1)
    network.AddFunctions(
        np.arange(len(weights)), np.column_stack([weights, 0 * weights]).astype(float)
    )
    network.AddAkinFunctions(instance.edges, np.array([[0, 0], [0, total + 1]], float))
    return int(weights @ network.Solve()[0])


def by_edges(solver, instance: Instance) -> int:
    rows = [(edge, [1, 1], 0, 1) for edge in instance.edges.tolist()]
    return solver(Program(instance.modest.tolist(), rows))


def on_complement(solve, instance: Instance) -> int:
    is_missing = ~np.tri(len(instance.weights), dtype=bool)
    is_missing[instance.edges[:, 0], instance.edges[:, 1]] = False
    return solve(instance._replace(edges=np.argwhere(is_missing)))


def files(folder: str, keep) -> dict:
    paths = sorted((CORPUS / folder).glob("*"))
    names = (path.name.removesuffix(".gz").rpartition(".")[0] for path in paths)
    named = zip(names, paths, strict=True)
    return {name: partial(from_file, folder, path) for name, path in named if keep(name)}


def is_raced(name: str) -> bool:
    return name.startswith(("PR_", "MMAP_", "sloane", "vc-exact"))


def family(kind=mf.VertexPacking, method: str = "auto", **fields) -> Family:
    solve, build = partial(ours, kind, method=method), partial(problem, kind)
    return Family(ours=solve, problem=build, method=method, limit=20, **fields)


PEERS = {"KaMIS": kamis, "toulbar2": toulbar2}
PEERS |= {name: partial(by_edges, solver) for name, solver in SOLVERS.items()}
MAPS = [(20, 6, True), (30, 7, False), (30, 7, True), (40, 10, True)]

FAMILIES = [
    family(
        name="packing",
        target=3,
        cases={f"4-regular {nodes}": partial(four_regular, nodes) for nodes in (70, 100, 130, 160)}
        | {
            f"labels {width} x {height}{', weighted' * is_weighted}": partial(
                map_labels, width, height, is_weighted
            )
            for width, height, is_weighted in MAPS
        }
        | files("packing", is_raced),
        peers=PEERS,
        counts_proofs=True,
    ),
    family(
        name="packing-others",
        target=None,
        cases=files("packing", lambda name: not is_raced(name)),
        peers=PEERS,
        counts_proofs=True,
    ),
    family(
        name="clique",
        target=5,
        cases=files("clique", bool),
        kind=mf.MaxClique,
        peers={"cliquer": cliquer}
        | {name: partial(on_complement, PEERS[name]) for name in ("toulbar2", "CP-SAT")},
        counts_proofs=True,
    ),
]
FAMILIES += [
    family(
        name=f"packing-{method}",
        target=None,
        cases={f"4-regular 70, seed {seed}": partial(four_regular, 70, seed) for seed in range(3)},
        method=method,
        peers={name: partial(by_edges, solver) for name, solver in SOLVERS.items()},
    )
    for method in ("heuristic", "lagrangian")
]
