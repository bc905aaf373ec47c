"""Variant models, against general solvers."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

import maxfront as mf

from .base import CORPUS, Family
from .general import NO_SOLUTION, SOLVERS, Program


class Instance(NamedTuple):
    """To be maximised, in integers."""

    block: np.ndarray
    value: np.ndarray
    usage: np.ndarray
    lower: list
    upper: list
    optional: list[bool]


def arrays_of(model: mf.VariantModel) -> Instance:
    data = model._data
    (rows,) = data.usage
    usage = np.zeros((len(model.labels), len(rows)), np.int64)
    usage[rows.items, np.repeat(np.arange(len(rows)), np.diff(rows.starts))] = rows.floats
    lower, upper = map(list, zip(*rows.sides, strict=True))
    values = data.values.floats().astype(np.int64)
    return Instance(
        data.blocks.of.astype(np.int64), values, usage, lower, upper, data.blocks.optional
    )


def from_file(name: str, index: int = 0) -> Instance:
    return arrays_of(mf.read(CORPUS / name, index=index))


def tight(blocks: int, density: float) -> Instance:
    return arrays_of(mf.generators.variant_model(blocks, density=density))


def ours(instance: Instance, seconds: float | None = None) -> int:
    block, value, usage, lower, upper, optional = instance
    limits = {"lower": lower, "upper": upper, "optional": optional}
    model = mf.VariantModel(block, value, usage, maximize=True, **limits)
    result = model.solve(threads=1, time_limit=seconds)
    return NO_SOLUTION if result.value is None else result.value


def by(solver, instance: Instance, *seconds: float) -> int:
    rows = []
    for block, optional in enumerate(instance.optional):
        members = np.flatnonzero(instance.block == block).tolist()
        if len(members) > optional:
            rows.append((members, [1] * len(members), -math.inf if optional else 1, 1))
    for usage, lower, upper in zip(instance.usage.T, instance.lower, instance.upper, strict=True):
        sides = -math.inf if lower is None else lower, math.inf if upper is None else upper
        rows.append((np.flatnonzero(usage).tolist(), usage[usage != 0].tolist(), *sides))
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
        peers=PEERS,
    )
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
        *(f"mmkp_{end}" for end in ("c_21.txt", "c_27.txt", "c_30.txt.gz")),
    ]
}
