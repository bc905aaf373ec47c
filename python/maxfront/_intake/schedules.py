"""The resources of a schedule, and their limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.blocks import BlockModel
from .._data.closures import ClosureData, ScheduleData
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.numbers import Numbers
from .._data.rows import RowBound, Rows
from .._errors import InputError, shown
from .arguments import as_real, check_count, check_number
from .attributes import NO_ATTRIBUTES
from .block_models import with_air
from .graphs import GraphInput, Nodes
from .libraries import is_frame, is_instance, is_sparse
from .numbers import FINITE, GAIN, Rule
from .rows import as_array, take_bounds, take_vector
from .weights import Items, take_weights

#: The most periods, and the most nodes times periods.
_MOST_PERIODS, _MOST_DECISIONS = 10_000, 500_000_000


class Resources(dict[Any, Any]):
    """Usage that is known to go by resource, whatever the nodes are called."""


def node_numbers(graph: Graph, name: str, given: Any, rule: Rule, index: Any = None) -> Numbers:
    """One for each node of a closure. Those of a block model may be in its shape."""
    if is_shaped(graph, given):
        given = with_air(given)
    items = Items("node", graph.nodes, NO_ATTRIBUTES, index=index)
    return take_weights(given, name, items, rule)


def is_shaped(graph: Graph, given: Any) -> bool:
    shape = graph.geometry.shape if isinstance(graph, BlockModel) and graph.cells is None else None
    return isinstance(given, np.ndarray) and given.shape == shape


def take_schedule(
    graph: Any,
    weight: Any,
    usage: Any,
    nodes: Nodes,
    *,
    periods: Any,
    limits: tuple[Any, Any],
    discount: Any,
) -> ScheduleData:
    """``graph`` may be the data of a closure. ``limits`` are the lower and the upper ones."""
    check_count("periods", periods, 1, required=True)
    check_number(
        "discount",
        discount := as_real(discount),
        "from 0, such as 0.08",
        lambda own: 0 <= own < 1e9,
    )
    take: Callable[[str, Any, Rule], Numbers]
    if isinstance(graph, ClosureData):
        if nodes is not None:
            raise InputError("a MaxClosure has its nodes already; leave out nodes")
        base, is_own = graph, weight is None or weight is ...
        take = partial(node_numbers, base.graph, index=base.index)
        weights = base.weights if is_own else take("weight", weight, GAIN)
    else:
        given = GraphInput(graph, nodes, "closure", weight=weight)
        weights, take = given.node_weights(), given.node_numbers
        base = ClosureData(graph=given.graph, weights=weights, reading=given.reading)
    if periods > min(_MOST_PERIODS, _MOST_DECISIONS // max(1, len(base.labels))):
        raise InputError(
            f"periods is {periods:,}, which is too many for {len(base.labels):,} nodes"
        )
    columns = _by_resource(usage, base)
    resources = Labels(list(columns))
    lower, upper = (
        _limits(own, name, resources, int(periods), absent)
        for own, name, absent in zip(limits, ("lower", "upper"), (-math.inf, math.inf), strict=True)
    )
    rows = []
    for (name, column), least, most in zip(columns.items(), lower, upper, strict=True):
        amounts = take("usage" if len(columns) == 1 else f"usage of {shown(name)}", column, FINITE)
        users = np.flatnonzero(is_used := amounts.with_signs != 0).astype(np.uint32)
        terms = [0, len(users)], users, amounts.where(is_used)
        pairs = enumerate(zip(least, most, strict=True))
        rows.append(
            [Rows("resource {} in period {}", [(name, at)], *terms, [own]) for at, own in pairs]
        )
    return ScheduleData(
        graph=base.graph,
        weights=weights,
        reading=base.reading,
        source=base.source,
        periods=int(periods),
        discount=discount
        if discount and isinstance(discount, Fraction)
        else float(discount)
        if discount % 1
        else int(discount),
        resources=resources,
        limits=rows,
    )


def _by_resource(usage: Any, data: ClosureData) -> dict[Any, Any]:
    """For each resource, what a weight could be."""
    if usage is None or usage is ...:
        raise InputError("usage must say what each node takes of each resource")
    if is_frame(usage):
        return {name: usage[name] for name in usage.columns}
    if isinstance(usage, Mapping):
        key, first = next(iter(usage.items()), (None, ""))
        if isinstance(first, Number) and key in data.labels:
            return {0: usage}
        if (
            isinstance(usage, Resources)
            or not usage
            or usage.keys() != set(data.labels[: len(usage) + 1])
        ):
            return dict(usage)
        names = list(first) if isinstance(first, Mapping) else range(len(first))
        rows = {
            node: take_vector(own, f"usage of {shown(node)}", names) for node, own in usage.items()
        }
        return {
            name: {node: own[at] for node, own in rows.items()} for at, name in enumerate(names)
        }
    if isinstance(usage, str):
        return {usage: usage}
    if is_instance(usage, "pandas", "Series"):
        return {0 if usage.name is None else usage.name: usage}
    if not _is_list(usage) or is_shaped(data.graph, usage):
        return {0: usage}
    if isinstance(usage, list | tuple) and usage and all(isinstance(own, str) for own in usage):
        return {own: own for own in usage}
    array: NDArray[Any] = usage.toarray() if is_sparse(usage) else as_array(usage, "usage")
    if array.ndim == 4 and array.shape[3] and is_shaped(data.graph, array[..., 0]):
        return {at: array[..., at] for at in range(array.shape[3])}
    if array.ndim > 2 or len(array) != len(data.labels):
        raise InputError(
            f"usage needs a row for each of the {len(data.labels)} nodes, with a number for each "
            f"resource, and its shape is {array.shape}"
        )
    return dict(enumerate(array.T)) if array.ndim == 2 else {0: array}


def _is_list(given: Any) -> bool:
    return (
        isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "ndim", 1) > 0
    )


def _limits(
    given: Any, name: str, resources: Labels, periods: int, absent: float
) -> list[list[RowBound]]:
    if is_instance(given, "pandas", "DataFrame"):
        given = {
            key: own.to_numpy()
            for key, own in (
                given
                if set(given) <= set(resources) and set(given.index) != set(resources)
                else given.T
            ).items()
        }
    is_plain = isinstance(given, list | tuple | np.ndarray) and _is_list(given)
    if is_plain and len(resources) == 1 < len(given) and not _is_list(given[0]):
        given = [given]
    return [
        take_bounds(own, f"{name} of resource {shown(key)}", range(periods), absent)
        for key, own in zip(resources, take_vector(given, name, resources), strict=True)
    ]
