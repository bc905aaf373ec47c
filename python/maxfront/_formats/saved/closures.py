"""Closures and their schedules."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..._data.closures import ClosureData
from ..._data.problem import data_of
from ..._intake.numbers import GAIN
from ..._intake.schedules import Resources, node_numbers
from ..._problems.closure import MaxClosure
from ..._problems.interface import from_data
from ..._problems.schedule import ClosureSchedule
from .fields import Fields
from .graphs import loaded_mine, saved_mine
from .values import saved_bound, saved_label, saved_numbers


def save_closure(problem: MaxClosure | ClosureSchedule) -> dict[str, Any]:
    data = data_of(problem)
    return saved_mine(data.graph) | {"weight": saved_numbers(data.weights, -math.inf)}


def load_closure(_: type, fields: Fields) -> MaxClosure:
    graph = loaded_mine(fields)
    weights = node_numbers(graph, "weight", fields.numbers("weight", len(graph.nodes)), GAIN)
    return from_data(MaxClosure, ClosureData(graph=graph, weights=weights))


def save_schedule(problem: ClosureSchedule) -> dict[str, Any]:
    data = data_of(problem)
    usage = [
        {
            "resource": saved_label(name),
            "nodes": rows[0].items.tolist(),
            "amounts": saved_numbers(rows[0].numbers),
            "lower": [
                saved_bound(own) if (own := row.bounds[0][0]) is not None else "-inf"
                for row in rows
            ],
            "upper": [
                saved_bound(own) if (own := row.bounds[0][1]) is not None else "inf" for row in rows
            ],
        }
        for name, rows in zip(data.resources, data.limits, strict=True)
    ]
    rate = data.discount
    discount = rate if isinstance(rate, int | float) else f"{rate.numerator}/{rate.denominator}"
    return save_closure(problem) | {"periods": data.periods, "discount": discount, "usage": usage}


def load_schedule(kind: type, fields: Fields) -> ClosureSchedule:
    closure, periods = load_closure(kind, fields), fields.take("periods", int)
    usage, lower, upper = Resources(), [], []
    for own in fields.objects("usage"):
        if (name := own.label("resource")) in usage:
            own.refuse("resource", "comes twice")
        nodes = own.positions("nodes", len(closure.labels))
        if len(set(nodes.tolist())) < len(nodes):
            own.refuse("nodes", "has a node twice")
        usage[name] = np.zeros(len(closure.labels), object)
        usage[name][nodes] = own.numbers("amounts", len(nodes))
        lower.append(own.numbers("lower", periods))
        upper.append(own.numbers("upper", periods))
        own.check_all_taken()
    discount = fields.number("discount") or 0
    return ClosureSchedule(
        closure, None, usage, periods=periods, lower=lower, upper=upper, discount=discount
    )
