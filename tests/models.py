"""The kinds of models that the manuals of PuLP and Pyomo show, for either library.

Each gets an object with `variable(lower, upper, kind)`, `add(constraint)`,
`minimize(expression)` and `maximize(expression)`.
"""

from itertools import combinations, permutations, product
from math import dist
from random import Random


def grid(model, rows, columns, *bounds):
    return [[model.variable(*bounds) for _ in range(columns)] for _ in range(rows)]


def dot(numbers, variables):
    return sum(number * variable for number, variable in zip(numbers, variables, strict=True))


def numbers(count, least, most, seed=0):
    return Random(seed).choices(range(least, most), k=count)


def knapsack(model, count=15, rows=1):
    taken = [model.variable(0, 1, "integer") for _ in range(count)]
    for row in range(rows):
        model.add(dot(numbers(count, 5, 400, row), taken) <= 70.5 * count)
    model.maximize(dot(numbers(count, 150, 250, -1), taken) + 10)


def transport(model):
    sent = grid(model, 2, 5, 0, None, "continuous")
    for own, supply in zip(sent, [1000, 4000], strict=True):
        model.add(sum(own) <= supply)
    for own, demand in zip(zip(*sent, strict=True), [500, 900, 1800, 200, 700], strict=True):
        model.add(sum(own) >= demand)
    model.minimize(sum(dot(numbers(5, 1, 6, at), own) for at, own in enumerate(sent)))


def warehouses(model):
    opened, served = grid(model, 1, 4, 0, 1, "integer")[0], grid(model, 7, 4, 0, 1, "continuous")
    places = Random(0)
    costs = [
        [dist((places.random(), places.random()), (site / 4, 0.5)) for site in range(4)]
        for _ in served
    ]
    for own in served:
        model.add(sum(own) == 1)
        for share, site in zip(own, opened, strict=True):
            model.add(share <= site)
    model.add(sum(opened) <= 2)
    model.minimize(sum(map(dot, costs, served)))


def plants(model):
    built, sent = grid(model, 1, 3, 0, 1, "integer")[0], grid(model, 3, 4, 0, None, "continuous")
    for own, plant, size in zip(sent, built, [170.5, 200, 150], strict=True):
        model.add(sum(own) <= size * plant)
    for own in zip(*sent, strict=True):
        model.add(sum(own) == 62.25)
    model.minimize(
        dot([700, 900, 650], built)
        + sum(dot(numbers(4, 2, 9, at), own) for at, own in enumerate(sent))
    )


def sudoku(model):
    has = {key: model.variable(0, 1, "integer") for key in product(range(4), repeat=3)}
    for a, b in product(range(4), repeat=2):
        box = product([a // 2 * 2, a // 2 * 2 + 1], [a % 2 * 2, a % 2 * 2 + 1], [b])
        for keys in (
            product([a], [b], range(4)),
            product([a], range(4), [b]),
            product(range(4), [a], [b]),
            box,
        ):
            model.add(sum(map(has.get, keys)) == 1)
    model.add(has[0, 0, 2] == 1)


def seating(model):
    tables = [own for size in (1, 2, 3) for own in combinations(range(9), size)]
    used = {own: model.variable(0, 1, "integer") for own in tables}
    model.add(sum(used.values()) <= 4)
    for guest in range(9):
        model.add(sum(used[own] for own in tables if guest in own) == 1)
    model.minimize(dot(numbers(len(tables), 1, 30), used.values()))


def cutting_stock(model):
    patterns = [
        own for own in product(range(5), range(3), range(3)) if 15 < dot([5, 7, 9], own) <= 20
    ]
    rolls = [model.variable(0, None, "integer") for _ in patterns]
    for pieces, demand in zip(zip(*patterns, strict=True), [150, 200, 300], strict=True):
        model.add(dot(pieces, rolls) >= demand)
    model.minimize(sum(rolls))


def lot_sizing(model):
    stock, costs = 5, []
    for demand in 5, 7, 6.2, 3.1, 1.7:
        made, is_on = model.variable(0, None, "continuous"), model.variable(0, 1, "integer")
        held, owed = grid(model, 1, 2, 0, None, "continuous")[0]
        before, stock = stock, model.variable(None, None, "continuous")
        model.add(stock == before + made - demand)
        model.add(stock == held - owed)
        model.add(made <= 5 * is_on)
        costs.append(4.6 * is_on + 0.7 * held + 1.2 * owed)
    model.minimize(sum(costs))


def job_shop(model):
    times, end = [numbers(3, 2, 9, job) for job in range(3)], model.variable(0, None, "continuous")
    starts = grid(model, 3, 3, 0, None, "continuous")
    for job, step in product(range(3), repeat=2):
        model.add(starts[job][step] + times[job][step] <= [*starts[job], end][step + 1])
    for (a, b), machine in product(combinations(range(3), 2), range(3)):
        first, (at, other) = (
            model.variable(0, 1, "integer"),
            [(machine + job) % 3 for job in (a, b)],
        )
        model.add(starts[a][at] + times[a][at] <= starts[b][other] + 100 * (1 - first))
        model.add(starts[b][other] + times[b][other] <= starts[a][at] + 100 * first)
    model.minimize(end)


def tour(model):
    """The places of Miller, Tucker and Zemlin have no upper bound."""
    goes = {arc: model.variable(0, 1, "integer") for arc in permutations(range(6), 2)}
    places = [model.variable(0, None, "continuous") for _ in range(6)]
    for city, end in product(range(6), range(2)):
        model.add(sum(own for arc, own in goes.items() if arc[end] == city) == 1)
    for a, b in permutations(range(1, 6), 2):
        model.add(places[a] - places[b] + 6 * goes[a, b] <= 5)
    model.minimize(dot(numbers(len(goes), 5, 60), goes.values()))


def shifts(model):
    starting = [model.variable(0, None, "integer") for _ in range(7)]
    for day, need in enumerate([17, 13, 15, 19, 14, 16, 11]):
        model.add(
            sum(starting[day - back] for back in range(5)) + model.variable(0, 2, "continuous")
            >= need
        )
    model.minimize(dot([1 / 3, 0.4, 0.45, 0.5, 0.5, 0.45, 0.4], starting))


def bins(model):
    used, put = grid(model, 1, 4, 0, 1, "integer")[0], grid(model, 7, 4, 0, 1, "integer")
    for own in put:
        model.add(sum(own) == 1)
    for own, is_used in zip(zip(*put, strict=True), used, strict=True):
        model.add(dot(numbers(7, 20, 60), own) <= 100 * is_used)
    model.minimize(sum(used))


def blend(model):
    """Its continuous columns lie on no grid."""
    beef, chicken = grid(model, 1, 2, 0, None, "continuous")[0]
    model.add(beef + chicken == 100)
    model.add(0.2 * beef + 0.1 * chicken >= 8)
    model.minimize(0.008 * beef + 0.013 * chicken)


def hard_knapsacks(model):
    knapsack(model, 200, 25)


def infeasible(model):
    own = model.variable(0, 9, "integer")
    model.add(2 * own == 7)
    model.minimize(own)


def unbounded(model):
    first, second = grid(model, 1, 2, 0, None, "integer")[0]
    model.add(first - 2 * second <= 3)
    model.maximize(first + second)


SOLVED = [
    knapsack,
    transport,
    warehouses,
    plants,
    sudoku,
    seating,
    cutting_stock,
    lot_sizing,
    job_shop,
    tour,
    shifts,
    bins,
]
