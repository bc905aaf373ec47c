"""The prices at which limits may be missed, and the limits that carry over."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._data.rows import RowBound
from .._data.variants import VariantData
from .._errors import InputError, shown
from .libraries import is_instance
from .rows import take_bounds, take_vector


def take_prices(given: Any, name: str, keys: Sequence[Any]) -> list[RowBound]:
    """A price for each key, or ``None`` where it is left out or infinite."""
    values = take_vector(given, name, keys)
    prices = take_bounds(values, name, keys, math.inf)
    for key, value, price in zip(keys, values, prices, strict=True):
        if isinstance(value, bool | np.bool_) or (price or 0) < 0:
            raise InputError(
                f"{name} for {shown(key)} is {shown(value)}, and must be a price from 0"
            )
    return prices


def softened(data: VariantData, penalty: Any, carry: Any) -> VariantData:
    """With the arguments of those names."""
    chains = _chains(data, carry)
    if penalty is None:
        return replace(data, carry=chains) if chains else data
    places: Sequence[int] = range(len(data.resources))
    keys: Sequence[Any] = data.resources
    if isinstance(penalty, Mapping) or is_instance(penalty, "pandas", "Series"):
        keys = list(penalty.keys())
        places = [data.limit_at(key, "penalty") for key in keys]
    prices = zip(places, take_prices(penalty, "penalty", keys), strict=True)
    penalties = {at: price for at, price in prices if price is not None}
    return replace(data, penalties=penalties, carry=chains)


def _chains(data: VariantData, carry: Any) -> list[list[int]]:
    chains, seen = [], set()
    for names in chains_in(carry):
        chains.append(chain := [data.limit_at(name, "carry") for name in names])
        for at in chain:
            name = shown(data.limits[at].name)
            if data.limits[at].bounds[1] is None:
                raise InputError(f"carry names {name}, which has no upper limit; give it one")
            if at in seen:
                raise InputError(f"carry names {name} twice; list each chain once, in its order")
            seen.add(at)
    return [chain for chain in chains if len(chain) > 1]


def chains_in(carry: Any) -> list[list[Any]]:
    """The argument as lists."""
    return [] if carry is None else [_listed(names, carry) for names in _listed(carry, carry)]


def _listed(given: Any, whole: Any) -> list[Any]:
    if isinstance(given, str | bytes | set | frozenset | Mapping) or not isinstance(
        given, Iterable
    ):
        raise InputError(
            f"carry must be a list of chains, as in [['2027', '2028']], and is {shown(whole)}"
        )
    return list(given)
