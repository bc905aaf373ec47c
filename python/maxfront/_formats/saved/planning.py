"""The fields of soft limits, carried limits and demands. A field that is ``None`` is left out."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._data.rows import RowBound
from ..._data.sets import SetData
from ..._data.variants import VariantData
from ..._intake.soft_limits import take_prices
from .fields import Fields
from .values import saved_bound

_DEMANDS = "demand", "shortfall", "surplus", "copies"
#: Those that the first version of the format lacks.
PLANNING_KEYS = "penalty", "carry", *_DEMANDS, "max_sets", "times", "idle_bases"


def _saved_prices(prices: Iterable[RowBound]) -> list[Any]:
    return [saved_bound(math.inf if price is None else price) for price in prices]


def save_soft_limits(data: VariantData) -> dict[str, Any]:
    prices = map(data.penalties.get, range(len(data.limits) if data.penalties else 0))
    return {"penalty": _saved_prices(prices) or None, "carry": list(map(list, data.carry)) or None}


def load_soft_limits(fields: Fields, data: VariantData) -> VariantData:
    count = sum(map(len, data.groups))
    if fields.has("penalty"):
        prices = enumerate(take_prices(fields.numbers("penalty", count), "penalty", range(count)))
        data = replace(data, penalties={at: price for at, price in prices if price is not None})
        if data.resources.are_positions() and max(data.penalties, default=-1) >= len(
            data.resources
        ):
            fields.refuse(
                "penalty", "has a price for a constraint, but the resources have no names"
            )
    if fields.has("carry"):
        starts, limits = fields.position_lists("carry", count)
        if len(np.unique(limits)) < len(limits):
            fields.refuse("carry", "has a limit twice")
        data = replace(data, carry=[own.tolist() for own in np.split(limits, starts[1:-1])])
    return data


def save_demands(data: SetData) -> dict[str, Any]:
    fields: dict[str, Any] = (
        {"max_sets": saved_bound(most)}
        if data.max_sets and (most := data.max_sets[0].bounds[0][1]) is not None
        else {}
    )
    if demands := data.demands:
        copies = ["inf" if own == math.inf else int(own) for own in demands.copies.ravel()]
        fields |= {
            "demand": demands.counts.tolist(),
            "shortfall": _saved_prices(demands.shortfall),
            "surplus": _saved_prices(demands.surplus),
            "copies": copies if demands.copies.ndim else copies[0],
        }
    return fields


def load_demands(fields: Fields) -> dict[str, Any]:
    """As arguments of a set problem."""
    return {
        key: fields.numbers(key) if isinstance(fields.take(key, None), list) else fields.number(key)
        for key in (*_DEMANDS, "max_sets")
        if fields.has(key)
    }
