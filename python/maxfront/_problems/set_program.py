"""A set problem as a linear model, with its demands, prices and copies.

A shortfall is a column. A surplus is none: its price is added to each set that has the element,
and taken back for the demand. So deadheads make a partition a cover, which is searched as one.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._data.linear import Coefficients, Column, LinearModel
from .._data.numbers import Numbers
from .._data.rows import Pair
from .._data.sets import Demands, SetData
from .binary_model import BinaryModel


def set_model(name: str, data: SetData, only_best: bool = False) -> LinearModel:
    """With ``only_best``, it may lack solutions that take a set more often than is of use."""
    model, family, demands = BinaryModel(name, data), data.family, data.demands
    bounds = _element_bounds(demands) if demands else data.element_bounds
    model.add_sums(data.nouns[1], family.elements, bounds, (family.members, family.holders(), 1))
    model.add_rows("row", data.groups)
    plain = model.finished()
    if demands is None:
        return plain
    copies = np.broadcast_to(demands.copies, len(data.labels))
    useful = np.where(only_best | np.isinf(copies), _useful_copies(data), np.inf)
    upper = np.where(plain.columns.upper > 0, np.minimum(copies, useful), 0)
    priced = _with_surplus(replace(plain, columns=replace(plain.columns, upper=upper)), data)
    return _with_shortfall(priced, data)


def _element_bounds(demands: Demands) -> list[Pair]:
    """With any shortfall counted in."""
    each = zip(demands.counts.tolist(), demands.surplus, strict=True)
    return [(count, count if price is None else None) for count, price in each]


def _useful_copies(data: SetData) -> NDArray[np.float64]:
    """For each set, how often some optimum takes it at most."""
    family, counts = data.family, data.stated_demands.counts
    most = np.zeros(len(data.labels))
    np.maximum.at(most, family.holders(), counts[family.members])
    most[data.weights.gains(data.maximize) > 0] = np.inf
    for _, _, group, row in data.limits:
        span, (lower, upper) = slice(*group.starts[row : row + 2]), group.bounds[row]
        signs = group.numbers.with_signs[span]
        helps = ((signs > 0) & (lower is not None)) | ((signs < 0) & (upper is not None))
        most[group.items[span][helps]] = np.inf
    return most


def _with_surplus(model: LinearModel, data: SetData) -> LinearModel:
    demands, sign = data.stated_demands, -1 if data.maximize else 1
    if not any(demands.surplus):
        return model
    prices = np.array([sign * (price or 0) for price in demands.surplus], object)
    values = np.array(data.weights.unscaled(), object)
    np.add.at(
        values, data.family.holders(), prices[data.family.members] * data.holdings.astype(object)
    )
    objective = replace(
        model.objective,
        coefficients=Coefficients(values.tolist(), np.arange(len(values))),
        constant=-sum(prices * demands.counts.astype(object)),
    )
    return replace(model, objective=objective)


def _with_shortfall(model: LinearModel, data: SetData) -> LinearModel:
    """And with the members that count several times."""
    demands, sign = data.stated_demands, -1 if data.maximize else 1
    short = [(at, price) for at, price in enumerate(demands.shortfall) if price is not None]
    columns = [
        Column(
            ("short of", data.family.elements[at]),
            sign * (price + (demands.surplus[at] or 0)),
            int(demands.counts[at]),
        )
        for at, price in short
    ]
    elements, *others = model.groups
    rows = np.array([at for at, _ in short], np.int64)
    elements = replace(
        elements,
        rows=np.append(elements.rows, rows),
        columns=np.append(elements.columns, len(data.labels) + np.arange(len(rows))),
        coefficients=Coefficients.of(Numbers(np.append(data.holdings, np.ones_like(rows)))),
    )
    return replace(model, groups=[elements, *others]).with_columns(columns)
