"""Answers by enumeration and by networkx, which share nothing with the solvers."""

from itertools import combinations

import networkx as nx
from scipy.optimize import LinearConstraint, milp


def subsets(items):
    items = list(items)
    return [frozenset(c) for size in range(len(items) + 1) for c in combinations(items, size)]


def digraph(network):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(network.nodes))
    graph.add_edges_from(network.ids.tolist())
    return graph


def closed_sets(network, source=None, sink=None):
    return [
        side
        for side in subsets(range(network.nodes))
        if all(u in side for u, v in network.arcs if v in side)
        and (source is None or (source in side and sink not in side))
    ]


def leaving(network, side):
    """The positions of the arcs that leave `side`."""
    return frozenset(i for i, (u, v) in enumerate(network.arcs) if u in side and v not in side)


def antichains(network):
    graph = digraph(network)
    below = {node: nx.descendants(graph, node) for node in graph}
    return [s for s in subsets(graph) if not any((below[node] - {node}) & s for node in s)]


def best(candidates, weigh):
    """The greatest weight, and all the candidates that have it."""
    value = max(map(weigh, candidates))
    return value, [candidate for candidate in candidates if weigh(candidate) == value]


def heaviest(candidates, weights):
    return best(candidates, lambda chosen: sum(weights[item] for item in chosen))


def heaviest_sides(network, source=None, sink=None):
    def capacity(side):
        return sum(network.capacities[arc] for arc in leaving(network, side))

    return best(closed_sets(network, source, sink), capacity)


def closure_by_minimum_cut(arcs, weights):
    cut = nx.DiGraph([(v, u) for u, v in arcs])
    cut.add_nodes_from("st")
    cut.add_edges_from(("s", v, {"capacity": w}) for v, w in weights.items() if w > 0)
    cut.add_edges_from((v, "t", {"capacity": -w}) for v, w in weights.items() if w < 0)
    return sum(w for w in weights.values() if w > 0) - nx.minimum_cut_value(cut, "s", "t")


def front_by_minimum_cut(network):
    balance = dict.fromkeys(range(network.nodes), 0)
    for (u, v), capacity in zip(network.ids.tolist(), network.capacities, strict=True):
        balance[u] += int(capacity)
        balance[v] -= int(capacity)
    return closure_by_minimum_cut(network.ids.tolist(), balance)


def antichain_by_minimum_cut(network):
    """Dilworth's bipartite form, on the transitive closure of the condensation."""
    condensed = nx.condensation(digraph(network))
    weights = {}
    for part, members in condensed.nodes(data="members"):
        weight = max(0, *(int(network.weights[node]) for node in members))
        weights["upper", part], weights["lower", part] = weight, -weight
    comparable = nx.transitive_closure_dag(condensed).edges
    return closure_by_minimum_cut([(("lower", u), ("upper", v)) for u, v in comparable], weights)


def optimum_by_highs(weights, rows, lower, upper):
    constraints, options = LinearConstraint(rows, lower, upper), {"mip_rel_gap": 0}
    found = milp(-weights, constraints=constraints, integrality=1, bounds=(0, 1), options=options)
    return round(-found.fun)
