"""Column generation from a pool, against HiGHS's primal simplex with a warm basis.

Both start without a set, may miss an element at the same price, and get the ten best sets of each
round from one pricing routine, whose time counts for both.
"""

from functools import partial

import numpy as np

import maxfront as mf

from .base import Family
from .sets import MANY_ROWS, Instance, files

NEW_SETS = 10
#: Missing an element costs so many times the dearest set.
DEAR = 1000


class Pool:
    def __init__(self, instance: Instance) -> None:
        self.by_set, self.cost = instance.matrix.T.astype(float), instance.cost.astype(float)

    def best(self, duals: np.ndarray) -> list[tuple[np.ndarray, float]]:
        reduced, starts = self.cost - self.by_set @ duals, self.by_set.indptr
        best = reduced.argpartition(NEW_SETS)[:NEW_SETS]
        return [
            (self.by_set.indices[starts[at] : starts[at + 1]], self.cost[at])
            for at in best[reduced[best] < -1e-3].tolist()
        ]


def ours(instance: Instance) -> float:
    pool, values = Pool(instance), []

    def propose(relaxed: mf.Relaxation) -> list:
        values.append(relaxed.value)
        return pool.best(relaxed.duals)

    mf.SetPartitioning([], elements=instance.matrix.shape[0]).grow(propose)
    return round(values[-1], 1)


def highs(options: dict, instance: Instance) -> float:
    import highspy

    pool, rows, master = Pool(instance), instance.matrix.shape[0], highspy.Highs()
    for name, value in {"output_flag": False, "presolve": "off", "threads": 1, **options}.items():
        master.setOptionValue(name, value)
    master.addRows(rows, np.ones(rows), np.ones(rows), 0, [], [], [])
    new = [(np.array([row]), DEAR * pool.cost.max()) for row in range(rows)]
    while new:
        members, costs = zip(*new, strict=True)
        starts, held = np.cumsum([0, *map(len, members)])[:-1], np.concatenate(members)
        ends = np.zeros(len(new)), np.full(len(new), np.inf)
        master.addCols(
            len(new), np.array(costs), *ends, len(held), starts, held, np.ones(len(held))
        )
        master.run()
        new = pool.best(np.array(master.getSolution().row_dual))
    return round(master.getObjectiveValue(), 1)


#: Its dual simplex, and its primal one with steepest edges, take over three times as long.
PEERS = {"HiGHS primal": partial(highs, {"simplex_strategy": 4})}
FAMILIES = [Family("growth", 2, files("airline", MANY_ROWS), ours, PEERS)]
