"""The weights of nested closures, of which each solve needs only a few."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.blocks import BlockModel
from .._data.closures import ClosureData
from .._data.numbers import Numbers
from .._errors import InputError, shown
from .arguments import as_real, check_number
from .block_models import with_air
from .libraries import is_frame
from .numbers import GAIN, exact_numbers
from .schedules import is_shaped, node_numbers


class Vectors:
    """Each is nowhere below the one before."""

    def __init__(self, data: ClosureData, given: Any) -> None:
        if isinstance(given, str | Mapping) or is_frame(given) or not isinstance(given, Iterable):
            raise InputError(f"weights must be a list of weight vectors, not {shown(given)}")
        self._data, self._vectors = data, list[NDArray[Any]]()
        for step, own in enumerate(given):
            self._vectors.append(vector := self._vector(step, own))
            before = self._vectors[max(step - 1, 0)]
            if not (vector >= before).all():
                node = int((vector >= before).argmin())
                self.at(step, np.array([node]))
                raise InputError(
                    f"node {shown(data.labels[node])} weighs {shown(vector[node])} at step {step}, "
                    f"and {shown(before[node])} before; closures are only nested if no weight falls"
                )

    def _vector(self, step: int, given: Any) -> NDArray[Any]:
        data = self._data
        if isinstance(given, np.ndarray) and given.dtype.kind in "if":
            is_flat = given.shape == (len(data.labels),) and not np.ma.is_masked(given)
            if is_shaped(data.graph, given) or (is_flat and isinstance(data.graph, BlockModel)):
                return with_air(given)
            if is_flat:
                return given
        if not isinstance(given, Iterable):
            raise InputError(f"weights has the number {shown(given)} for a vector; use factors=")
        numbers = node_numbers(data.graph, f"weight at step {step}", given, GAIN, data.index)
        is_plain = numbers.kind is float and not (
            numbers.exact and np.abs(numbers.units).max(initial=0) >= 1e15
        )
        vector = numbers.floats() if is_plain else np.array(numbers.given(), object)
        vector[numbers.infinite] = -math.inf
        return vector

    def __len__(self) -> int:
        return len(self._vectors)

    def at(self, step: int, nodes: NDArray[Any] | None) -> Numbers:
        """Those of some nodes, or all."""
        vector, labels = self._vectors[step], self._data.labels

        def describe(at: int) -> str:
            node = labels[at if nodes is None else int(nodes[at])]
            return f"the weight of node {shown(node)} at step {step}"

        return exact_numbers(vector if nodes is None else vector.take(nodes), GAIN, describe)


class Revenues:
    """The problem's own weights, with the positive ones times each factor."""

    def __init__(self, data: ClosureData, given: Any) -> None:
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            raise InputError(f"factors must be a list of numbers, not {shown(given)}")
        self._weights, self.factors = data.weights, list(map(as_real, given))
        for own in self.factors:
            check_number("a factor", own, "from 0", lambda own: 0 <= own < 1e9)
        # The noise of a float, as in 0.1 + 0.2, is no digit of a factor.
        self._ratios = [
            Fraction(own if isinstance(own, Fraction) else f"{own:.12g}") for own in self.factors
        ]
        for first, second in (own for own in pairwise(self._ratios) if own[0] > own[1]):
            raise InputError(f"factors must rise, and {float(second):g} follows {float(first):g}")

    def __len__(self) -> int:
        return len(self.factors)

    def at(self, step: int, nodes: NDArray[Any] | None) -> Numbers:
        weights, ratio = (
            self._weights if nodes is None else self._weights.at(nodes),
            self._ratios[step],
        )
        units, most = weights.units, max(ratio.numerator, ratio.denominator)
        if not weights.exact or int(np.abs(units).max(initial=0)) * most >= 2**63:
            scaled = (
                [own * ratio if own > 0 else own for own in weights.unscaled()]
                if weights.exact
                else weights.floats() * np.where(units > 0, float(ratio), 1)
            )
            return replace(
                exact_numbers(scaled, GAIN, lambda _: "a weight times its factor"),
                infinite=weights.infinite,
            )
        units = units * np.where(units > 0, ratio.numerator, ratio.denominator)
        if ratio.denominator == 1:
            return replace(weights, units=units)
        kind = Fraction if weights.kind is Fraction else float
        return Numbers(
            units, Fraction(weights.unit, ratio.denominator), kind, None, weights.infinite
        )
