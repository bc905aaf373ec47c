"""The fields of each class of problem. A field that is ``None`` is left out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._data.columns import listed_bounds
from ..._data.labels import Labels
from ..._data.networks import FlowData, FrontData
from ..._data.problem import data_of
from ..._data.rows import Rows
from ..._data.sets import Family
from ..._data.variants import Blocks, VariantData
from ..._intake import programs
from ..._intake.bases import with_idle_bases
from ..._intake.blocks import take_blocks
from ..._intake.variants import take_values, variant_items
from ..._problems.antichain import MaxAntichain
from ..._problems.base import Problem
from ..._problems.capital import CapitalInvestment
from ..._problems.closure import MaxClosure
from ..._problems.crew import CrewScheduling
from ..._problems.flow import MinFlow
from ..._problems.front import MaxFront
from ..._problems.interface import described, from_data
from ..._problems.networks import NodeProblem
from ..._problems.packing import MaxClique, VertexPacking
from ..._problems.paired import PairedAntichain
from ..._problems.partition import SetPartitioning
from ..._problems.path_cover import MinPathCover
from ..._problems.peak import PeakUsage
from ..._problems.program import IntegerProgram
from ..._problems.schedule import ClosureSchedule
from ..._problems.search import SearchProblem
from ..._problems.sets import SetCovering, SetPacking, SetProblem
from ..._problems.variants import VariantModel
from .closures import load_closure, load_schedule, save_closure, save_schedule
from .fields import Fields
from .graphs import loaded_graph, saved_graph
from .planning import load_demands, load_soft_limits, save_demands, save_soft_limits
from .rows import loaded_rows, saved_bounds, saved_rows
from .values import saved_bound, saved_label, saved_labels, saved_numbers

Saved = dict[str, Any]


def _save_network(data: FrontData | FlowData) -> Saved:
    source, sink = data.terminals or (None, None)
    return saved_graph(data.graph) | {"source": source, "sink": sink}


def _load_terminals(
    fields: Fields, nodes: Labels, keys: Iterable[str] = ("source", "sink")
) -> Saved:
    return {key: nodes[fields.position(key, len(nodes))] for key in filter(fields.has, keys)}


def _save_front(problem: MaxFront) -> Saved:
    data = data_of(problem)
    return _save_network(data) | {"capacity": saved_numbers(data.weights)}


def _load_front(_: type, fields: Fields) -> MaxFront:
    graph = loaded_graph(fields)
    return MaxFront(graph, fields.numbers("capacity"), **_load_terminals(fields, graph.nodes))


def _save_flow(problem: MinFlow) -> Saved:
    data = data_of(problem)
    upper = None if data.upper is None else saved_numbers(data.upper)
    return _save_network(data) | {"lower": saved_numbers(data.weights), "upper": upper}


def _load_flow(_: type, fields: Fields) -> MinFlow:
    graph, upper = loaded_graph(fields), fields.numbers("upper") if fields.has("upper") else None
    return MinFlow(graph, fields.numbers("lower"), upper, **_load_terminals(fields, graph.nodes))


def _save_paths(problem: MinPathCover) -> Saved:
    data = data_of(problem)
    options = {"cover": data.cover, "disjoint": data.disjoint, "source": data.source}
    return saved_graph(data.graph) | options


def _load_paths(_: type, fields: Fields) -> MinPathCover:
    cover, disjoint = fields.take("cover", str, "nodes"), fields.take("disjoint", bool, False)
    if cover == "arcs" and fields.take("version", int) == 1:
        cover = "acyclic_arcs"
    graph = loaded_graph(fields)
    source = _load_terminals(fields, graph.nodes, ["source"])
    return MinPathCover(graph, cover=cover, disjoint=disjoint, **source)


def _save_nodes(problem: NodeProblem) -> Saved:
    data = data_of(problem)
    return saved_graph(data.graph) | {"weight": saved_numbers(data.weights, -math.inf)}


def _load_nodes(kind: Any, fields: Fields) -> Any:
    graph = loaded_graph(fields)
    return kind(graph, fields.numbers("weight", len(graph.nodes)))


def _save_paired(problem: PairedAntichain) -> Saved:
    return _save_nodes(problem) | {"pairs": data_of(problem).pairs.tolist()}


def _load_paired(_: type, fields: Fields) -> PairedAntichain:
    graph = loaded_graph(fields)
    ends = graph.nodes.take(fields.position_lists("pairs", len(graph.nodes), 2)[1])
    pairs = list(zip(ends[::2], ends[1::2], strict=True))
    return PairedAntichain(graph, fields.numbers("weight", len(graph.nodes)), pairs=pairs)


def _save_peak(problem: PeakUsage) -> Saved:
    data = data_of(problem)
    readers, spans = data.files.members.tolist(), pairwise(data.files.starts.tolist())
    return saved_graph(data.graph) | {
        "usage": saved_numbers(data.weights),
        "files": saved_labels(data.files.labels, len(data.writers)),
        "sizes": saved_numbers(data.sizes),
        "writers": data.writers.tolist(),
        "readers": [readers[start:end] for start, end in spans],
        "duration": None if data.durations is None else saved_numbers(data.durations),
        "kinds": None if data.kinds is None else list(map(saved_label, data.kinds)),
        "unit_bytes": data.unit_bytes,
    }


def _load_peak(_: type, fields: Fields) -> PeakUsage:
    graph, sizes = loaded_graph(fields), fields.numbers("sizes")
    tasks, names = graph.nodes, fields.universe("files", len(sizes), exactly=True)
    writers = tasks.take(fields.positions("writers", len(tasks), len(sizes)))
    starts, members = fields.position_lists("readers", len(tasks))
    if len(starts) != len(sizes) + 1:
        fields.refuse("readers", f"has {len(starts) - 1} lists, and needs {len(sizes)}")
    readers = [tasks.take(members[start:end]) for start, end in pairwise(starts)]
    problem = PeakUsage(
        graph,
        fields.numbers("usage", len(tasks)),
        files=dict(zip(names, zip(sizes, writers, readers, strict=True), strict=True)),
        duration=fields.numbers("duration", len(tasks)) if fields.has("duration") else None,
    )
    if (unit := fields.take("unit_bytes", int, None)) is not None and not 0 < unit < 2**64:
        fields.refuse("unit_bytes", "must be from 1 to 2^64")
    return described(
        problem, Labels(fields.labels("kinds", len(tasks))) if fields.has("kinds") else None, unit
    )


def _save_objective(problem: SearchProblem) -> list[Any]:
    data = data_of(problem)
    return saved_numbers(data.weights, -math.inf if data.maximize else math.inf)


def _save_sets(problem: SetProblem) -> Saved:
    data = data_of(problem)
    members = np.repeat(data.family.members, data.holdings).tolist()
    spans = pairwise(np.append(0, data.holdings.cumsum())[data.family.starts].tolist())
    return {
        "maximize": data.maximize,
        "elements": saved_labels(problem.elements, len(members)),
        "labels": saved_labels(problem.labels, len(problem.labels)),
        "sets": [members[start:end] for start, end in spans],
        "cost": _save_objective(problem),
        "constraints": saved_rows(data.constraints),
    } | save_demands(data)


def _load_family(fields: Fields) -> tuple[Family, list[Any], list[Rows]]:
    sets = fields.take("sets", list)
    elements = fields.universe("elements", sum(len(own) for own in sets if type(own) is list))
    labels = fields.universe("labels", len(sets), exactly=True)
    family = Family.tidied(labels, elements, *fields.position_lists("sets", len(elements)))
    rows = loaded_rows(fields, "constraints", labels)
    return family, fields.numbers("cost", len(sets)), rows


def _load_sets(kind: Any, fields: Fields) -> Any:
    family, cost, rows = _load_family(fields)
    maximize = fields.take("maximize", bool, kind is SetPacking)
    demands = {} if kind is SetPacking else load_demands(fields)
    return kind(family, cost, maximize=maximize, constraints=rows, **demands)


def _save_crews(problem: CrewScheduling) -> Saved:
    data = data_of(problem)
    bases, hours = data.bases, data.hours
    return _save_sets(problem) | {
        "maximize": None,
        "base": bases and list(map(saved_label, bases.labels.take(bases.of))),
        "idle_bases": bases
        and (
            list(
                map(
                    saved_label,
                    bases.labels.where(np.bincount(bases.of, minlength=len(bases.labels)) == 0),
                )
            )
            or None
        ),
        "hours": None if hours is None else saved_numbers(hours),
        "limits": [
            {"base": saved_label(limit.names[0][0])} | saved_bounds(limit.bounds[0])
            for limit in data.base_rows
        ],
        "times": None if data.times is None else data.times.tolist(),
    }


def _load_crews(_: type, fields: Fields) -> CrewScheduling:
    (family, cost, rows), limits = _load_family(fields), {}
    for limit in fields.objects("limits"):
        if (base := limit.label("base")) in limits:
            limit.refuse("base", "has limits already")
        limits[base] = limit.number("lower"), limit.number("upper")
        limit.check_all_taken()
    bases = take_blocks(fields.labels("base"), False, "base") if fields.has("base") else None
    if bases and fields.has("idle_bases"):
        bases = with_idle_bases(bases, fields.labels("idle_bases"))
    hours = fields.numbers("hours") if fields.has("hours") else None
    more: Saved = load_demands(fields) | {
        "constraints": rows,
        "times": fields.take("times", list, None),
    }
    return CrewScheduling(family, cost, base=bases, hours=hours, limits=limits, **more)


def _save_variants(model: VariantModel) -> Saved:
    data = data_of(model)
    return {
        "maximize": data.maximize,
        "blocks": saved_labels(data.blocks.labels),
        "optional": np.flatnonzero(data.blocks.optional).tolist(),
        "labels": saved_labels(data.labels, len(data.labels)),
        "names": None if data.names is None else list(map(saved_label, data.names)),
        "block": data.blocks.of.tolist(),
        "value": _save_objective(model),
        "resources": saved_labels(data.resources),
        "usage": saved_rows(data.usage),
        "constraints": saved_rows(data.constraints),
    } | save_soft_limits(data)


def _variant_data(fields: Fields) -> VariantData:
    count, maximize = len(fields.take("block", list)), fields.take("maximize", bool)
    labels, names = fields.universe("labels", count, exactly=True), fields.universe("blocks", count)
    optional = np.zeros(len(names), bool)
    optional[fields.positions("optional", len(names)) if fields.has("optional") else []] = True
    items, usage = (
        replace(variant_items(count), labels=labels),
        loaded_rows(fields, "usage", labels),
    )
    return VariantData(
        variants=labels,
        blocks=Blocks(names, fields.positions("block", len(names)), optional.tolist()),
        weights=take_values(fields.numbers("value", count), items, maximize),
        maximize=maximize,
        resources=fields.universe("resources", len(usage), exactly=True),
        usage=usage,
        constraints=loaded_rows(fields, "constraints", labels),
        names=Labels(fields.labels("names", count)) if fields.has("names") else None,
    )


def _load_variants(_: type, fields: Fields) -> VariantModel:
    return from_data(VariantModel, load_soft_limits(fields, _variant_data(fields)))


def _save_capital(model: CapitalInvestment) -> Saved:
    return _save_variants(model) | {"budget_rows": data_of(model).budget_rows}


def _load_capital(_: type, fields: Fields) -> VariantModel:
    data = _variant_data(fields)
    budget_rows = fields.position("budget_rows", len(data.resources) + 1)
    return from_data(CapitalInvestment, replace(data, budget_rows=budget_rows))


def _save_program(program: IntegerProgram) -> Saved:
    data = data_of(program)
    return {
        "maximize": data.maximize,
        "labels": saved_labels(data.names, len(data.names)),
        "objective": saved_numbers(data.weights),
        "constant": saved_numbers(data.constant)[0],
        "lower": list(map(saved_bound, listed_bounds(data.lower))),
        "upper": list(map(saved_bound, listed_bounds(data.upper))),
        "continuous": np.flatnonzero(~data.is_integer).tolist(),
        "rows": saved_labels(data.rows, len(data.rows)),
        "constraints": saved_rows(data.constraints, with_labels=False),
    }


def _load_program(_: type, fields: Fields) -> IntegerProgram:
    count = len(objective := fields.numbers("objective"))
    items = programs.column_items(fields.universe("labels", count, exactly=True))
    is_integer, constraints = np.ones(count, bool), loaded_rows(fields, "constraints", items.labels)
    is_integer[fields.positions("continuous", count) if fields.has("continuous") else []] = False
    bounds = {
        key: programs.take_column_bounds(
            fields.numbers(key, count) if fields.has(key) else default, key, items
        )
        for key, default in [("lower", 0), ("upper", None)]
    }
    data = programs.program_data(
        items,
        programs.take_coefficients(objective, items),
        fields.take("maximize", bool, False),
        constraints,
        rows=fields.universe("rows", len(constraints), exactly=True),
        is_integer=is_integer,
        constant=programs.take_constant(fields.number("constant") if fields.has("constant") else 0),
        **bounds,
    )
    return from_data(IntegerProgram, data)


class Layout(NamedTuple):
    save: Callable[[Any], Saved]
    #: Gets the class.
    load: Callable[[Any, Fields], Problem]


LAYOUTS: dict[type[Problem], Layout] = {
    MaxFront: Layout(_save_front, _load_front),
    MinFlow: Layout(_save_flow, _load_flow),
    MaxClosure: Layout(save_closure, load_closure),
    ClosureSchedule: Layout(save_schedule, load_schedule),
    MaxAntichain: Layout(_save_nodes, _load_nodes),
    MinPathCover: Layout(_save_paths, _load_paths),
    PairedAntichain: Layout(_save_paired, _load_paired),
    PeakUsage: Layout(_save_peak, _load_peak),
    VertexPacking: Layout(_save_nodes, _load_nodes),
    MaxClique: Layout(_save_nodes, _load_nodes),
    SetPartitioning: Layout(_save_sets, _load_sets),
    SetCovering: Layout(_save_sets, _load_sets),
    SetPacking: Layout(_save_sets, _load_sets),
    CrewScheduling: Layout(_save_crews, _load_crews),
    VariantModel: Layout(_save_variants, _load_variants),
    CapitalInvestment: Layout(_save_capital, _load_capital),
    IntegerProgram: Layout(_save_program, _load_program),
}
