"""0-1 knapsacks of the classic classes (Pisinger, 2005), with weights of up to 10,000."""

from functools import partial
from typing import NamedTuple

import numpy as np

import maxfront as mf

from .base import Family
from .general import SOLVERS, Program

TOP = 10_000


class Instance(NamedTuple):
    weights: np.ndarray
    values: np.ndarray
    capacity: int


def classic(kind: str, count: int) -> Instance:
    random = np.random.default_rng(0)
    drawn, other = random.integers(1, TOP + 1, (2, count))
    noise, tenth = random.uniform(-1, 1, count), TOP // 10
    weights, values = {
        "uncorrelated": (drawn, other),
        "weakly correlated": (drawn, (drawn + (tenth * noise).astype(int)).clip(1)),
        "strongly correlated": (drawn, drawn + tenth),
        "inverse strongly correlated": (drawn + tenth, drawn),
        "almost strongly correlated": (drawn, drawn + tenth + (TOP / 500 * noise).astype(int)),
        "subset sum": (drawn, drawn),
    }[kind]
    return Instance(weights, values, int(weights.sum()) // 2)


def tied() -> Instance:
    """Every item is worth about its weight, so the LP tells none apart."""
    large, small = np.arange(51), np.arange(49)
    weights = np.concatenate([90_001 - 250 * large, 10_002 + 252 * small])
    return Instance(weights, np.concatenate([90_000 - 250 * large, 10_001 + 251 * small]), 100_000)


def problem(instance: Instance) -> "mf.IntegerProgram":
    row = instance.weights, None, instance.capacity
    return mf.IntegerProgram(instance.values, [row], maximize=True, upper=1)


def ours(instance: Instance) -> int:
    return problem(instance).solve(threads=1).value


def by(solver, instance: Instance) -> int:
    row = list(range(len(instance.weights))), instance.weights.tolist(), -np.inf, instance.capacity
    return solver(Program(instance.values.tolist(), [row]))


def or_tools(method: str, instance: Instance) -> int:
    from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

    solver = KnapsackSolver(getattr(SolverType, f"KNAPSACK_{method}_SOLVER"), "")
    solver.init(instance.values.tolist(), [instance.weights.tolist()], [instance.capacity])
    return solver.solve()


KINDS = ["uncorrelated", "weakly correlated", "strongly correlated", "inverse strongly correlated"]
KINDS += ["almost strongly correlated", "subset sum"]
FAMILIES = [
    Family(
        name="knapsack",
        target=None,
        cases={
            f"{kind} {count}": partial(classic, kind, count)
            for kind in KINDS
            for count in (1000, 10_000)
        }
        | {"ties": tied},
        ours=ours,
        peers={name: partial(by, solver) for name, solver in SOLVERS.items()}
        | {
            "OR-Tools, branch and bound": partial(or_tools, "MULTIDIMENSION_BRANCH_AND_BOUND"),
            "OR-Tools, divide and conquer": partial(or_tools, "DIVIDE_AND_CONQUER"),
        },
        limit=10,
        problem=problem,
    )
]
