"""Small random workflows, and all their states."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product

import networkx as nx

import maxfront as mf

WAITING, RUNNING, ENDED = range(3)


@dataclass
class Workflow:
    arcs: list
    usage: list
    files: dict
    duration: list

    def problem(self, more=()):
        count = len(self.usage)
        return mf.PeakUsage(
            [*self.arcs, *more], self.usage, files=self.files, duration=self.duration, nodes=count
        )

    def held_files(self, state):
        return [
            name
            for name, (_, writer, readers) in self.files.items()
            if state[writer] != WAITING
            and not (readers and all(state[r] == ENDED for r in readers))
        ]

    def held(self, state):
        running = sum(own for own, at in zip(self.usage, state, strict=True) if at == RUNNING)
        return running + sum(self.files[name][0] for name in self.held_files(state))

    def states(self, more=()):
        """The tasks are in topological order, but for `more`."""
        states = [()]
        for task in range(len(self.usage)):
            parents = [u for u, v in self.arcs if v == task]
            states = [
                (*state, at)
                for state, at in product(states, range(3))
                if at == WAITING or all(state[u] == ENDED for u in parents)
            ]
        return [s for s in states if all(s[v] == WAITING or s[u] == ENDED for u, v in more)]

    def peak(self, more=()):
        return max(map(self.held, self.states(more)))

    def least_peak(self):
        """Of any order in which the tasks run one by one."""
        least = {}
        for state in sorted((s for s in self.states() if s.count(RUNNING) <= 1), key=sum):
            steps = [state.index(RUNNING)] if RUNNING in state else range(len(state))
            before = ((*state[:at], state[at] - 1, *state[at + 1 :]) for at in steps)
            least[state] = max(
                self.held(state), min((least[own] for own in before if own in least), default=0)
            )
        return least[(ENDED,) * len(self.usage)]

    def length(self, more=()):
        graph, ends = nx.DiGraph([*self.arcs, *more]), {}
        graph.add_nodes_from(range(len(self.usage)))
        for task in nx.topological_sort(graph):
            ends[task] = self.duration[task] + max(map(ends.get, graph.pred[task]), default=0)
        return max(ends.values())


def workflow(seed, most=9):
    """Half of them have two or three stages, where files have many readers that are unordered."""
    rng = random.Random(seed)
    count, density = rng.randint(1, most), rng.choice([0.15, 0.3, 0.5, 0.7])
    stage = sorted(rng.randrange(rng.choice([2, 3])) for _ in range(count))
    stage = stage if seed % 2 else range(count)
    pairs = combinations(range(count), 2)
    arcs = [(u, v) for u, v in pairs if stage[u] < stage[v] and rng.random() < density]
    graph = nx.DiGraph(arcs)
    graph.add_nodes_from(range(count))
    kind = rng.choice([int, int, int, lambda n: Fraction(n, 3), lambda n: n * 10**20])
    files = {}
    for at in range(rng.randint(0, 2 * count)):
        later = sorted(nx.descendants(graph, writer := min(rng.choices(range(count), k=2))))
        readers = rng.sample(later, min(len(later), rng.choice([0, 1, 2, 2, 2, 3, 5])))
        files[f"file {at}"] = kind(rng.randint(0, 20)), writer, readers
    most_usage = rng.choice([0, 5, 30])
    usage = [kind(rng.randint(0, most_usage)) for _ in range(count)]
    return Workflow(arcs, usage, files, [rng.randint(0, 9) for _ in range(count)])


def crossing(seed, writers=12, readers=14):
    """Each reader takes a few files, and frees more of them than the task after it holds."""
    rng, later = random.Random(seed), range(writers, writers + readers)
    files = {
        (writer, at): (rng.randint(5, 30), writer, rng.sample(later, rng.choice([2, 2, 3])))
        for writer, at in product(range(writers), range(3))
    }
    arcs = sorted({(writer, own) for _, writer, each in files.values() for own in each})
    arcs += [(own, own + readers) for own in later]
    usage = [0] * (writers + readers) + [rng.randint(5, 60) for _ in later]
    return Workflow(arcs, usage, files, [1] * len(usage))
