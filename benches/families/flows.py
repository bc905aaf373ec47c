"""Minimum flows and path covers, against the same reductions solved by OR-Tools.

The peer reads its flows back, and stops there. It neither leads them to the terminals nor takes
them apart into paths, as we do.
"""

from functools import partial

import numpy as np

import maxfront as mf

from . import networks
from .base import Family
from .closures import LARGEST_DAGS, antichain_by, front_by, solved_by_or_tools
from .networks import Network

SMALLER_DAGS = ["human", "pubmed", "go", "xmark", "nasa", "kegg", "amaze"]
SMALLER_DAGS += ["circuit_adder", "circuit_ctrl"]


def or_tools(required: np.ndarray, requiring: np.ndarray, weights: np.ndarray) -> int:
    flow, value = solved_by_or_tools(required, requiring, weights)
    flow.flows(np.arange(len(required), dtype=np.int32))
    return value


def matching_by(solver, network: Network) -> int:
    tails, heads = network.arcs.T
    return solver(tails.copy(), heads + network.nodes, np.repeat([-1, 1], network.nodes))


def between_terminals(name: str) -> Network:
    """With two more nodes: a source before all first nodes, and a sink after all last ones."""
    network = networks.corpus_dag(name)
    source, sink = network.nodes, network.nodes + 1
    last, first = (np.setdiff1d(np.arange(network.nodes), ends) for ends in network.arcs.T)
    added = [(source, node) for node in first] + [(node, sink) for node in last]
    return network._replace(
        nodes=network.nodes + 2,
        arcs=np.concatenate([network.arcs, added]),
        arc_weights=np.concatenate([network.arc_weights, np.zeros(len(added), np.int64)]),
    )


def flow(network: Network, terminals: bool = False) -> int:
    ends = {"source": network.nodes - 2, "sink": network.nodes - 1} if terminals else {}
    result = mf.MinFlow(network.arcs, network.arc_weights, **ends).solve()
    assert len(result.flow) == len(network.arcs)
    return result.value


def paths(network: Network, **options) -> int:
    return mf.MinPathCover(network.arcs, **options).solve().value


def family(name, ours, reduction, dags=LARGEST_DAGS, make=networks.corpus_dag) -> Family:
    cases = {dag: partial(make, dag) for dag in dags}
    return Family(name, 2, cases, ours, {"OR-Tools": partial(reduction, or_tools)})


FAMILIES = [
    family("flow", flow, front_by, LARGEST_DAGS + SMALLER_DAGS),
    family("flow-terminals", partial(flow, terminals=True), front_by, make=between_terminals),
    family("paths", paths, antichain_by, LARGEST_DAGS + SMALLER_DAGS),
    family("paths-arcs", partial(paths, cover="acyclic_arcs"), front_by),
    family("paths-disjoint", partial(paths, disjoint=True), matching_by),
]
