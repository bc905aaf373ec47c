"""Graphs whose nodes and arcs have attributes, as other programs write them."""

from __future__ import annotations

import io
import re
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

from ..._errors import ParseError, shown
from ..._intake import graph_forms
from ..._intake.attributes import NO_ATTRIBUTES
from ..._intake.graph_forms import Listing
from ..._intake.graphs import MAX_IMPLIED_NODES
from ..._problems.base import Problem
from ..base import Format
from ..source import Source
from . import dot, edge_list, node_link
from .attributed import PROBLEMS as PROBLEMS
from .attributed import problem_of


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        cause = f"this format needs the extra 'graphs': pip install {name.partition('.')[0]}"
        raise ParseError(None, cause) from None


def _graphml(source: Source) -> Listing:
    """The text is in UTF-8 by now, whatever it declares."""
    networkx, text = _library("networkx"), re.sub(rb"^\s*<\?xml[^>]*>", b"", source.text)
    if len(re.findall(rb"<graph[\s>]", text)) > 1:
        raise ParseError(None, "it has several graphs, or nested ones; save one that is flat")
    try:
        graph = networkx.read_graphml(io.BytesIO(text))
    except SyntaxError as error:
        raise ParseError(
            getattr(error, "position", [None])[0], f"this is not valid XML: {error.msg}"
        ) from None
    except (networkx.NetworkXError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise ParseError(None, f"this is not valid GraphML: {shown(str(error))}") from None
    for defaults, records in ("node_default", graph.nodes), ("edge_default", graph.edges):
        for record in records.values():
            record.update(graph.graph.get(defaults, {}) | record)
    return graph_forms.listing(graph)


def _matrix_market(source: Source) -> Listing:
    """Nodes keep their numbers, from 1. A symmetric matrix is an undirected graph."""
    scipy_io, sparse = _library("scipy.io"), _library("scipy.sparse")
    try:
        rows, columns, entries, _, field, symmetry = scipy_io.mminfo(io.BytesIO(source.text))
        if rows != columns or field == "complex":
            raise ParseError(
                None,
                f"a graph needs a square matrix of reals, and this is {rows} by {columns}, {field}",
            )
        if entries > len(source.text) or rows > 2 * entries + MAX_IMPLIED_NODES:
            raise ParseError(
                None,
                f"it has too few entries for its header's {rows:,} rows and {entries:,} entries",
            )
        matrix = sparse.coo_array(scipy_io.mmread(io.BytesIO(source.text)))
    except (ValueError, OverflowError, IndexError, RuntimeError) as error:
        line = re.match(r"Line (\d+): ", str(error))
        cause = f"this is not valid Matrix Market: {shown(str(error)[line.end() if line else 0 :])}"
        raise ParseError(line and int(line[1]), cause) from None
    listing = graph_forms.of_matrix(matrix, are_weights=True)
    attributes = NO_ATTRIBUTES if field == "pattern" else listing.arc_attributes
    return replace(
        listing,
        labels=range(1, rows + 1),
        directed=symmetry == "general",
        arc_attributes=attributes,
    )


def _format(
    name: str,
    suffixes: str,
    recognises: Callable[[Source], Any],
    listing: Callable[[Source], Listing],
) -> Format:
    def read(source: Source, problem: str) -> Problem:
        return problem_of(listing(source), problem, source.options)

    options = "columns", "ignore", "source", "sink"
    return Format(
        name,
        tuple(suffixes.split()),
        lambda source: bool(recognises(source)),
        PROBLEMS,
        read,
        has_default=False,
        options=options,
    )


FORMATS = [
    _format("node-link", ".json", node_link.recognises, node_link.listing),
    _format("dot", ".dot .gv", dot.recognises, dot.listing),
    _format(
        "graphml",
        ".graphml",
        lambda own: re.match(rb"\s*<", own.head) and b"<graphml" in own.head,
        _graphml,
    ),
    _format(
        "matrix-market",
        ".mtx",
        lambda own: own.head.lower().startswith(b"%%matrixmarket"),
        _matrix_market,
    ),
]
#: Nothing marks it, so it is tried last.
EDGE_LIST = _format("edge-list", ".edges .edgelist .el", edge_list.recognises, edge_list.listing)
