"""Solves random small problems of every class by every method, and compares with enumeration.

A problem is drawn in small integers, in which it is enumerated, and is handed over with each
of them times a unit of some kind of number.
"""

import argparse
import sys
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from math import inf
from random import Random
from typing import NamedTuple

import networkx as nx
import numpy as np

import maxfront as mf
import oracles
from graphs import Network
from maxfront._data.problem import data_of
from searches import Impatient

#: How an integer is handed over. All but the sevenths are exact.
KINDS = {
    "integers": int,
    "decimals": lambda n: n / 10,
    "computed floats": lambda n: n / 7,
    "fractions": lambda n: Fraction(n, 3),
    "Decimal": lambda n: Decimal(n).scaleb(-2),
    "near 2**63": lambda n: n * 2**58,
    "huge": lambda n: n * 10**22,
    "tiny": lambda n: float(f"{n}e-30"),
}


class Case(NamedTuple):
    problem: mf.Problem
    #: The value of each solution, or only of the best if the problem has no `solutions`.
    values: list
    methods: tuple = ("auto",)
    #: Otherwise than by its values.
    status: str | None = None


class Draw(Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.kind, self.row_kind = self.choices(list(KINDS), k=2)

    def ints(self, count, least, forbidden=None):
        top, risk = self.choice([2, 9, 30]), self.choice([0, 0, 0.2]) * bool(forbidden)
        least = max(-top, least)
        return [forbidden if self.flag(risk) else self.randint(least, top) for _ in range(count)]

    def flag(self, chance=0.5):
        return self.random() < chance

    def given(self, numbers, kind=None):
        """The integers, in any nesting, as the problem gets them."""
        if isinstance(numbers, list | tuple):
            return [self.given(each, kind) for each in numbers]
        return numbers if abs(numbers) == inf else KINDS[kind or self.kind](numbers)

    def in_rows(self, numbers):
        return self.given(numbers, self.row_kind)

    def network(self, nodes=6, arcs=9):
        nodes, is_acyclic = self.randint(2, nodes), self.flag()
        arcs = [tuple(self.choices(range(nodes), k=2)) for _ in range(self.randint(0, arcs))]
        if is_acyclic:
            arcs = [tuple(sorted(arc)) for arc in arcs if arc[0] != arc[1]]
        return Network(nodes, arcs, self.ints(len(arcs), 0), self.ints(nodes, -9, -inf))

    def terminals(self):
        return {"source": 0, "sink": 1} if self.flag() else {}

    def row_bounds(self, total):
        """Of any sense, and near a total that some choice has."""
        lower, upper = total - self.randint(-1, 6), total + self.randint(-1, 6)
        return self.choice([(-inf, upper), (lower, inf), sorted([lower, upper]), (total, total)])


def totals(candidates, weights):
    sums = (sum(weights[item] for item in chosen) for chosen in candidates)
    return [total for total in sums if abs(total) != inf]


def front(draw):
    network, terminals = draw.network(), draw.terminals()
    sides = oracles.closed_sets(network, **terminals)
    values = totals(map(partial(oracles.leaving, network), sides), network.capacities)
    capacities = draw.given(network.capacities)
    problem = mf.MaxFront(network.arcs, capacities, nodes=network.nodes, **terminals)
    return Case(problem, values, ("auto", "layered"))


def flow(draw):
    network, terminals = draw.network(4, 4), draw.terminals()
    lower = [draw.randint(0, 2) for _ in network.arcs]
    upper = [least + draw.choice([0, 1, inf, inf]) for least in lower]
    # A vertex of the polytope has no flow above the sum of the finite bounds.
    most = sum(low if high == inf else high for low, high in zip(lower, upper, strict=True))
    ranges = [range(low, min(high, most) + 1) for low, high in zip(lower, upper, strict=True)]
    outflow = np.zeros((len(lower), network.nodes), int)
    for arc, (tail, head) in enumerate(network.arcs):
        outflow[arc, tail] += 1
        outflow[arc, head] -= 1
    nets = np.array(list(product(*ranges)), int) @ outflow
    values = nets[~nets[:, 2:].any(axis=1), 0] if terminals else nets.clip(0).sum(axis=1)
    free = nx.DiGraph([arc for arc, high in zip(network.arcs, upper, strict=True) if high == inf])
    free.add_nodes_from([0, 1])
    status = "unbounded" if terminals and len(values) and nx.has_path(free, 1, 0) else None
    problem = mf.MinFlow(
        network.arcs, *draw.given([lower, upper]), nodes=network.nodes, **terminals
    )
    return Case(problem, values.tolist(), ("auto", "layered"), status)


def closure(draw):
    network = draw.network()
    problem = mf.MaxClosure(network.arcs, draw.given(network.weights), nodes=network.nodes)
    return Case(problem, totals(oracles.closed_sets(network), network.weights))


def antichain(draw):
    network = draw.network()
    problem = mf.MaxAntichain(network.arcs, draw.given(network.weights), nodes=network.nodes)
    values = totals(oracles.antichains(network), network.weights)
    return Case(problem, values, ("auto", "front", "labelling"))


def path_cover(draw):
    """By Dilworth's theorem, its extension to arcs, and by the ways to link disjoint paths."""
    network, draw.kind, options = draw.network(), "integers", {}
    if nx.is_directed_acyclic_graph(oracles.digraph(network)) and draw.flag():
        links = oracles.subsets(set(network.arcs))
        fit = [own for own in links if all(len(set(e)) == len(own) for e in zip(*own, strict=True))]
        options["disjoint"], count = True, network.nodes - max(map(len, fit))
    elif draw.flag():
        fronts = (oracles.leaving(network, side) for side in oracles.closed_sets(network))
        options["cover"], count = "acyclic_arcs", max(map(len, fronts))
    else:
        count = max(map(len, oracles.antichains(network)))
    return Case(mf.MinPathCover(network.arcs, nodes=network.nodes, **options), [count])


def paired(draw):
    network = draw.network(8)
    ends = draw.sample(range(network.nodes), 2 * draw.randint(0, network.nodes // 2))
    pairs = list(zip(ends[::2], ends[1::2], strict=True))
    fit = [
        own
        for own in oracles.antichains(network)
        if all((u in own) == (v in own) for u, v in pairs)
    ]
    weights = draw.given(network.weights)
    problem = mf.PairedAntichain(network.arcs, weights, pairs=pairs, nodes=network.nodes)
    return Case(problem, totals(fit, network.weights), ("auto", "heuristic", "lagrangian"))


def graph_problem(kind, draw):
    network = draw.network(9, 24)
    edges, chosen = set(map(frozenset, network.arcs)), oracles.subsets(range(network.nodes))
    if kind is mf.MaxClique:
        fit = [own for own in chosen if edges.issuperset(map(frozenset, combinations(own, 2)))]
    else:
        fit = [own for own in chosen if not any(edge <= own for edge in edges)]
    problem = kind(network.arcs, draw.given(network.weights), nodes=network.nodes)
    methods = ("auto",) if kind is mf.MaxClique else ("auto", "heuristic", "lagrangian")
    return Case(problem, totals(fit, network.weights), methods)


def meets(chosen, rows):
    return all(lower <= sum(row[item] for item in chosen) <= upper for row, lower, upper in rows)


def set_problem(kind, draw):
    elements, count = draw.randint(1, 5), draw.randint(1, 9)
    sets = [draw.sample(range(elements), draw.randint(0, min(3, elements))) for _ in range(count)]
    least, most = int(kind is not mf.SetPacking), inf if kind is mf.SetCovering else 1
    holds = [([int(element in own) for own in sets], least, most) for element in range(elements)]
    fit = [own for own in oracles.subsets(range(count)) if meets(own, holds)]
    maximize, typical = kind is not mf.CrewScheduling and draw.flag(), draw.choice(fit or [()])
    costs = draw.ints(count, -9, -inf if maximize else inf)
    if kind is mf.CrewScheduling:
        base, hours = draw.choices("AB", k=count), draw.ints(count, 0)
        rows = {own: [h * (b == own) for b, h in zip(base, hours, strict=True)] for own in base}
    else:
        rows = dict(enumerate(draw.ints(count, -9) for _ in range(draw.choice([0, 0, 1, 2]))))
    rows = {key: (row, *draw.row_bounds(*totals([typical], row))) for key, row in rows.items()}
    if kind is mf.CrewScheduling:
        limits = {key: draw.in_rows(row[1:]) for key, row in rows.items()}
        options = {
            "flights": elements,
            "base": base,
            "hours": draw.in_rows(hours),
            "limits": limits,
        }
    else:
        more = [tuple(draw.in_rows([[row], *row_bounds])) for row, *row_bounds in rows.values()]
        options = {"elements": elements, "constraints": more, "maximize": maximize}
    methods = ("auto", "front") if issubclass(kind, mf.SetPartitioning) else ("auto",)
    if kind is mf.SetPartitioning and not rows:
        methods += ("antichain", "integral_simplex")
    values = totals((own for own in fit if meets(own, rows.values())), costs)
    return Case(kind(sets, draw.given(costs), **options), values, methods)


def variant_problem(kind, draw):
    count, is_plain = draw.randint(1, 10), kind is mf.VariantModel
    block, maximize = draw.choices(range(4), k=count), not is_plain or draw.flag()
    optional = {own: draw.flag(0.3) for own in block}
    choices = [
        [(item,) for item in range(count) if block[item] == own] + [()] * may_be_empty
        for own, may_be_empty in optional.items()
    ]
    plans = [sum(plan, ()) for plan in product(*choices)]
    typical, value = draw.choice(plans), draw.ints(count, -9, -inf if maximize else inf)
    matrix = [draw.ints(count, -9) for _ in range(draw.randint(1, 3) if is_plain else 2)]
    row_bounds = [draw.row_bounds(*totals([typical], row)) for row in matrix]
    usage = draw.in_rows(list(zip(*matrix, strict=True)))
    if is_plain:
        lower, upper = draw.in_rows(list(zip(*row_bounds, strict=True)))
        data, options = [usage], {"maximize": maximize, "lower": lower, "upper": upper}
    else:
        row_bounds = [(-inf, row_bounds[0][1]), (row_bounds[1][0], inf)]
        data = [[own[:1] for own in usage], [[own[1:]] for own in usage]]
        options = {
            "budget": draw.in_rows(row_bounds[0][1]),
            "demand": draw.in_rows(row_bounds[1][0]),
        }
    rows = [(row, *own) for row, own in zip(matrix, row_bounds, strict=True)]
    problem = kind(block, draw.given(value), *data, optional=optional, **options)
    values = totals((plan for plan in plans if meets(plan, rows)), value)
    return Case(problem, values, ("auto", "lagrangian", "two_group", "reduced", "series"))


def continuous_part(draw):
    """Coefficients of some continuous columns, by the rules that put them on a grid of sixths."""
    size = draw.choice([1, 2, 3, -1, -2, -3])
    kinds = {
        "none": [[]] * draw.randint(0, 3),
        "alone in its rows": [[size], [draw.choice([1, -2, 3])], [0]],
        "slacks": [[size, -draw.randint(1, 3)], [0, 0]],
        "flows": [[1, 1, 0], [-1, 0, 1], [0, 1, 1]],
        "scaled flows": [[2, 1], [-2, -1], [0, -1]],
        "differences": [[1, -1, 0], [0, 1, -1], [-1, 0, 1], [1, 0, -1]],
        "intervals": [[1, 1, 0], [1, 1, 1], [0, 1, 1]],
    }
    return kinds[draw.choice(["none", "none", *kinds])]


def program(draw):
    """The continuous columns are enumerated in sixths, and their values are multiples of six."""
    part, count, maximize = continuous_part(draw), draw.randint(1, 4), draw.flag()
    more = len(part[0]) if part else 0
    count = min(count, 5 - more)
    lower = [draw.choice([0, 0, -3, -1, 2]) for _ in range(count + more)]
    upper = [least + draw.randint(0, 4 if at < count else 2) for at, least in enumerate(lower)]
    ranges = [
        range(6 * lower[at], 6 * upper[at] + 1, 6 if at < count else 1)
        for at in range(count + more)
    ]
    sixths = np.stack(np.meshgrid(*ranges, indexing="ij"), -1).reshape(-1, count + more)
    typical = np.array([draw.randint(*ends) for ends in zip(lower, upper, strict=True)])
    rows = [[own * draw.flag(0.8) for own in draw.ints(count, -9)] + own for own in part]
    rows = [(row, *draw.row_bounds(int(typical @ row))) for row in rows]
    # Some bounds are only given as rows.
    for at in filter(lambda _: draw.flag(0.2), range(count + more)):
        rows.append(([int(own == at) for own in range(count + more)], lower[at], upper[at]))
        lower[at], upper[at] = draw.choice([None, lower[at] - 10**9]), None
    for row, least, most in rows:
        sixths = sixths[(6 * least <= sixths @ row) & (sixths @ row <= 6 * most)]
    costs, constant = (
        draw.ints(count, -9) + [6 * own for own in draw.ints(more, -9)],
        draw.choice([0, 7]),
    )
    best = {}
    for point, total in zip(
        sixths[:, :count].tolist(), (sixths @ costs // 6).tolist(), strict=True
    ):
        best[tuple(point)] = (max if maximize else min)(best.get(tuple(point), total), total)
    problem = mf.IntegerProgram(
        draw.given(costs),
        [tuple(draw.in_rows(row)) for row in rows],
        maximize=maximize,
        lower=lower,
        upper=upper,
        integer=[True] * count + [False] * more,
        constant=draw.given(constant),
    )
    return Case(problem, [total + constant for total in best.values()])


MAKERS = [
    *[program] * 4,
    *(front, flow, closure, antichain, path_cover, paired),
    *(partial(graph_problem, kind) for kind in (mf.VertexPacking, mf.MaxClique)),
    *(
        partial(set_problem, kind)
        for kind in (mf.SetPartitioning, mf.SetCovering, mf.SetPacking, mf.CrewScheduling)
    ),
    *(partial(variant_problem, kind) for kind in (mf.VariantModel, mf.CapitalInvestment)),
]


def check(seed):
    """Raises unless the problem with this seed is solved right. Returns what was solved."""
    draw = Draw(seed)
    problem, values, methods, status = MAKERS[seed % len(MAKERS)](draw)
    values = sorted(values, reverse=data_of(problem).maximize)
    status = status or ("optimal" if values else "infeasible")
    best = draw.given(values[:3]) if status == "optimal" else []

    def are_best(results):
        found = [result.value for result in results if result.value is not None]
        wanted = best[: len(results)]
        if draw.kind == "computed floats":
            return len(found) == len(wanted) and np.allclose(found, wanted, 0, 1e-9)
        return found == (list(map(float, wanted)) if draw.kind == "Decimal" else wanted)

    results = {method: problem.solve(method) for method in methods}
    if hasattr(problem, "solutions"):
        results["in pieces"] = problem.solve(executor=Impatient())
        ranked = problem.solutions(3, draw.choice(methods[:3]))
        assert len(ranked) == len(best), ranked
        assert are_best(ranked), (ranked, best)
    for method, result in results.items():
        assert mf.verify(result)
        # This method searches only some of the variants, and may leave the rest open.
        if method != "reduced" or result.status in ("optimal", "infeasible"):
            assert result.status == status, (method, result, status)
            assert are_best([result]), (method, result, best)
    return [(type(problem).__name__, method, draw.kind) for method in results]


def run(check, description, **flags):
    """Checks the seeds that the command line asks for, under its `flags`. Returns their count, the
    tally of what `check` returns, and the number that failed."""
    parser = argparse.ArgumentParser(description=description)
    for flag, meaning in flags.items():
        parser.add_argument(f"--{flag}", action="store_true", help=meaning)
    parser.add_argument("count", type=int, nargs="?", default=100_000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first problem")
    options, tally, failures = parser.parse_args(), Counter(), 0
    for seed in range(options.seed, options.seed + options.count):
        try:
            tally.update(check(seed, *(getattr(options, flag) for flag in flags)))
        except Exception as error:
            failures += 1
            print(f"Seed {seed}: {error!r}", flush=True)
    return options.count, tally, failures


if __name__ == "__main__":
    count, solves, failures = run(check, __doc__)
    print(
        f"{count:,} problems and {solves.total():,} solves, in {len(solves)} combinations "
        f"of class, method and kind of number: {failures} differ."
    )
    sys.exit(bool(failures))
