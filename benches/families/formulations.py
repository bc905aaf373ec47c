"""Planning problems in the weak formulations that people write first, as MPS files."""

from functools import partial
from itertools import combinations, pairwise, permutations, product
from math import dist
from pathlib import Path
from random import Random

from . import away


def columns(model, name: str, upper: int, *sizes: int) -> dict:
    keys = product(*map(range, sizes)) if len(sizes) > 1 else range(*sizes)
    return {
        key: model.add_variable(f"{name}{at}", 0, upper, "Integer") for at, key in enumerate(keys)
    }


def lot_sizing(model, random: Random, items: int = 8, periods: int = 12) -> None:
    sizes = {"lot": 800, "stock": 2000, "setup": 1}
    lot, stock, setup = (columns(model, *size, items, periods) for size in sizes.items())
    costs = [random.randint(200, 700) for _ in range(items)]
    model += sum(costs[i] * setup[i, t] + (1 + i % 3) * stock[i, t] for i, t in lot)
    for i, t in lot:
        model += stock.get((i, t - 1), 50) + lot[i, t] - stock[i, t] == random.randint(0, 120)
        model += lot[i, t] <= 800 * setup[i, t]
    for t in range(periods):
        model += sum(lot[i, t] + 15 * setup[i, t] for i in range(items)) <= 720


def network_design(model, random: Random, nodes: int = 30) -> None:
    ends = product(range(nodes), repeat=2)
    arcs = [(u, v) for u, v in ends if v == (u + 1) % nodes or (u != v and random.random() < 0.14)]
    flow, built = columns(model, "flow", 300, len(arcs)), columns(model, "built", 1, len(arcs))
    model += sum(random.randint(1, 5) * flow[a] + random.randint(80, 400) * built[a] for a in flow)
    for a in flow:
        model += flow[a] <= random.randint(80, 300) * built[a]
    for node in range(1, nodes):
        net = (
            flow[a] if v == node else -flow[a] for a, (u, v) in enumerate(arcs) if node in (u, v)
        )
        model += sum(net) == random.randint(0, 16)


def project_makespan(model, random: Random, tasks: int = 22, periods: int = 75) -> None:
    begins, end = columns(model, "begins", 1, tasks, periods), columns(model, "end", 99, 1)[0]
    times = [random.randint(1, 8) for _ in range(tasks)]
    starts = [sum(t * begins[j, t] for t in range(periods)) for j in range(tasks)]
    model += end
    for j in range(tasks):
        model += sum(begins[j, t] for t in range(periods)) == 1
        model += end >= starts[j] + times[j]
        for i in random.sample(range(j), min(j, random.randint(0, 2))):
            model += starts[j] >= starts[i] + times[i]
    for uses in ([random.randint(0, 7) for _ in times] for _ in range(3)):
        for now in range(periods):
            model += sum(uses[j] * begins[j, t] for j, t in begins if t <= now < t + times[j]) <= 11


def job_shop(model, random: Random, jobs: int = 9, machines: int = 7) -> None:
    start, end = columns(model, "start", 2000, jobs, machines), columns(model, "end", 2000, 1)[0]
    first = columns(model, "first", 1, jobs, jobs, machines)
    done = {key: start[key] + random.randint(1, 60) for key in start}
    model += end
    for j in range(jobs):
        order = random.sample(range(machines), machines)
        for before, after in pairwise(order):
            model += start[j, after] >= done[j, before]
        model += end >= done[j, order[-1]]
    for (i, j), m in product(combinations(range(jobs), 2), range(machines)):
        model += done[i, m] <= start[j, m] + 2000 * (1 - first[i, j, m])
        model += done[j, m] <= start[i, m] + 2000 * first[i, j, m]


def dispersion(model, random: Random, sites: int = 60) -> None:
    taken, least = columns(model, "taken", 1, sites), columns(model, "least", 150, 1)[0]
    places = [(100 * random.random(), 100 * random.random()) for _ in taken]
    model += -least
    model += sum(taken.values()) == 8
    for i, j in combinations(taken, 2):
        model += least <= int(dist(places[i], places[j])) + 150 * (2 - taken[i] - taken[j])


def routes(model, random: Random, stops: int = 13, capacity: int = 60) -> None:
    """Stop 0 is the depot, and the load rises along each route."""
    places = [(100 * random.random(), 100 * random.random()) for _ in range(stops)]
    taken, load = columns(model, "taken", 1, stops, stops), columns(model, "load", capacity, stops)
    arcs = list(permutations(range(stops), 2))
    model += sum(int(dist(places[i], places[j])) * taken[i, j] for i, j in arcs)
    for j in range(1, stops):
        for end in 0, 1:
            model += sum(taken[arc] for arc in arcs if arc[end] == j) == 1
        model += load[j] >= (demand := random.randint(5, 20))
        for i in set(range(1, stops)) - {j}:
            model += load[j] >= load[i] + demand - capacity * (1 - taken[i, j])


def steiner_tree(model, random: Random, nodes: int = 45, terminals: int = 10) -> None:
    """Node 0 sends a unit to each terminal."""
    places = [(100 * random.random(), 100 * random.random()) for _ in range(nodes)]
    lengths = {(i, j): int(dist(places[i], places[j])) for i, j in permutations(range(nodes), 2)}
    arcs = [(i, j) for (i, j), length in lengths.items() if length < 20 or abs(i - j) == 1]
    flow, built = (
        columns(model, "flow", terminals, len(arcs)),
        columns(model, "built", 1, len(arcs)),
    )
    model += sum(lengths[arc] * built[a] for a, arc in enumerate(arcs))
    for a in flow:
        model += flow[a] <= terminals * built[a]
    for node in range(1, nodes):
        net = (
            flow[a] if v == node else -flow[a] for a, (u, v) in enumerate(arcs) if node in (u, v)
        )
        model += sum(net) == int(node <= terminals)


def written(build, seed: int) -> Path:
    from pulp import LpProblem

    model, path = LpProblem(), Path(away.scratch().name, f"{build.__name__}.mps")
    build(model, Random(seed))
    model.writeMPS(path)
    return path


MODELS = lot_sizing, network_design, project_makespan, job_shop, dispersion, routes, steiner_tree
FAMILIES = [
    away.family(
        name="formulations",
        target=None,
        cases={
            f"{build.__name__} {seed}": partial(written, build, seed)
            for build, seed in product(MODELS, (1, 2))
        },
    )
]
