"""Problems of our own classes as plain integer programs, against those classes."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

import maxfront as mf

from . import packing, sets, variants
from .base import Family


class Instance(NamedTuple):
    #: A family of races, and one of its instances.
    family: str
    own: Any
    #: The same as arrays, with rows and columns shuffled.
    objective: np.ndarray
    rows: tuple[sparse.csr_array, np.ndarray, np.ndarray]
    maximize: bool


HOMES = {own.name: own for module in (packing, sets, variants) for own in module.FAMILIES}


def disguised(family: str, case: str) -> Instance:
    from maxfront._problems.interface import linear_model_of

    own, random = HOMES[family].cases[case](), np.random.default_rng(0)
    model = linear_model_of(HOMES[family].problem(own))
    terms, costs = model.matrix, model.objective.coefficients.array().astype(float)
    rows, columns = random.permutation(len(terms)), random.permutation(len(costs))
    entries = terms.coefficients.array().astype(float), (terms.rows, terms.columns)
    matrix = sparse.csr_array(entries, (len(rows), len(columns)))[rows][:, columns].sorted_indices()
    lower, upper = np.array(terms.bounds, float)[rows].T
    bounds = np.nan_to_num(lower, nan=-np.inf), np.nan_to_num(upper, nan=np.inf)
    return Instance(family, own, costs[columns], (matrix, *bounds), model.objective.maximize)


def problem(instance: Instance) -> "mf.IntegerProgram":
    return mf.IntegerProgram(
        instance.objective, [instance.rows], maximize=instance.maximize, upper=1
    )


def ours(instance: Instance) -> int:
    return round(problem(instance).solve(threads=1).value)


def in_its_class(instance: Instance) -> int:
    return HOMES[instance.family].ours(instance.own)


CASES = {
    "airline": ["sppnw04", "sppnw14", "sppnw18", "sppnw41"],
    "airline-rows": ["sppaa02", "sppaa03", "sppaa05"],
    "packing": [
        "4-regular 130",
        "4-regular 160",
        "labels 30 x 7, weighted",
        "vc-exact_005",
        "vc-exact_009",
    ],
    "assignment": ["b05200", "c10200", "c20200", "e10100", "e20200"],
    "variants": ["I03", "I04", "Hiremath 25 x 25", "tight 20, 0.7"],
}
FAMILIES = [
    Family(
        name="as-program",
        target=0.5,
        cases={case: partial(disguised, name, case) for name, own in CASES.items() for case in own},
        ours=ours,
        peers={"its own class": in_its_class},
        problem=problem,
    )
]
