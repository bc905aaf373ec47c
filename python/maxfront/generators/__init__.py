"""Seeded random problems, as the dissertation's experiments describe them."""

from __future__ import annotations

import math
from numbers import Real

import numpy as np

from .._errors import InputError, shown
from .._intake.arguments import check_choice, check_count
from .._intake.rows import Terms
from .._problems.capital import CapitalInvestment
from .._problems.crew import CrewScheduling
from .._problems.packing import VertexPacking
from .._problems.paired import PairedAntichain
from .._problems.partition import SetPartitioning
from .._problems.variants import VariantModel
from ._timetables import legal_pairings, random_timetable

__all__ = [
    "capital_investment",
    "crew_scheduling",
    "four_regular_packing",
    "industry_model",
    "paired_antichain",
    "set_partitioning",
    "variant_model",
]


def paired_antichain(
    nodes: int = 50,
    max_degree: int = 5,
    paired_nodes: int = 20,
    *,
    max_arcs: int | None = None,
    seed: int = 0,
) -> PairedAntichain:
    """A random acyclic digraph of bounded degree, by the dissertation's procedure P2.1.

    ``paired_nodes`` of its nodes form incomparable pairs. Nodes and pairs weigh from 1 to
    ``nodes``. The dissertation's largest graphs had ``max_arcs=1500``.

    Raises:
        InputError: The graph has too few incomparable pairs.
    """
    counts = {"nodes": nodes, "max_degree": max_degree, "paired_nodes": paired_nodes, "seed": seed}
    for name, count in (counts | {"max_arcs": max_arcs}).items():
        check_count(name, count, 0)
    if paired_nodes % 2:
        raise InputError(f"paired_nodes must be even, not {paired_nodes}")
    random = np.random.default_rng(seed)
    arcs = _bounded_dag(nodes, max_degree, random)[:max_arcs]
    pairs = _incomparable_pairs(nodes, arcs, paired_nodes // 2, random)
    weights, pair_weights = (random.integers(1, nodes + 1, size) for size in (nodes, len(pairs)))
    return PairedAntichain(arcs, weights, pairs=pairs, pair_weight=pair_weights, nodes=nodes)


def _bounded_dag(nodes: int, max_degree: int, random: np.random.Generator) -> list[tuple[int, int]]:
    """Each node, from the last down, tries random earlier ones. A draw of -1 is a wasted try."""
    degrees, arcs = [0] * nodes, dict[tuple[int, int], None]()
    for head in reversed(range(1, nodes)):
        for tail in random.integers(-1, head, head + 1).tolist():
            if degrees[head] >= max_degree:
                break
            if tail >= 0 and degrees[tail] < max_degree and (tail, head) not in arcs:
                arcs[tail, head] = None
                degrees[tail] += 1
                degrees[head] += 1
    return list(arcs)


def _incomparable_pairs(
    nodes: int, arcs: list[tuple[int, int]], count: int, random: np.random.Generator
) -> list[tuple[int, int]]:
    """Pairs the nodes that have the fewest possible partners first, and draws ``count`` pairs."""
    below = np.eye(nodes, dtype=bool)
    for tail, head in sorted(arcs, reverse=True):
        below[tail] |= below[head]
    possible, pairs = ~(below | below.T), []
    for node in np.argsort(possible.sum(axis=1) + random.random(nodes)).tolist():
        if len(partners := np.flatnonzero(possible[node])):
            pair = node, int(random.choice(partners))
            possible[pair, :] = possible[:, pair] = False
            pairs.append(pair)
    if len(pairs) < count:
        raise InputError(
            f"paired_nodes is {2 * count}, but only {2 * len(pairs)} nodes could be paired"
        )
    return [pairs[at] for at in random.choice(len(pairs), count, replace=False)]


def four_regular_packing(nodes: int = 50, *, seed: int = 0) -> VertexPacking:
    """A Hamiltonian cycle with random edges added until every degree is 4, and weights 20 to 40."""
    check_count("nodes", nodes, 5)
    check_count("seed", seed, 0)
    random, cycle = np.random.default_rng(seed), np.arange(nodes)
    while True:
        added = random.permutation(np.repeat(cycle, 2)).reshape(-1, 2)
        edges = np.sort(np.concatenate([np.column_stack([cycle, np.roll(cycle, 1)]), added]))
        if (edges[:, 0] != edges[:, 1]).all() and len(np.unique(edges, axis=0)) == len(edges):
            return VertexPacking(edges, random.integers(20, 41, nodes))


def variant_model(
    blocks: int = 10,
    variants: int = 10,
    rows: int = 10,
    *,
    density: float = 0.5,
    family: str = "tight",
    seed: int = 0,
) -> VariantModel:
    """The dissertation's random models, with ``variants`` in each block. Some are infeasible.

    The first half of the blocks is optional. The first half of the rows has upper limits, and the
    rest lower ones. Values and usages go up to 500, and a share ``density`` of the usages is not 0.
    A limit is a share of its row's middle usage: 0.7 to 0.9, but for the lower limits of the family
    ``"printed"`` 0.3 to 0.5. Only ``"tight"`` gives the published duality gaps.
    """
    _check_counts(seed, blocks=blocks, variants=variants, rows=rows)
    check_choice("family", family, ["printed", "tight"])
    _check_share("density", density)
    random, shape = np.random.default_rng(seed), (blocks, variants, rows)
    values = random.integers(0, 501, blocks * variants)
    usage = random.integers(1, 501, shape) * (random.random(shape) < density)
    is_upper = np.arange(rows) < rows / 2
    shares = random.uniform(0.7, 0.9, rows) - 0.4 * (~is_upper & (family == "printed"))
    bounds = np.floor(shares * (usage.min(axis=1) + usage.max(axis=1)).sum(axis=0) / 2)
    return VariantModel(
        np.repeat(np.arange(blocks), variants),
        values,
        usage.reshape(-1, rows),
        maximize=True,
        lower=np.where(is_upper, -np.inf, bounds),
        upper=np.where(is_upper, bounds, np.inf),
        optional=np.arange(blocks) < blocks // 2,
    )


def capital_investment(
    enterprises: int = 25,
    plans: int = 10,
    products: int = 16,
    periods: int = 5,
    *,
    leeway: float = 0.03,
    seed: int = 0,
) -> CapitalInvestment:
    """Enterprises that make three products each, and ``plans`` for expanding each of them.

    A plan invests over some periods, and raises the output from then on. Budgets lie close to
    what a random choice invests, and demands ``leeway`` below its output, so there is a solution.
    """
    _check_counts(seed, enterprises=enterprises, plans=plans, products=products, periods=periods)
    _check_share("leeway", leeway)
    random, count = np.random.default_rng(seed), enterprises * plans
    owner, period = np.repeat(np.arange(enterprises), plans), np.arange(periods)
    makes = random.random((enterprises, products)).argsort(axis=1) < 3
    present = (random.integers(20, 101, makes.shape) * makes)[owner]
    start, length = random.integers(0, periods, (count, 1)), random.integers(1, 4, (count, 1))
    size = random.uniform(0.1, 1, (count, 1))
    is_building = (start <= period) & (period < start + length)
    investment = (300 * size / length * random.uniform(0.7, 1.3, is_building.shape)) * is_building
    built = np.clip((period - start + 1) / length, 0, 1)
    growth = (size * random.uniform(0.5, 1.5, present.shape))[:, :, None] * built[:, None, :]
    output = (present[:, :, None] * (1 + growth)).astype(np.int64)
    value = (output.sum(axis=(1, 2)) * random.uniform(0.8, 1.2, count)).astype(np.int64)
    invested = investment.astype(np.int64)
    known = np.arange(0, count, plans) + random.integers(0, plans, enterprises)
    return CapitalInvestment(
        owner,
        value,
        invested,
        output,
        budget=invested[known].sum(axis=0) * 11 // 10,
        demand=(output[known].sum(axis=0) * (1 - leeway)).astype(np.int64),
        total_budget=invested[known].sum(),
    )


def industry_model(
    plants: int = 300,
    plans: int = 10,
    budgets: int = 5,
    demands: int = 200,
    *,
    leeway: float = 0.03,
    seed: int = 0,
) -> VariantModel:
    """A whole industry: every plan draws on all ``budgets``, and serves its plant's few markets.

    A plant has five of the ``demands``. A larger plan costs, makes and earns more. The budgets are
    what a random choice costs, and the demands ``leeway`` below its output, so there is a solution.
    """
    _check_counts(seed, plants=plants, plans=plans, budgets=budgets, demands=demands)
    _check_share("leeway", leeway)
    random, count, served = np.random.default_rng(seed), plants * plans, min(5, demands)
    owner, size = np.repeat(np.arange(plants), plans), random.uniform(0.2, 1, (count, 1))
    markets = np.array([random.choice(demands, served, replace=False) for _ in range(plants)])
    costs = 300 * size * random.uniform(0.5, 1.5, (count, budgets))
    output = random.integers(20, 101, markets.shape)[owner] * size
    output *= random.uniform(0.5, 1.5, output.shape)
    value = (1000 * size[:, 0] * random.uniform(0.7, 1.3, count)).astype(np.int64)
    coefficients = np.hstack([costs, output]).astype(np.int64)
    rows = np.hstack([np.tile(np.arange(budgets), (count, 1)), budgets + markets[owner]])
    known = np.arange(0, count, plans) + random.integers(0, plans, plants)
    totals = np.bincount(rows[known].ravel(), coefficients[known].ravel(), budgets + demands)
    is_budget = np.arange(budgets + demands) < budgets
    variants = np.repeat(np.arange(count), rows.shape[1])
    return VariantModel(
        owner,
        value,
        Terms.of_entries(len(totals), rows.ravel(), variants, coefficients.ravel()),
        maximize=True,
        lower=np.where(is_budget, -np.inf, np.floor(totals * (1 - leeway))),
        upper=np.where(is_budget, totals, np.inf),
    )


def set_partitioning(
    rows: int = 30, columns: int = 200, density: float = 0.28, *, planted: int = 5, seed: int = 0
) -> SetPartitioning:
    """Random sets, as for the dissertation's Table 3.1, with some partitions planted among them.

    A set holds each element with the chance ``density``, and one at least. Costs go from 1 to 100.
    """
    _check_counts(seed, rows=rows, columns=columns, planted=planted)
    _check_share("density", density)
    random = np.random.default_rng(seed)
    matrix = random.random((rows, columns)) < density
    matrix[random.integers(0, rows, columns), np.arange(columns)] |= ~matrix.any(axis=0)
    parts = min(max(2, round(1 / max(density, 1 / rows))), rows, columns)
    places = random.permutation(columns)[: min(planted, columns // parts) * parts]
    for partition in places.reshape(-1, parts):
        owners = random.permutation(
            np.append(np.arange(parts), random.integers(0, parts, rows - parts))
        )
        matrix[:, partition] = owners[:, None] == np.arange(parts)
    return SetPartitioning(matrix, random.integers(1, 101, columns))


def crew_scheduling(
    flights: int = 40, bases: int = 2, *, leeway: float = 0.1, seed: int = 0
) -> CrewScheduling:
    """A day's random timetable with all its legal pairings, each labelled by its flights.

    A pairing leaves a base and ends there after up to four flights and 12 hours, with 30 minutes
    to 4 hours between two flights. It costs its minutes on duty, and 120 more. The timetable is
    made of such pairings, and each base's flying hours must stay within ``leeway`` of theirs.
    """
    _check_counts(seed, bases=bases)
    check_count("flights", flights, 2, required=True)
    _check_share("leeway", leeway)
    timetable, minutes = random_timetable(flights, bases, np.random.default_rng(seed))
    pairings = {legs: legs for legs in legal_pairings(timetable, bases)}
    first, last = ([timetable[legs[end]] for legs in pairings] for end in (0, -1))
    flown = [sum(timetable[leg].minutes for leg in legs) for legs in pairings]
    return CrewScheduling(
        pairings,
        [120 + end.arrival - start.departure for start, end in zip(first, last, strict=True)],
        flights=flights,
        base=[flight.origin for flight in first],
        hours=np.array(flown) / 60,
        limits={
            base: (math.floor(total * (1 - leeway) / 60), math.ceil(total * (1 + leeway) / 60))
            for base, total in minutes.items()
        },
    )


def _check_share(name: str, share: float) -> None:
    if not (isinstance(share, Real) and 0 <= share <= 1):
        raise InputError(f"{name} must be from 0 to 1, not {shown(share)}")


def _check_counts(seed: int, **counts: int) -> None:
    check_count("seed", seed, 0)
    for name, count in counts.items():
        check_count(name, count, 1, required=True)
