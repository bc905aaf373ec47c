"""Random variant models as plain arrays, and their optima by enumeration and by HiGHS."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp

import maxfront as mf


class Plans(NamedTuple):
    block: np.ndarray
    value: np.ndarray
    usage: np.ndarray
    lower: list
    upper: list
    optional: np.ndarray
    maximize: bool

    def model(self):
        limits = {"lower": self.lower, "upper": self.upper}
        flags = {"optional": dict(enumerate(self.optional)), "maximize": self.maximize}
        return mf.VariantModel(self.block, self.value, self.usage, **limits, **flags)

    def values_by_enumeration(self):
        """Of all feasible plans, best first."""
        options = [
            [*np.flatnonzero(self.block == block), *[-1] * int(optional)]
            for block, optional in enumerate(self.optional)
        ]
        plans = np.array(list(itertools.product(*options)))
        totals = np.vstack([self.usage, 0 * self.usage[:1]])[plans].sum(axis=1)
        fits = ((totals >= self.lower) & (totals <= self.upper)).all(axis=1)
        values = np.append(self.value, 0)[plans[fits]].sum(axis=1)
        return sorted(values.tolist(), reverse=self.maximize)

    def by_highs(self, integrality=1):
        """The optimum, or None."""
        blocks = self.block == np.arange(len(self.optional))[:, None]
        rows = [LinearConstraint(blocks, ~self.optional, 1)]
        rows += [LinearConstraint(self.usage.T, self.lower, self.upper)] * bool(self.lower)
        sign, options = -1 if self.maximize else 1, {"mip_rel_gap": 0}
        found = milp(sign * self.value, constraints=rows, integrality=integrality, options=options)
        assert found.status in (0, 2)
        return None if found.status else sign * found.fun


def random_plans(seed, blocks=5, size=4, rows=4, equalities=4):
    """Mixed signs, ties, twin blocks, and rows of every sense around some plan's totals."""
    random = np.random.default_rng(seed)
    count, rows = random.integers(1, blocks + 1), random.integers(0, rows + 1)
    top, density = random.choice([2, 4, 30, 1000]), random.choice([0.15, 0.5, 1])
    low = random.choice([0, -top])
    parts = []
    for _ in range(count):
        shape = random.integers(1, size + 1), rows + 1
        fresh = random.integers(low, top, shape) * (random.random(shape) < [1] + [density] * rows)
        parts.append(parts[-1] if parts and random.random() < 0.25 else fresh)
    block = np.repeat(np.arange(count), list(map(len, parts)))
    order = random.permutation(len(block)) if seed % 3 == 0 else np.arange(len(block))
    table, totals = np.concatenate(parts)[order], sum(random.choice(p) for p in parts)[1:]
    shift = random.integers(-top, top + 1, rows) * (random.random(rows) < random.choice([0, 0.3]))
    sense = random.choice(4, rows, p=[0.4, 0.3, 0.1, 0.2])
    sense[equalities:] %= 2
    room = random.integers(0, top, (2, rows)) * (sense != 2)
    lower = [
        -np.inf if s == 0 else int(t) for s, t in zip(sense, totals + shift - room[0], strict=True)
    ]
    upper = [
        np.inf if s == 1 else int(t) for s, t in zip(sense, totals + shift + room[1], strict=True)
    ]
    optional = random.random(count) < random.choice([0, 0.5, 1])
    return Plans(block[order], table[:, 0], table[:, 1:], lower, upper, optional, bool(seed % 2))
