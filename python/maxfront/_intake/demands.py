"""How often elements must be held and sets may be taken, and how many sets there may be."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._data.labels import Labels
from .._data.sets import Demands, SetData
from .._errors import InputError, shown
from .arguments import check_count
from .libraries import is_instance
from .rows import take_vector
from .soft_limits import take_prices

#: A larger demand could overflow a count of sets.
MOST_TIMES = 10**12

_D = TypeVar("_D", bound=SetData)


def with_demands(
    data: _D, demand: Any, shortfall: Any, surplus: Any, copies: Any, max_sets: Any
) -> _D:
    """With the arguments of those names."""
    if max_sets is not None:
        check_count("max_sets", max_sets, 0)
        data = data.with_max_sets(int(max_sets))
    if (
        shortfall is surplus is None
        and type(demand) is type(copies) is int
        and demand == copies == 1
    ):
        return data
    elements, plain = data.family.elements, data.stated_demands
    above = take_prices(surplus, "surplus", elements)
    if data.element_bounds[1] is None:
        # A cover may hold any element more often, so a surplus that is left out is free.
        above = [
            0 if given is None else price
            for given, price in zip(take_vector(surplus, "surplus", elements), above, strict=True)
        ]
    is_one = copies is None or isinstance(copies, Real | Decimal)
    most = _times(copies, "copies", Labels([f"all {data.nouns[0]}s"]) if is_one else data.labels)
    demands = Demands(
        _times(demand, "demand", elements).astype(np.int64),
        take_prices(shortfall, "shortfall", elements),
        above,
        most.reshape(()) if is_one else most,
    )
    are_plain = (
        (demands.counts == 1).all()
        and (demands.copies == 1).all()
        and (demands.shortfall, demands.surplus) == (plain.shortfall, plain.surplus)
    )
    return data if are_plain else replace(data, demands=demands)


def refuse_dicts(sets: Any, data: SetData) -> None:
    """Where a set can hold an element several times, the values of a dict may say how often."""
    if data.demands and data.demands.counts.max(initial=0) > 1:
        each = (
            sets.values() if isinstance(sets, Mapping) else sets if isinstance(sets, list) else ()
        )
        for own in each:
            check_not_a_dict(own)


def check_not_a_dict(members: Any) -> None:
    if isinstance(members, Mapping) and not isinstance(members, Counter):
        raise InputError(
            f"the members {shown(members)} are a dict; if its values say how often each is held, "
            "pass a collections.Counter, and if not, a list"
        )


def _times(given: Any, name: str, keys: Labels) -> NDArray[np.float64]:
    """A key that a mapping lacks has 1. Only copies may be without end."""
    given = given.to_dict() if is_instance(given, "pandas", "Series") else given
    values = take_vector(
        dict.fromkeys(keys, 1) | dict(given) if isinstance(given, Mapping) else given, name, keys
    )
    for at, value in enumerate(values):
        if name == "copies" and (value is None or value == math.inf):
            values[at] = math.inf
        elif not (
            isinstance(value, Real | Decimal) and 0 <= float(value) <= MOST_TIMES and value % 1 == 0
        ):
            raise InputError(
                f"{name} for {shown(keys[at])} is {shown(value)}, and must be a whole number from "
                f"0 to 10^12{', or None for any' * (name == 'copies')}"
            )
    return np.array(values, np.float64)
