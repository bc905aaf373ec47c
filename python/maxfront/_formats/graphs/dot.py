"""Graphviz's DOT.

Snakemake and Nextflow number their nodes and name them by labels, and Nextflow also draws its
channels as points.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from ... import _core
from ..._intake.graph_forms import Listing
from ..source import Source
from .attributed import IS_TASK, listing_of

_START = re.compile(
    rb"^[ \t]*(?:strict\s+)?(?:di)?graph\b[^{}]{0,200}\{", re.IGNORECASE | re.MULTILINE
)
_NUMBERED = re.compile(r"[a-z]?\d+")
#: The attributes that have numbers, and only say how to draw.
_DRAWING = {
    *("label", "xlabel", "headlabel", "taillabel", "tooltip", "id", "group", "color", "fillcolor"),
    *("fontsize", "penwidth", "width", "height", "margin", "arrowsize", "minlen", "len"),
    *("peripheries", "sides", "orientation", "labelfontsize", "labeldistance", "labelangle"),
}
_Attributes = dict[str, str]


def recognises(source: Source) -> bool:
    return bool(_START.search(source.head))


def listing(source: Source) -> Listing:
    """What a log has printed before the graph is skipped."""
    start = found.start() if (found := _START.search(source.text)) else 0
    text = "\n" * source.text.count(b"\n", 0, start) + source.text[start:].decode()
    is_directed, is_strict, nodes, arcs = _core.read_dot(text)
    if is_strict:
        arcs = list({arc[:2]: arc for arc in arcs}.values())
    names = list(_names(dict(nodes)).values())
    attributes = (
        _amounts(own) | ({IS_TASK: False} if _is_channel(own) else {}) for _, own in nodes
    )
    return listing_of(
        list(zip(names, attributes, strict=True)),
        [(names[u], names[v], _amounts(own)) for u, v, own in arcs],
        is_directed,
    )


def _is_channel(attributes: _Attributes) -> bool:
    return attributes.get("label") == "" or attributes.get("shape") == "point"


def _amounts(attributes: _Attributes) -> dict[str, Any]:
    return {key: own for key, own in attributes.items() if key not in _DRAWING}


def _names(nodes: dict[str, _Attributes]) -> dict[str, str]:
    """Numbered nodes go by their labels, and by their numbers too where those are alike."""
    if not all(map(_NUMBERED.fullmatch, nodes)):
        return {node: node for node in nodes}
    labels = {
        node: " ".join(re.sub(r"\\[nlr]", " ", own.get("label", "").replace("\\N", node)).split())
        for node, own in nodes.items()
    }
    counts = Counter([*labels.values(), *(node for node in nodes if labels[node] != node)])
    return {
        node: node if not label else label if counts[label] == 1 else f"{label} ({node})"
        for node, label in labels.items()
    }
