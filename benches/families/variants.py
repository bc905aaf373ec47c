"""Variant models, against general solvers."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

import maxfront as mf

from .base import CORPUS, Family, data_of
from .general import MORE_SOLVERS, NO_SOLUTION, SOLVERS, TUNED_SOLVERS, Program


class Instance(NamedTuple):
    """To be maximised, in integers."""

    block: np.ndarray
    value: np.ndarray
    usage: np.ndarray | sparse.csc_array
    lower: list
    upper: list
    optional: list[bool]


def arrays_of(model: mf.VariantModel, *, is_dense: bool = True) -> Instance:
    data, count = data_of(model), len(model.labels)
    parts = [
        sparse.csc_array((rows.floats, rows.items, rows.starts), (count, len(rows)), np.int64)
        for rows in data.usage
    ]
    usage = sparse.hstack(parts, "csc")
    lower, upper = map(list, zip(*(s for rows in data.usage for s in rows.bounds), strict=True))
    values = data.weights.floats().astype(np.int64) * (1 if data.maximize else -1)
    blocks, usage = data.blocks, usage.toarray("C") if is_dense else usage
    return Instance(blocks.of.astype(np.int64), values, usage, lower, upper, blocks.optional)


def industry(plants: int, leeway: float) -> Instance:
    model = mf.generators.industry_model(plants, 10, 5, plants * 2 // 3, leeway=leeway)
    return arrays_of(model, is_dense=False)


def from_file(name: str, index: int = 0) -> Instance:
    return arrays_of(mf.read(CORPUS / name, index=index))


def tight(blocks: int, density: float) -> Instance:
    return arrays_of(mf.generators.variant_model(blocks, density=density))


def copies(kinds: int, count: int) -> Instance:
    """So many equal blocks of each kind, with five variants and five rows."""
    random = np.random.default_rng(0)
    usage = random.integers(1, 100, (5 * kinds, 5))
    value = np.tile(usage.sum(axis=1) // 5 + random.integers(0, 30, len(usage)), count)
    usage, blocks = np.tile(usage, (count, 1)), kinds * count
    upper = (usage.sum(axis=0) * 9 // 50).tolist()
    return Instance(np.arange(blocks).repeat(5), value, usage, [None] * 5, upper, [False] * blocks)


def many_rows(blocks: int, rows: int) -> Instance:
    """Ten variants each, whose values follow their usage, in rows a little under the mean."""
    random = np.random.default_rng(0)
    usage = random.integers(0, 10, (10 * blocks, rows))
    value = usage @ random.integers(0, 10, rows) // 2 + random.integers(0, 40, len(usage))
    upper = (usage.sum(axis=0) * 97 // 1000).tolist()
    return Instance(
        np.arange(blocks).repeat(10), value, usage, [None] * rows, upper, [False] * blocks
    )


def problem(instance: Instance) -> mf.VariantModel:
    block, value, usage, lower, upper, optional = instance
    limits = {"lower": lower, "upper": upper, "optional": optional}
    return mf.VariantModel(block, value, usage, maximize=True, **limits)


def ours(instance: Instance, seconds: float | None = None, seed: int = 0) -> int:
    result = problem(instance).solve(threads=1, time_limit=seconds, seed=seed)
    return NO_SOLUTION if result.value is None else result.value


def by(solver, instance: Instance, *seconds: float) -> int:
    rows = []
    for block, optional in enumerate(instance.optional):
        members = np.flatnonzero(instance.block == block).tolist()
        if len(members) > optional:
            rows.append((members, [1] * len(members), -math.inf if optional else 1, 1))
    usage = sparse.csc_array(instance.usage)
    users, amounts = (np.split(terms, usage.indptr[1:-1]) for terms in (usage.indices, usage.data))
    for row, (lower, upper) in enumerate(zip(instance.lower, instance.upper, strict=True)):
        sides = -math.inf if lower is None else lower, math.inf if upper is None else upper
        rows.append((users[row].tolist(), amounts[row].tolist(), *sides))
    return solver(Program(instance.value.tolist(), rows), *seconds)


PEERS = {name: partial(by, solver) for name, solver in SOLVERS.items()}
HIREMATH = {
    "5 x 25": "7.5GP10IT25KP.txt.gz",
    "10 x 5": "2.10GP10IT5KP.txt",
    "10 x 25": "8.10GP10IT25KP.txt.gz",
    "25 x 10": "6.25GP10IT10KP.txt.gz",
    "25 x 25": "9.25GP10IT25KP.txt.gz",
    "30 x 10": ".30GP10IT10KP.txt.gz",
    "100 x 10": ".100GP10IT10KP.txt.gz",
}
ASSIGNMENTS = ["b05100", "b10100", "b20100", "b05200", "b20200", "c05100", "c10100", "c10200"]
ASSIGNMENTS += ["c20200", "e10100", "e20100", "e05200", "e10200", "e20200"]

FAMILIES = [
    Family(
        name="variants",
        target=20,
        cases={
            f"tight {b}, {q}": partial(tight, b, q) for b in (10, 20, 30) for q in (0.3, 0.5, 0.7)
        }
        | {name: partial(from_file, f"mmkp/{name}") for name in ("I03", "I04")}
        | {
            f"Hiremath {size}": partial(from_file, f"mmkp/TestSet{name}")
            for size, name in HIREMATH.items()
        }
        | {f"mknapcb1, {at}": partial(from_file, "mkp/mknapcb1.txt.gz", at) for at in (0, 10, 20)},
        ours=ours,
        peers={name: partial(by, solver) for name, solver in TUNED_SOLVERS.items()},
        limit=30,
        problem=problem,
    ),
    Family(
        name="assignment",
        target=10,
        cases={name: partial(from_file, f"gap/{name}") for name in ASSIGNMENTS},
        ours=ours,
        peers={name: partial(by, solver) for name, solver in MORE_SOLVERS.items()},
        limit=20,
        problem=problem,
    ),
    Family(
        name="equal-blocks",
        target=None,
        cases={
            f"{kinds} x {n}": partial(copies, kinds, n) for kinds, n in [(5, 8), (8, 10), (12, 6)]
        },
        ours=ours,
        peers={name: partial(by, solver) for name, solver in TUNED_SOLVERS.items()},
        limit=20,
        problem=problem,
    ),
]

#: Models that nobody closes, on which the best plan after some time counts.
OPEN = {
    name.split(".")[0]: partial(from_file, f"mmkp/{name}")
    for name in [
        "I07",
        *(f"I{number:02}.gz" for number in range(8, 14)),
        *(
            f"mmkp_{end}"
            for end in ("b_01.txt", "b_03.txt", "b_07.txt", "b_13.txt.gz", "b_20.txt.gz")
        ),
        *(f"mmkp_{end}" for end in ("c_21.txt", "c_23.txt.gz", "c_27.txt", "c_30.txt.gz")),
    ]
}
OPEN |= {f"knapsacks {blocks}, 40 rows": partial(many_rows, blocks, 40) for blocks in (100, 300)}
OPEN |= {"d20200": partial(from_file, "gap/d20200")}
OPEN |= {
    f"industry {plants}, {leeway}": partial(industry, plants, leeway)
    for plants in (300, 3000)
    for leeway in (0.03, 0.15, 0.3)
}
