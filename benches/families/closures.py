"""Closures, fronts and antichains, against flow codes that get the usual reductions in NumPy."""

from functools import partial

import numpy as np

import maxfront as mf

from . import networks
from .base import Family
from .networks import Network

LARGEST_DAGS = ["citeseer_large", "circuit_hyp", "circuit_div", "arxiv", "citeseer", "yago"]


def mineflow(required: np.ndarray, requiring: np.ndarray, weights: np.ndarray) -> int:
    import pymineflow

    chosen = pymineflow.ExplicitPit(len(weights), requiring, required, weights).solve()[0]
    return int(weights[np.asarray(chosen, bool)].sum())


def solved_by_or_tools(required: np.ndarray, requiring: np.ndarray, weights: np.ndarray):
    """The solver, and the weight of the heaviest closure."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    gains, losses = np.flatnonzero(weights > 0), np.flatnonzero(weights < 0)
    source, sink, total = len(weights), len(weights) + 1, int(weights[gains].sum())
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(requiring, required, np.full(len(required), total + 1))
    flow.add_arcs_with_capacity(np.full(len(gains), source), gains, weights[gains])
    flow.add_arcs_with_capacity(losses, np.full(len(losses), sink), -weights[losses])
    flow.solve(source, sink)
    return flow, total - flow.optimal_flow()


def or_tools(required: np.ndarray, requiring: np.ndarray, weights: np.ndarray) -> int:
    flow, value = solved_by_or_tools(required, requiring, weights)
    flow.get_source_side_min_cut()
    return value


def pymaxflow(required: np.ndarray, requiring: np.ndarray, weights: np.ndarray) -> int:
    import maxflow

    gains, losses = np.maximum(weights, 0), np.maximum(-weights, 0)
    total = int(gains.sum())
    graph = maxflow.GraphInt(len(weights), len(required))
    nodes = graph.add_nodes(len(weights))
    graph.add_edges(requiring, required, np.full(len(required), total + 1), np.zeros_like(required))
    graph.add_grid_tedges(nodes, gains, losses)
    value = total - graph.maxflow()
    graph.get_grid_segments(nodes)
    return value


def closure(network: Network) -> int:
    return mf.MaxClosure(network.arcs, network.node_weights, nodes=network.nodes).solve().value


def closure_by(solver, network: Network) -> int:
    return solver(*np.ascontiguousarray(network.arcs.T), network.node_weights)


def front_by(solver, network: Network) -> int:
    tails, heads = np.ascontiguousarray(network.arcs.T)
    out, into = (np.bincount(ends, network.arc_weights, network.nodes) for ends in (tails, heads))
    return solver(tails, heads, (out - into).astype(np.int64))


def antichain_by(solver, network: Network) -> int:
    (tails, heads), entries = network.arcs.T, np.arange(network.nodes)
    required = np.concatenate([entries, tails + network.nodes])
    requiring = np.concatenate([entries + network.nodes, heads])
    weights = np.concatenate([network.node_weights, -network.node_weights])
    return solver(required, requiring, weights)


def flow_codes(reduction) -> dict:
    solvers = {"MineFlow": mineflow, "OR-Tools": or_tools, "PyMaxflow": pymaxflow}
    return {name: partial(reduction, solver) for name, solver in solvers.items()}


def as_networkx(deep: bool):
    import networkx as nx

    network = networks.random_dag(100_000, deep=deep)
    graph = nx.DiGraph()
    arcs = zip(*network.arcs.T.tolist(), network.arc_weights.tolist(), strict=True)
    graph.add_weighted_edges_from(arcs, "capacity")
    return graph


def front_by_networkx(graph) -> int:
    import networkx as nx

    balance = dict.fromkeys(graph, 0)
    for tail, head, capacity in graph.edges(data="capacity"):
        balance[tail] += capacity
        balance[head] -= capacity
    cut = nx.DiGraph((head, tail) for tail, head in graph.edges)
    cut.add_edges_from(("s", node, {"capacity": b}) for node, b in balance.items() if b > 0)
    cut.add_edges_from((node, "t", {"capacity": -b}) for node, b in balance.items() if b < 0)
    return sum(b for b in balance.values() if b > 0) - nx.minimum_cut(cut, "s", "t")[0]


DAGS = {name: partial(networks.corpus_dag, name) for name in LARGEST_DAGS} | {
    "deep": partial(networks.random_dag, 1_000_000, deep=True),
    "shallow": partial(networks.random_dag, 1_000_000, deep=False),
}

FAMILIES = [
    Family(
        name="closure",
        target=6,
        cases={
            "kd": partial(networks.minelib, "kd"),
            "sm2": partial(networks.minelib, "sm2"),
            "bauxitemed": lambda: networks.block_model(networks.bauxite()),
            "ore body": lambda: networks.block_model(networks.ore_body()),
        },
        ours=closure,
        peers=flow_codes(closure_by),
    ),
    Family(
        name="grid",
        target=1,
        cases={
            f"{side}, {costs}": partial(networks.grid, side, costs)
            for side in (600, 1000)
            for costs in ("half", "quarter", "line", "slope")
        },
        ours=closure,
        peers=flow_codes(closure_by),
    ),
    Family(
        name="front",
        target=5,
        cases=DAGS,
        ours=lambda net: mf.MaxFront(net.arcs, net.arc_weights, nodes=net.nodes).solve().value,
        peers=flow_codes(front_by),
    ),
    Family(
        name="antichain",
        target=8,
        cases=DAGS,
        ours=lambda net: mf.MaxAntichain(net.arcs, net.node_weights, nodes=net.nodes).solve().value,
        peers=flow_codes(antichain_by),
    ),
    Family(
        name="networkx",
        target=50,
        cases={"deep": partial(as_networkx, True), "shallow": partial(as_networkx, False)},
        ours=lambda graph: mf.MaxFront(graph).solve().value,
        peers={"networkx": front_by_networkx},
    ),
]
