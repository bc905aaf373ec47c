"""Graphviz's DOT, as parsed by pydot.

Snakemake and Nextflow number their nodes and name them by labels, and Nextflow also draws its
channels as nodes without a label.
"""

from __future__ import annotations

import io
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from contextlib import redirect_stdout
from typing import Any

from ..._errors import ParseError, shown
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
#: The parser takes twice as long for each further level of braces.
_DEEPEST = 8
_Attributes = dict[str, str]


def recognises(source: Source) -> bool:
    return bool(_START.search(source.head))


def listing(source: Source) -> Listing:
    graph, walk = _parsed(source.text), _Walk()
    walk.statements(graph, {"node": {}, "edge": {}})
    arcs = walk.arcs
    if graph["strict"]:
        arcs = list({arc[:2]: arc for arc in arcs}.values())
    names = _names(walk.nodes)
    nodes = [
        (names[node], _amounts(own) | ({IS_TASK: False} if own.get("label") == "" else {}))
        for node, own in walk.nodes.items()
    ]
    return listing_of(
        nodes,
        [(names[u], names[v], _amounts(own)) for u, v, own in arcs],
        graph["type"] == "digraph",
    )


def _parsed(text: bytes) -> Any:
    """What a log has printed before the graph is skipped."""
    start = found.start() if (found := _START.search(text)) else 0
    kept, depth = "\n" * text.count(b"\n", 0, start) + text[start:].decode(), 0
    for brace in re.findall(r'"(?:[^"\\]|\\.)*"|[{}]', kept):
        if (depth := depth + (brace == "{") - (brace == "}")) > _DEEPEST:
            raise ParseError(
                None, f"its subgraphs are nested more than {_DEEPEST} deep; flatten them"
            )
    # pydot prints its errors, and some of its versions warn of their use of pyparsing.
    with redirect_stdout(printed := io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pydot

        try:
            graphs = pydot.graph_from_dot_data(kept)
        except (RecursionError, ValueError, TypeError, LookupError, pydot.PydotException) as error:
            raise ParseError(None, f"this is not valid DOT: {shown(str(error))}") from None
    if not graphs:
        place = re.search(r"(.*?)\s*\(at char \d+\), \(line:(\d+)", printed.getvalue())
        raise ParseError(
            place and int(place[2]), f"this is not valid DOT: {shown(place[1] if place else '')}"
        )
    if len(graphs) > 1:
        raise ParseError(None, f"it has {len(graphs)} graphs; give each a file")
    return graphs[0].obj_dict


class _Walk:
    def __init__(self) -> None:
        self.nodes: dict[str, _Attributes] = {}
        self.arcs: list[tuple[str, str, _Attributes]] = []

    def statements(self, graph: Mapping[str, Any], outer: dict[str, _Attributes]) -> list[str]:
        """Returns the nodes that they mention. ``outer`` has the defaults."""
        defaults, mentioned = {kind: dict(own) for kind, own in outer.items()}, list[str]()
        each = (
            own
            for kind in ("nodes", "edges", "subgraphs")
            for alike in graph[kind].values()
            for own in alike
        )
        for statement in sorted(each, key=lambda own: own["sequence"]):
            attributes = {
                _unquoted(key): _unquoted(own or "") for key, own in statement["attributes"].items()
            }
            if "edges" in statement:
                mentioned += self.statements(statement, defaults)
            elif "points" in statement:
                tails, heads = (self._ends(own, defaults) for own in statement["points"])
                self.arcs += [(u, v, defaults["edge"] | attributes) for u in tails for v in heads]
                mentioned += tails + heads
            elif statement["name"].lower() in ("node", "edge", "graph"):
                defaults.get(statement["name"].lower(), {}).update(attributes)
            else:
                mentioned += self._ends(statement["name"], defaults)
                self.nodes[mentioned[-1]] |= attributes
        return list(dict.fromkeys(mentioned))

    def _ends(self, end: Any, defaults: dict[str, _Attributes]) -> list[str]:
        if not isinstance(end, str):
            return self.statements(end, defaults)
        without_port = re.match(r'"(?:[^"\\]|\\.)*"|<.*>|[^:]*', end, re.DOTALL)
        name = _unquoted(without_port[0] if without_port else end)
        self.nodes.setdefault(name, dict(defaults["node"]))
        return [name]


def _unquoted(text: str) -> str:
    return text[1:-1].replace('\\"', '"') if text[:1] == text[-1:] == '"' else text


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
