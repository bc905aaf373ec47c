"""The r-algorithm against intvalpy's, with the same Python function, until it has six digits."""

from functools import partial
from typing import NamedTuple

import numpy as np

import maxfront as mf

from .base import Family


class Function(NamedTuple):
    """Of `size` variables, with the minimum 0."""

    kind: str
    size: int


class SixDigits(Exception):
    pass


def run_to_six_digits(minimise, function: Function) -> int:
    size, steps = function.size, np.arange(function.size)
    slopes = 1000.0 ** (steps / size)

    def ravine(x):
        offset = x - 1
        return np.abs(offset) @ slopes, np.copysign(slopes, offset)

    def goffin(x):
        at, subgradient = x.argmax(), np.full(size, -1.0)
        subgradient[at] += size
        return x @ subgradient, subgradient

    evaluate, start = {"ravine": (ravine, 0.0 * steps), "goffin": (goffin, steps - (size - 1) / 2)}[
        function.kind
    ]

    def watched(x):
        answer = evaluate(x)
        if answer[0] <= 1e-6:
            raise SixDigits
        return answer

    try:
        minimise(watched, start)
    except SixDigits:
        return 0
    raise RuntimeError("it stopped short of six digits")


def ralgb5(function, start):
    from intvalpy.kernel.ralgb5 import ralgb5

    ralgb5(function, start, maxiter=10**6, tolf=0, tolx=0, tolg=0, alpha=3)


FAMILIES = [
    Family(
        name="ralg",
        target=3,
        cases={
            f"{kind} {size}": partial(Function, kind, size)
            for kind in ("ravine", "goffin")
            for size in (50, 100, 200, 400)
        },
        ours=partial(run_to_six_digits, mf.ralg),
        peers={"ralgb5": partial(run_to_six_digits, ralgb5)},
    )
]
