"""Solves random problems of medium size, whose optima are known from their small parts.

Each part is enumerated. The parts are joined by rows, sets or edges that an optimum meets anyway,
so the solver must search them together. Then the whole is padded, shuffled and scaled. Its values
may have big Ms, lexicographic weights and near ties.
"""

import sys
import time
from itertools import combinations, product
from math import comb, sqrt
from operator import mul
from random import Random
from typing import NamedTuple

import numpy as np

import maxfront as mf
from differential import run
from maxfront import _core
from maxfront._data.problem import data_of
from searches import Impatient

#: A search that needs more only has to keep the optimum between its value and its bound.
NODES = 3000
#: From a small integer and the draw, to the integer that is enumerated.
STYLES = {
    "plain": lambda n, draw: n,
    "ties": lambda n, draw: (n + 9) // 10,
    "lexicographic": lambda n, draw: 10**12 + n,
    "near ties": lambda n, draw: (n + 9) // 10 * 10**11 + draw.randrange(3),
    "roots": lambda n, draw: round(sqrt((n + 9) // 10) * 10**15),
    "big Ms": lambda n, draw: n + 10**14 * (draw.random() < 0.4),
    "uneven big Ms": lambda n, draw: n + draw.randrange(10**13, 10**14) * (draw.random() < 0.6),
}
#: How such an integer is handed over.
SCALES = {"integers": int, "huge": lambda n: n * 10**9, "computed": lambda n: n / 7}


class Case(NamedTuple):
    problem: mf.Problem
    #: Each item's value as an integer, and the best total.
    values: list
    optimum: int


class Draw(Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.style, self.scale = self.choice(list(STYLES)), self.choice(list(SCALES))

    def value(self, small=None):
        return STYLES[self.style](small or self.randint(1, 40), self)

    def given(self, values):
        return list(map(SCALES[self.scale], values))

    def order(self, count):
        return self.sample(range(count), count)


def subsets(count):
    return np.arange(1 << count)[:, None] >> np.arange(count) & 1


def best_of(choices, values, maximize):
    """The best of some rows of flags, as its items and their total."""
    totals = choices @ np.array(values, np.int64)
    best = totals.argmax() if maximize else totals.argmin()
    return np.flatnonzero(choices[best]).tolist(), int(totals[best])


class Model:
    """A variant model that grows by parts."""

    def __init__(self, draw):
        self.draw, self.maximize = draw, draw.random() < 0.5
        self.blocks, self.values, self.rows, self.plan, self.optimum = [], [], [], [], 0
        self.has_opposites = False

    def add_part(self, sizes, values, usage, lower, upper):
        """Some choice must meet the rows."""
        picks = np.array(list(product(*map(range, sizes)))) + np.cumsum([0, *sizes[:-1]])
        choices = np.zeros((len(picks), len(values)), np.int64)
        np.put_along_axis(choices, picks, 1, axis=1)
        totals = choices @ usage.T
        chosen, total = best_of(
            choices[((lower <= totals) & (totals <= upper)).all(axis=1)], values, self.maximize
        )
        first = len(self.values)
        self.plan += [first + item for item in chosen]
        self.optimum += total
        self.blocks += [(first, block) for block, size in enumerate(sizes) for _ in range(size)]
        self.values += values
        for own, *bounds in zip(usage.tolist(), lower, upper, strict=True):
            self.rows.append((dict(enumerate(own, first)), *bounds))

    def add_random_part(self, rows, top):
        draw = self.draw
        sizes = [draw.randint(2, 3) for _ in range(draw.randint(3, 6))]
        values = [draw.value() for _ in range(sum(sizes))]
        entries = [draw.randint(1, top) * (draw.random() < 0.6) for _ in range(rows * len(values))]
        usage = np.reshape(entries, (rows, -1))
        if draw.random() < 0.3:
            # A twin of the first block.
            sizes, values = [sizes[0], *sizes], values[: sizes[0]] + values
            usage = np.hstack([usage[:, : sizes[0]], usage])
        met = usage[:, np.cumsum([0, *sizes[:-1]]) + [draw.randrange(n) for n in sizes]].sum(axis=1)
        upper = met + [draw.randint(0, top) for _ in met]
        lower = np.where([draw.random() < 0.2 for _ in met], met - draw.randint(0, top), -1)
        self.add_part(sizes, values, usage, lower, upper)

    def add_loose_row(self):
        weights = [self.draw.randint(1, 9) for _ in self.values]
        upper = sum(weights[item] for item in self.plan) + self.draw.randint(0, 5)
        self.rows.append((dict(enumerate(weights)), -1, upper))

    def add_variant(self, block, value, usage):
        for row, coefficient in usage.items():
            self.rows[row][0][len(self.values)] = coefficient
        self.blocks.append(block)
        self.values.append(value)

    def add_giant(self):
        """A variant that a row has no room for."""
        draw = self.draw
        self.add_variant(
            draw.choice(self.blocks), draw.value(), {draw.randrange(len(self.rows)): 10**18}
        )

    def add_opposites(self):
        """Two items that only cost, and only fit a row together."""
        row, self.has_opposites = self.draw.randrange(len(self.rows)), True
        for sign in 1, -1:
            self.add_variant((-1, sign), 0, {})
            self.add_variant((-1, sign), -1 if self.maximize else 1, {row: sign * 10**12})
        self.rows[row] = (self.rows[row][0], max(self.rows[row][1], 0), self.rows[row][2])

    def case(self):
        draw = self.draw
        items, rows = draw.order(len(self.values)), draw.sample(self.rows, len(self.rows))
        # Computed bounds would perturb rows whose large terms cancel.
        scales = [int, lambda n: n * 10**7, *[lambda n: n / 7] * (not self.has_opposites)]
        scale = draw.choice(scales)
        usage = np.zeros((len(items), len(rows)), object)
        places = np.argsort(items)
        for at, (terms, *_) in enumerate(rows):
            usage[places[list(terms)], at] = list(map(scale, terms.values()))
        values = [self.values[item] for item in items]
        problem = mf.VariantModel(
            [self.blocks[item] for item in items],
            draw.given(values),
            usage if usage.max() > 1e11 else np.array(usage.tolist()),
            maximize=self.maximize,
            lower=[None if lower < 0 else scale(int(lower)) for _, lower, _ in rows],
            upper=[scale(int(upper)) for *_, upper in rows],
        )
        return Case(problem, values, self.optimum)


def few_rows(draw):
    model = Model(draw)
    for _ in range(draw.randint(3, 7)):
        model.add_random_part(draw.randint(1, 3), 30)
    model.add_loose_row()
    draw.choice([model.add_giant, model.add_opposites, *[model.add_loose_row] * 2])()
    return model.case()


def many_rows(draw):
    model, top = Model(draw), draw.choice([1, 3, 30])
    while len(model.rows) < 190:
        model.add_random_part(draw.randint(10, 24), top)
    model.add_loose_row()
    return model.case()


def assignment(draw):
    """Jobs may go to the agents of other parts, at more than a whole plan costs."""
    model, agents, jobs = Model(draw), 3, 6
    model.maximize = False
    for _ in range(draw.randint(2, 4)):
        weights = np.array([[draw.randint(5, 25) for _ in range(agents)] for _ in range(jobs)])
        values = [
            draw.value(35 - weight + draw.randint(-4, 4)) for weight in weights.ravel().tolist()
        ]
        usage = np.tile(np.eye(agents, dtype=int), jobs) * weights.ravel()
        plan = agents * np.arange(jobs) + np.arange(jobs) % agents
        model.add_part([agents] * jobs, values, usage, [-1] * agents, usage[:, plan].sum(axis=1))
    for block in dict.fromkeys(model.blocks):
        model.add_variant(block, model.optimum + draw.value(), {draw.randrange(len(model.rows)): 5})
    return model.case()


def sets(draw):
    kind = draw.choice([mf.SetPartitioning, mf.SetCovering, mf.SetPacking])
    maximize, family, values, plan, optimum = kind is mf.SetPacking, [], [], [], 0
    parts = draw.choice([3, 5, 14])
    for first in range(0, 6 * parts, 6):
        own = [
            [0, 1],
            [2, 3],
            [4, 5],
            *(draw.sample(range(6), draw.randint(1, 3)) for _ in range(8)),
        ]
        worth, choices = [draw.value() for _ in own], subsets(len(own))
        held = choices @ np.array([np.isin(range(6), members) for members in own])
        fits = ((held >= 1) | maximize) & ((held <= 1) | (kind is mf.SetCovering))
        chosen, total = best_of(choices[fits.all(axis=1)], worth, maximize)
        plan += [len(family) + item for item in chosen]
        family += [[first + element for element in members] for members in own]
        values, optimum = values + worth, optimum + total
    # Sets across the parts, which cost more than the optimum, or are worth nothing.
    for _ in range(draw.choice([parts, 60 * parts])):
        family.append(draw.sample(range(6 * parts), 3))
        values.append(-draw.value() if maximize else optimum + draw.value())
    items, elements = draw.order(len(family)), draw.order(6 * parts)
    weights = [draw.randint(1, 9) for _ in family]
    row = [[weights[item] for item in items]], None, sum(weights[item] for item in plan)
    values, family = [values[i] for i in items], [[elements[e] for e in family[i]] for i in items]
    problem = kind(family, draw.given(values), constraints=[row] * draw.randrange(2))
    return Case(problem, values, optimum)


def graph_case(draw, edges, values, optimum):
    """As a packing, or as a clique of the complement."""
    kind, places = draw.choice([mf.VertexPacking, mf.MaxClique]), np.array(draw.order(len(values)))
    is_edge = np.zeros((len(values), len(values)), bool)
    is_edge[tuple(places[np.array(edges)].T)] = True
    is_edge |= is_edge.T
    edges = np.argwhere(np.triu(is_edge if kind is mf.VertexPacking else ~is_edge, 1))
    values = [values[item] for item in places.argsort()]
    return Case(kind(edges, draw.given(values), nodes=len(values)), values, optimum)


def graphs(draw):
    edges, values, spare, optimum = [], [], [], 0
    density, choices = draw.uniform(0.2, 0.6), subsets(10)
    for first in range(0, 10 * draw.randint(3, 12), 10):
        own = [pair for pair in combinations(range(10), 2) if draw.random() < density] or [(0, 1)]
        worth = [draw.value() for _ in range(10)]
        chosen, total = best_of(choices[~choices[:, own].all(axis=2).any(axis=1)], worth, True)
        edges += [(first + u, first + v) for u, v in own]
        spare += [first + node for node in range(10) if node not in chosen]
        values, optimum = values + worth, optimum + total
    count = draw.choice([1, 2, 10]) * len(spare)
    edges += [(draw.choice(spare), draw.randrange(len(values))) for _ in range(count)]
    return graph_case(draw, [(u, v) for u, v in edges if u != v], values, optimum)


def symmetric(draw):
    """A Kneser graph, whose largest packings are known by Erdős, Ko and Rado."""
    count, size = draw.choice([(7, 3), (8, 3), (9, 3), (10, 3), (9, 4), (11, 2)])
    nodes, value = list(map(set, combinations(range(count), size))), draw.value()
    edges = [(u, v) for u, v in combinations(range(len(nodes)), 2) if not nodes[u] & nodes[v]]
    return graph_case(draw, edges, [value] * len(nodes), value * comb(count - 1, size - 1))


def paired(draw):
    arcs, pairs, values, spare, optimum, choices = [], [], [], [], 0, subsets(8)
    for first in range(0, 8 * draw.randint(3, 8), 8):
        reach = np.triu(np.reshape([draw.random() < 0.2 for _ in range(64)], (8, 8)), 1)
        arcs += (first + np.argwhere(reach)).tolist()
        for _ in range(3):
            reach = reach | reach @ reach
        own, worth = np.reshape(draw.order(8)[:6], (3, 2)), [draw.value() for _ in range(8)]
        fits = ((choices @ reach * choices) == 0).all(axis=1)
        fits &= (choices[:, own[:, 0]] == choices[:, own[:, 1]]).all(axis=1)
        optimum += best_of(choices[fits], worth, True)[1]
        pairs, values = pairs + (first + own).tolist(), values + worth
        spare.append(first + draw.randrange(8))
    # A worthless node above one of each part.
    arcs, values = arcs + [[len(values), node] for node in spare], [*values, 0]
    problem = mf.PairedAntichain(arcs, draw.given(values), pairs=pairs, nodes=len(values))
    return Case(problem, values, optimum)


def integers(draw):
    """Parts with integer columns far from zero, and a continuous maximum of two sums."""
    maximize, costs, plan, lower, upper, rows = draw.random() < 0.5, [], [], [], [], []
    sense = 1 if maximize else -1
    for first in range(0, 5 * draw.randint(3, 12), 5):
        least = np.array([draw.choice([0, 0, -2, 1000]) for _ in range(4)])
        sizes = [draw.choice([2, 2, 4, 7]) for _ in range(4)]
        points = least + np.array(list(product(*map(range, sizes))))
        usage = np.array(
            [[draw.randint(-4, 9) for _ in range(4)] for _ in range(draw.randint(3, 6))]
        )
        limits = usage @ draw.choice(points) + [draw.randint(0, 6) for _ in usage]
        points = points[(points @ usage[2:].T <= limits[2:]).all(axis=1)]
        points = np.column_stack([points, (points @ usage[:2].T - limits[:2]).max(axis=1).clip(0)])
        worth = [draw.choice([1, 1, -1]) * sense * draw.value() for _ in range(4)] + [
            -sense * draw.value()
        ]
        plan += max(points.tolist(), key=lambda point: sense * sum(map(mul, point, worth)))
        costs, lower, upper = (
            costs + worth,
            [*lower, *least.tolist(), 0],
            [*upper, *(least + sizes - 1).tolist(), None],
        )
        for at, (own, limit) in enumerate(zip(usage.tolist(), limits.tolist(), strict=True)):
            rows.append((dict(enumerate([*own, -1 if at < 2 else 0], first)), limit))
    weights = {at: draw.randint(1, 9) for at in range(len(plan)) if at % 5 < 4}
    rows.append((weights, sum(plan[at] * own for at, own in weights.items()) + draw.randint(0, 5)))
    # Roots stand for no simple fraction, and so put the continuous columns on a fine grid.
    factors = [1, 10**7, 1 / 7, *[sqrt(2)] * (draw.style in ("plain", "ties"))]
    factor, order = draw.choice(factors), draw.order(len(plan))
    problem = mf.IntegerProgram(
        draw.given([costs[at] for at in order]),
        [
            ({at: factor * own for at, own in terms.items()}, None, factor * limit)
            for terms, limit in draw.sample(rows, len(rows))
        ],
        maximize=maximize,
        lower=dict(enumerate(lower)),
        upper=dict(enumerate(upper)),
        integer=[at % 5 < 4 for at in order],
        names=order,
    )
    return Case(problem, [costs[at] for at in order], sum(map(mul, plan, costs)))


def as_program(draw):
    """A problem of another class, whose structure must be found again."""
    problem, values, optimum = draw.choice([few_rows, assignment, sets, graphs])(draw)
    return Case(problem.to_program(), values, optimum)


MAKERS = [few_rows, many_rows, assignment, sets, graphs, symmetric, paired, few_rows, sets, graphs]
MAKERS += [integers, integers, as_program]


def age(progress):
    """A search takes further threads once it has lasted."""
    time.sleep(max(0, 0.011 - progress.seconds))


SEARCHES = "host_search", "learning_search"


def check(seed, disable=(), maker=None, way=None):
    """Raises unless the problem with this seed is solved right. Returns how it was solved."""
    draw = Draw(seed)
    maker = maker or MAKERS[seed % len(MAKERS)]
    problem, values, optimum = maker(draw)
    way = way or draw.choice(["plain"] * 4 + ["threads", "pieces", "gap", "nodes"])
    options = {"threads": {"threads": 3, "progress": age}, "pieces": {"executor": Impatient()}}
    options["gap"] = {"threads": 1, "gap": draw.choice([1e-3, 0.02, 0.2])}
    options["nodes"] = {"threads": 2, "node_limit": draw.choice([1, 10, 100])}
    options = {"node_limit": NODES, **options.get(way, {"threads": 1})}
    result = problem.solve(disable=disable, **options)
    assert mf.verify(result)
    assert result.status == "optimal" or result.stop_reason in ("node_limit", way), result
    sense, (given,) = 1 if data_of(problem).maximize else -1, draw.given([optimum])
    levels = [] if result.x is None else getattr(result, "values", result.x).tolist()
    terms = list(map(mul, values, levels))
    noise = 1e-12 * max(abs(optimum), sum(map(abs, terms)))
    slack = noise * abs(float(draw.given([1])[0]))
    assert sense * (result.bound - given) >= -slack * (not result.exact), (result, given)
    if result.x is not None:
        shortfall = sense * (optimum - sum(terms))
        # Computed rows may be missed by their noise, which a continuous column can gain from.
        assert shortfall >= -1e-6 * (maker is integers and not result.exact), (result, given)
        assert result.status != "optimal" or shortfall <= noise * (not result.exact), (
            result,
            given,
        )
    if hasattr(problem, "relax") and way == "plain":
        relaxed = problem.relax()
        # A row that spans eighteen digits can be too much for floats, as can tight computed rows.
        if relaxed.status == "unknown" and maker in (few_rows, as_program, integers):
            return maker.__name__, way, "no relaxation"
        assert relaxed.status == "optimal", relaxed.reason
        assert sense * (relaxed.value - given) >= -1e-11 * abs(given), (relaxed.value, given)
    return maker.__name__, way, result.status


def check_alone(seed):
    """The techniques take turns. The two searches do too, since each has techniques of its own."""
    names = [name for name in _core.techniques() if name not in SEARCHES]
    turn, search = divmod(seed // len(MAKERS), 2)
    del names[turn % len(names)]
    return check(seed, [*names, SEARCHES[search]])


if __name__ == "__main__":
    count, statuses, failures = run(
        lambda seed, alone: [(check_alone if alone else check)(seed)[2]],
        __doc__,
        alone="switch off all techniques but one",
    )
    print(f"{count:,} problems, which ended as {dict(statuses)}: {failures} differ.")
    sys.exit(bool(failures))
