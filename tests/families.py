"""Random set problems as plain arrays, and their solutions by enumeration and by HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp

import maxfront as mf

TIMES = {mf.SetPartitioning: (1, 1), mf.SetCovering: (1, np.inf), mf.SetPacking: (0, 1)}


class Sets(NamedTuple):
    kind: type
    matrix: np.ndarray
    cost: np.ndarray
    constraints: list
    maximize: bool

    def problem(self):
        return self.kind(
            self.matrix, self.cost, constraints=self.constraints, maximize=self.maximize
        )

    def rows(self):
        return [(self.matrix, *TIMES[self.kind]), *self.constraints]

    def values_by_enumeration(self):
        """Of all solutions, best first."""
        count = len(self.cost)
        choices = np.arange(2**count)[:, None] >> np.arange(count) & 1
        for matrix, lower, upper in self.rows():
            totals = choices @ matrix.T
            choices = choices[((totals >= lower) & (totals <= upper)).all(axis=1)]
        return sorted((choices @ self.cost).tolist(), reverse=self.maximize)

    def by_highs(self, integrality=1):
        """The optimum, or None."""
        sign, rows = -1 if self.maximize else 1, [LinearConstraint(*row) for row in self.rows()]
        options = {"mip_rel_gap": 0}
        found = milp(
            sign * self.cost,
            constraints=rows,
            integrality=integrality,
            bounds=(0, 1),
            options=options,
        )
        assert found.status in (0, 2)
        return None if found.status else sign * found.fun


def random_sets(seed, kind=mf.SetPartitioning, elements=6, sets=12, side_rows=True):
    """With empty and equal sets, ties and costs of both signs. Most have a partition planted."""
    random = np.random.default_rng(seed)
    rows, count = random.integers(1, elements + 1), random.integers(sets // 3, sets + 1)
    matrix = (random.random((rows, count)) < random.uniform(1, 3 + rows / 6) / (rows + 2)).astype(
        int
    )
    matrix[:, 0] = matrix[:, -1]
    planted = random.permutation(count)[: random.integers(1, rows // 2 + 2)]
    if seed % 5:
        matrix[:, planted] = random.integers(0, len(planted), (rows, 1)) == np.arange(len(planted))
    top = random.choice([2, 10, 1000])
    cost = random.integers(random.choice([1, -top // 2]), top, count)
    side = random.integers(-3, 10, (random.integers(1, 3), count))
    totals = side[:, planted].sum(axis=1)
    limits = totals - random.choice([0, 4, np.inf]), totals + random.choice([1, 4])
    constraints = [(side, *limits)] * (side_rows and seed % 3 == 0)
    return Sets(kind, matrix, cost, constraints, (kind is mf.SetPacking) != (seed % 7 == 0))
