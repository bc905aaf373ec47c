"""Random digraphs: small ones from Hypothesis, and large seeded ones."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st


class Network(NamedTuple):
    nodes: int
    arcs: list
    capacities: list
    weights: list

    @property
    def ids(self):
        """The arcs as an array."""
        return np.array(self.arcs, np.int64).reshape(-1, 2)


@st.composite
def networks(draw, min_nodes=0, max_nodes=7, max_arcs=12, acyclic=None, sizes=(1, 3, 20)):
    """With loops, parallel arcs, zeros and many ties; half of them have no cycle."""
    nodes = draw(st.integers(min_nodes, max_nodes))
    node = st.integers(0, nodes - 1) if nodes else st.nothing()
    count = draw(st.integers(0, max_arcs)) if nodes else 0
    arcs = [(draw(node), draw(node)) for _ in range(count)]
    if draw(st.booleans()) if acyclic is None else acyclic:
        ids = draw(st.permutations(range(nodes)))
        arcs = [(ids[min(arc)], ids[max(arc)]) for arc in arcs if arc[0] != arc[1]]
    size = draw(st.sampled_from(sizes))
    capacities = [draw(st.integers(0, size)) for _ in arcs]
    return Network(nodes, arcs, capacities, [draw(st.integers(-size, size)) for _ in range(nodes)])


@st.composite
def two_terminal_networks(draw, sizes=(1, 3, 20)):
    """Acyclic, with every node on a path from the source 0 to the sink 1."""
    inner = draw(networks(max_nodes=5, max_arcs=6, acyclic=True))
    arcs = [(u + 2, v + 2) for u, v in inner.arcs]
    for node in range(2, inner.nodes + 2):
        arcs += [(0, node)] * all(head != node for _, head in arcs)
        arcs += [(node, 1)] * all(tail != node for tail, _ in arcs)
    arcs += [(0, 1)] * (not arcs or draw(st.booleans()))
    size = draw(st.sampled_from(sizes))
    return Network(inner.nodes + 2, arcs, [draw(st.integers(0, size)) for _ in arcs], [])


def parallel_paths(lengths):
    """Paths from s to t with these numbers of arcs."""
    inner = ([(path, step) for step in range(1, arcs)] for path, arcs in enumerate(lengths))
    return [arc for nodes in inner for arc in pairwise(["s", *nodes, "t"])]


def random_network(seed, nodes, arcs, reach=None, back_arcs=0):
    """Arcs jump up to `reach` places forward under shuffled ids, but `back_arcs` are reversed."""
    random = np.random.default_rng(seed)
    tails = random.integers(0, nodes - 1, arcs)
    jumps = random.integers(1, np.minimum(reach or nodes, nodes - 1 - tails) + 1)
    ends = np.column_stack([tails, tails + jumps])
    ends[:back_arcs] = ends[:back_arcs, ::-1]
    size = random.choice([1, 5, 1000])
    return Network(
        nodes,
        random.permutation(nodes)[ends],
        random.integers(0, size + 1, arcs),
        random.integers(-size, size + 1, nodes),
    )


def varied_network(seed):
    """A few hundred nodes: deep or shallow, sparse or dense, with or without cycles."""
    random = np.random.default_rng(seed)
    nodes = int(random.integers(20, 300))
    arcs = int(nodes * random.choice([1, 2, 5]))
    return random_network(seed, nodes, arcs, random.choice([3, 20, 0]), random.choice([0, 0, 15]))
