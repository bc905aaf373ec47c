"""Random programs as SciPy's arguments, and what HiGHS makes of them."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy import optimize

import maxfront as mf


class Arrays(NamedTuple):
    """It is minimised."""

    costs: np.ndarray
    matrix: np.ndarray
    least: np.ndarray
    most: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray

    def program(self, **options):
        rows = [(self.matrix, self.least, self.most)]
        columns = {"lower": self.lower, "upper": self.upper, "integer": self.integer}
        return mf.IntegerProgram(self.costs, rows, **columns | options)

    def arguments(self):
        return {
            "integrality": self.integer.astype(int),
            "bounds": optimize.Bounds(self.lower, self.upper),
            "constraints": optimize.LinearConstraint(self.matrix, self.least, self.most),
        }

    def by_highs(self):
        """The status and the optimum. Its presolve cannot tell infeasible from unbounded."""
        options = {"mip_rel_gap": 0, "presolve": False, "time_limit": 5}
        found = optimize.milp(self.costs, **self.arguments(), options=options)
        status = {0: "optimal", 2: "infeasible", 3: "unbounded"}.get(found.status)
        return status, found.fun if status == "optimal" else None

    def check(self):
        status, value = self.by_highs()
        result = self.program().solve(threads=1)
        assert (result.status, result.value) == (
            status,
            value and pytest.approx(value, rel=1e-7, abs=1e-5),
        )
        assert mf.verify(result)
        return result


def stacked(costs, blocks, upper, integer):
    """From blocks of a matrix with its two bounds."""
    ends = [
        np.concatenate([np.broadcast_to(own[end], len(own[0])) for own in blocks]) for end in (1, 2)
    ]
    matrix, count = np.vstack([own[0] for own in blocks]), len(costs)
    upper = np.broadcast_to(upper, count).astype(float)
    return Arrays(costs, matrix, *ends, np.zeros(count), upper, np.broadcast_to(integer, count))


def general(seed, open_ends=0.0):
    """Integer columns of small ranges, of which some ends are missing."""
    random = np.random.default_rng(seed)
    rows, count = random.integers(1, 5), random.integers(2, 7)
    matrix = random.integers(-5, 8, (rows, count)) * (random.random((rows, count)) < 0.7)
    lower = random.integers(-6, 3, count).astype(float)
    upper = lower + random.integers(0, 15, count)
    met = matrix @ random.integers(lower, upper + 1)
    least, most = (
        met - random.choice([0, 3, np.inf], rows),
        met + random.choice([-2, 0, 4, np.inf], rows),
    )
    lower[random.random(count) < open_ends / 2] = -np.inf
    upper[random.random(count) < open_ends] = np.inf
    return Arrays(
        random.integers(-4, 9, count),
        matrix,
        np.minimum(least, most),
        most,
        lower,
        upper,
        np.ones(count, bool),
    )


def transport(draw, depots=4, shops=6):
    """Depots that cost something to open. `draw(least, most, shape)` gives the numbers."""
    demands, capacities = draw(5, 30, shops), draw(40, 90, depots)
    received = np.hstack([np.tile(np.eye(shops), depots), np.zeros((shops, depots))])
    sent = np.hstack([np.kron(np.eye(depots), np.ones(shops)), -np.diag(capacities)])
    costs = np.concatenate([draw(1, 9, depots * shops), draw(40, 99, depots)])
    is_depot = np.arange(len(costs)) >= depots * shops
    return stacked(
        costs,
        [(received, demands, demands), (sent, -np.inf, 0)],
        np.where(is_depot, 1, np.inf),
        is_depot,
    )


def shares(draw, depots=4, shops=6):
    """The same with the share of each demand as the column."""
    own = transport(draw, depots, shops)
    matrix, factors = (
        own.matrix.copy(),
        np.concatenate([np.tile(own.least[:shops], depots), np.ones(depots)]),
    )
    matrix[shops:] *= factors
    ends = [np.concatenate([np.ones(shops), end[shops:]]) for end in (own.least, own.most)]
    return own._replace(matrix=matrix, least=ends[0], most=ends[1], upper=np.ones(len(factors)))


def makespan(draw, machines=3, jobs=7):
    times, count = draw(2, 40, (machines, jobs)), machines * jobs
    loads = np.hstack(
        [np.kron(np.eye(machines), np.ones(jobs)) * times.ravel(), -draw(1, 4, (machines, 1))]
    )
    once = np.hstack([np.tile(np.eye(jobs), machines), np.zeros((jobs, 1))])
    is_job = np.arange(count + 1) < count
    return stacked(
        1.0 - is_job, [(loads, -np.inf, 0), (once, 1, 1)], np.where(is_job, 1, np.inf), is_job
    )


def goals(draw, count=8, targets=3):
    """Each target has a slack and a surplus."""
    matrix = np.hstack([draw(1, 20, (targets, count)), np.eye(targets), -np.eye(targets)])
    costs, wanted = (
        np.concatenate([np.zeros(count), draw(1, 9, 2 * targets)]),
        draw(40, 90, targets),
    )
    return stacked(costs, [(matrix, wanted, wanted)], np.where(costs == 0, 2, np.inf), costs == 0)


def lots(draw, periods=7):
    """All that is made up to a period must meet all demand so far."""
    demands = draw(1, 30, periods)
    so_far = np.hstack([np.tri(periods), np.zeros((periods, periods))])
    set_up = np.hstack([np.eye(periods), -250 * np.eye(periods)])
    costs, is_flag = (
        np.concatenate([np.arange(periods, 0, -1), draw(20, 70, periods)]),
        np.arange(2 * periods) >= periods,
    )
    return stacked(
        costs,
        [(so_far, demands.cumsum(), np.inf), (set_up, -np.inf, 0)],
        np.where(is_flag, 1, np.inf),
        is_flag,
    )


def sequence(draw, jobs=4):
    """One machine, with a start for each job and a flag for the order of each pair."""
    times, pairs = draw(2, 20, jobs), np.array(np.triu_indices(jobs, 1)).T
    apart, flags = np.eye(jobs)[pairs[:, 0]] - np.eye(jobs)[pairs[:, 1]], 200 * np.eye(len(pairs))
    before, after = np.hstack([-apart, -flags]), np.hstack([apart, flags])
    blocks = [(before, times[pairs[:, 0]] - 200, np.inf), (after, times[pairs[:, 1]], np.inf)]
    costs = np.concatenate([draw(1, 9, jobs), np.zeros(len(pairs))])
    return stacked(costs, blocks, np.where(costs == 0, 1, np.inf), costs == 0)


def total_cost(draw):
    """A transport whose cost is one more column, which an equation defines from the flows."""
    own = transport(draw)
    matrix = np.block([[own.matrix, np.zeros((len(own.matrix), 1))], [own.costs, -1]])
    costs, blocks = (
        np.arange(len(own.costs) + 1) == len(own.costs),
        [(matrix, np.append(own.least, 0), np.append(own.most, 0))],
    )
    return stacked(
        costs.astype(int), blocks, np.append(own.upper, np.inf), np.append(own.integer, False)
    )


MIXED = [transport, shares, makespan, goals, lots, sequence, total_cost]


def numbers(kind, seed):
    """A `draw` for those."""
    random = np.random.default_rng(seed)
    return {
        "whole": lambda least, most, shape: random.integers(least, most, shape).astype(float),
        "decimal": lambda least, most, shape: random.uniform(least, most, shape).round(2),
        "thirds": lambda least, most, shape: random.integers(3 * least, 3 * most, shape) / 3,
        "computed": random.uniform,
    }[kind]
