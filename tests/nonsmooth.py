"""Convex test functions from the collection of Lukšan and Vlček."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from corpus import CORPUS


class Function(NamedTuple):
    evaluate: Callable
    start: np.ndarray
    minimum: float
    #: What a plain r-algorithm needs to come within six digits.
    calls: int


def unit(size, at, length=1.0):
    return length * (np.arange(size) == at)


def shor():
    table = np.loadtxt(CORPUS / "nonsmooth" / "shor.txt", skiprows=1)
    factors, centres = table[:, 0], table[:, 1:]

    def evaluate(x):
        values = factors * ((x - centres) ** 2).sum(axis=1)
        return values.max(), 2 * factors[values.argmax()] * (x - centres[values.argmax()])

    return Function(evaluate, unit(5, 4), 22.600162, 76)


def maxquad():
    k, i, j = np.ogrid[1:6, 1:11, 1:11]
    upper = np.triu(np.exp(i / j) * np.cos(i * j) * np.sin(k), 1)
    a = upper + upper.transpose(0, 2, 1)
    a += np.eye(10) * (i / 10 * np.abs(np.sin(k)) + np.abs(a).sum(axis=2, keepdims=True))
    b = (np.exp(i / k) * np.sin(i * k))[:, :, 0]

    def evaluate(x):
        values = a @ x @ x - b @ x
        return values.max(), 2 * a[values.argmax()] @ x - b[values.argmax()]

    return Function(evaluate, np.ones(10), -0.8414083, 122)


def largest_power(power, calls):
    def evaluate(x):
        at = np.abs(x).argmax()
        return abs(x[at]) ** power, unit(20, at, power * np.sign(x[at]) * abs(x[at]) ** (power - 1))

    return Function(evaluate, np.arange(1.0, 21) * np.repeat([1, -1], 10), 0, calls)


def tr48():
    numbers = np.array((CORPUS / "nonsmooth" / "tr48.txt").read_text().split(), float)
    *costs, demands, supplies, _ = numbers[1:].reshape(-1, 48)

    def evaluate(x):
        gains = x[:, None] - np.array(costs)
        value = demands @ gains.max(axis=0) - supplies @ x
        return value, np.bincount(gains.argmax(axis=0), demands, 48) - supplies

    return Function(evaluate, np.zeros(48), -638565, 663)


def goffin(size=50):
    def evaluate(x):
        return size * x.max() - x.sum(), unit(size, x.argmax(), size) - 1

    return Function(evaluate, np.arange(size) - (size - 1) / 2, 0, 1013)


HILBERT = 1 / (np.arange(1, 51) + np.arange(50)[:, None])


def mxhilb():
    def evaluate(x):
        at = np.abs(HILBERT @ x).argmax()
        return abs(HILBERT[at] @ x), np.sign(HILBERT[at] @ x) * HILBERT[at]

    return Function(evaluate, np.ones(50), 0, 129)


def l1hilb():
    def evaluate(x):
        return np.abs(HILBERT @ x).sum(), np.sign(HILBERT @ x) @ HILBERT

    return Function(evaluate, np.ones(50), 0, 117)


BY_FORMULA = {
    "maxquad": maxquad,
    "maxq": lambda: largest_power(2, 627),
    "maxl": lambda: largest_power(1, 791),
    "goffin": goffin,
    "mxhilb": mxhilb,
    "l1hilb": l1hilb,
}
FROM_CORPUS = {"shor": shor, "tr48": tr48}
