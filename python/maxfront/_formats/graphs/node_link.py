"""Node-link JSON, as networkx and D3 write it."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from ..._errors import shown
from ..._intake.graph_forms import Listing
from ..._intake.labels import is_hashable
from ..json_text import JsonFault, parsed, with_lines
from ..source import Source
from .attributed import listing_of

#: The attributes that only name or place an item.
_NO_AMOUNTS = "id", "key", "index", "source", "target", "x", "y", "group"


def recognises(source: Source) -> bool:
    def has(keys: bytes, opening: bytes = rb"\[") -> bool:
        return bool(re.search(rb'"(?:%b)"\s*:\s*%b' % (keys, opening), source.text))

    is_object = source.head.lstrip().startswith(b"{")
    return is_object and has(b"nodes") and has(b"links|edges") and not has(b"workflow", rb"\{")


def listing(source: Source) -> Listing:
    """It is directed unless it says otherwise. Nodes without an id go by their positions."""
    with with_lines(source.text):
        document = parsed(source.text, Decimal)
        document = document if isinstance(document, dict) else {}
        key, nodes = "links" if "links" in document else "edges", dict[Any, dict[str, Any]]()
        for at, node in enumerate(_objects(document, "nodes")):
            label = _label(node.get("id", at), f"nodes[{at}].id")
            if nodes.setdefault(label, node) is not node:
                raise JsonFault(f"nodes[{at}]", f"two nodes have the id {shown(label)}")
        arcs = []
        for at, link in enumerate(_objects(document, key)):
            tail, head = (
                _label(link.get(end), f"{key}[{at}].{end}") for end in ("source", "target")
            )
            for end in (end for end in (tail, head) if end not in nodes):
                raise JsonFault(
                    f"{key}[{at}]", f"{key}[{at}] ends at {shown(end)}, which is no node's id"
                )
            arcs.append((tail, head, _amounts(link)))
        each = [(label, _amounts(node)) for label, node in nodes.items()]
        return listing_of(each, arcs, document.get("directed") is not False)


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    each = document.get(key)
    if not (isinstance(each, list) and all(isinstance(own, dict) for own in each)):
        raise JsonFault(key, f"{key} is not a list of objects")
    return each


def _label(value: Any, place: str) -> Any:
    if isinstance(value, list):
        return tuple(_label(own, place) for own in value)
    if value is None or value != value or not is_hashable(value):
        raise JsonFault(
            place, f"{place} is {'missing' if value is None else shown(value)}, and must be a label"
        )
    return float(value) if isinstance(value, Decimal) else value


def _amounts(record: dict[str, Any]) -> dict[str, Any]:
    return {key: own for key, own in record.items() if key not in _NO_AMOUNTS}
