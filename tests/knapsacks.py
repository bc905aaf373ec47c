"""The classic classes of 0-1 knapsacks (Pisinger, 2005), and a table over the capacity."""

import numpy as np

import maxfront as mf


def items(kind, count, top, random):
    """Their weights and values."""
    drawn, other = random.integers(1, top + 1, (2, count))
    tenth, near = top // 10, top // 500
    return {
        "uncorrelated": (drawn, other),
        "weakly correlated": (drawn, (drawn + random.integers(-tenth, tenth + 1, count)).clip(1)),
        "strongly correlated": (drawn, drawn + tenth),
        "inverse strongly correlated": (drawn + tenth, drawn),
        "almost strongly correlated": (
            drawn,
            drawn + tenth + random.integers(-near, near + 1, count),
        ),
        "subset sum": (drawn, drawn),
        "similar weights": (100_000 + drawn % 101, 1 + other % 1000),
    }[kind]


KINDS = [
    "uncorrelated",
    "weakly correlated",
    "strongly correlated",
    "inverse strongly correlated",
    "almost strongly correlated",
    "subset sum",
    "similar weights",
]


def knapsack(weights, values, capacity):
    return mf.IntegerProgram(values, [(weights, None, capacity)], maximize=True, upper=1)


def by_table(blocks, capacity):
    """The best total of one (weight, value) from each block. No weight is negative."""
    best = np.zeros(capacity + 1)
    for block in blocks:
        last, best = best, np.full(capacity + 1, -np.inf)
        for weight, value in block:
            if weight <= capacity:
                np.maximum(best[weight:], last[: capacity + 1 - weight] + value, out=best[weight:])
    return best[-1]
