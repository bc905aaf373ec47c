"""Graphs and block models."""

from __future__ import annotations

import math
from typing import Any

from ... import _core
from ..._data.blocks import BlockModel
from ..._data.graph import Graph
from ..._data.labels import Labels
from ..._intake.block_models import Slopes, most_cells
from .fields import Fields
from .values import saved_label, saved_labels


def saved_graph(graph: Graph) -> dict[str, Any]:
    keys = None if graph.keys is None else list(map(saved_label, graph.keys))
    return {
        "nodes": saved_labels(graph.nodes, graph.arcs.size),
        "arcs": graph.arcs.tolist(),
        "keys": keys,
    }


def loaded_graph(fields: Fields) -> Graph:
    count = len(fields.take("arcs", list))
    nodes = fields.universe("nodes", 2 * count)
    arcs = fields.position_lists("arcs", len(nodes), 2)[1].reshape(-1, 2)
    return Graph(nodes, arcs, Labels(fields.labels("keys", count)) if fields.has("keys") else None)


def saved_mine(graph: Graph) -> dict[str, Any]:
    """A block model without its arcs, or any other graph."""
    if not isinstance(graph, BlockModel):
        return saved_graph(graph)
    fields = {
        key: list(own) if isinstance(own, tuple) else own
        for key, own in graph.geometry._asdict().items()
    }
    return fields | {"cells": None if graph.cells is None else graph.cells.tolist()}


def loaded_mine(fields: Fields) -> Graph:
    if not fields.has("shape"):
        return loaded_graph(fields)
    shape, azimuths = (
        tuple(fields.positions("shape", _core.MAX_NODES, 3).tolist()),
        fields.numbers("azimuths"),
    )
    count = len(fields.take("weight", list))
    if not 0 < math.prod(shape) <= most_cells(count) or not azimuths:
        fields.refuse("shape" if azimuths else "azimuths", f"does not fit {count:,} blocks")
    slope = dict(zip(azimuths, fields.numbers("angles", len(azimuths)), strict=True))
    slopes, origin = (
        Slopes(slope, fields.take("benches", int), fields.numbers("size", 3)),
        fields.numbers("origin", 3),
    )
    if not all(abs(own) < 1e100 for own in origin):
        fields.refuse("origin", "must be finite")
    cells = fields.positions("cells", math.prod(shape)) if fields.has("cells") else None
    if cells is not None and len(set(cells.tolist())) < len(cells):
        fields.refuse("cells", "has a cell twice")
    return BlockModel(
        slopes.geometry(shape, slopes.sizes() or (), tuple(map(float, origin))), cells
    )
