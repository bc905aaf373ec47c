"""Problems that need a short search, and an executor that makes even those be split."""

from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np

import maxfront as mf
from maxfront._solving.request import Outcome
from plans import random_plans


class Impatient(Executor):
    """Runs each task at once. The first few find their piece too hard, and so split it."""

    _max_workers = 1

    def __init__(self, splits=4):
        self.splits, self.tasks, self.reports = splits, 0, []

    def submit(self, task, searcher):
        self.tasks += 1
        self.reports.append(task(_TooHard(searcher) if self.tasks <= self.splits else searcher))
        future = Future()
        future.set_result(self.reports[-1])
        return future


class _TooHard:
    def __init__(self, searcher):
        self.searcher = searcher

    def __getattr__(self, name):
        return getattr(self.searcher, name)

    def search(self, method, request):
        if not request.pieces:
            return Outcome("time_limit")
        # However busy the machine is, the split has the time that it needs.
        return self.searcher.search(method, replace(request, limits=lambda: (None, None)))


def _graph(kind, seed, nodes, density):
    random = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(random.random((nodes, nodes)) < density, 1))
    return kind(edges, random.integers(-2, 30, nodes), nodes=nodes)


def _sets(kind, seed):
    random = np.random.default_rng(seed)
    sets = [random.choice(24, random.integers(2, 6), replace=False) for _ in range(90)]
    costs = [10 * len(members) + int(random.integers(0, 12)) for members in sets]
    rows = [(random.integers(0, 9, (1, 90)), None, 30)] * (seed % 2)
    return kind(sets, costs, constraints=rows)


MEDIUM = {
    "paired": lambda seed: (
        mf.generators.four_regular_packing(50, seed=seed).to_paired_antichain().problem
    ),
    "packing": lambda seed: _graph(mf.VertexPacking, seed, 100, 0.15),
    "sparse packing": lambda seed: _graph(mf.VertexPacking, seed, 400, 0.0095),
    "clique": lambda seed: _graph(mf.MaxClique, seed, 110, 0.7),
    "partition": lambda seed: _sets(mf.SetPartitioning, seed),
    "cover": lambda seed: _sets(mf.SetCovering, seed),
    "set packing": lambda seed: _sets(mf.SetPacking, seed),
    "variants": lambda seed: mf.generators.variant_model(10, 6, 6, seed=seed),
    "any variants": lambda seed: random_plans(seed, 40, 8, 10, 0).model(),
    "sparse variants": lambda seed: mf.generators.industry_model(30, 4, 2, 140, seed=seed),
}
