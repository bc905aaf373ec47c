"""The graph that some tables hold."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..._data.graph import Graph
from ..._data.numbers import Numbers
from ..._errors import shown
from .labels import LabelColumn

#: The problems that take weights for their nodes.
WEIGHED = ("closure", "antichain", "packing", "clique", "paired", "schedule")


@dataclass(frozen=True)
class Network:
    graph: Graph
    #: By role, those that a column has.
    numbers: dict[str, Numbers]
    nodes: LabelColumn
    pairs: list[Any] = field(default_factory=list)
    #: The bytes of the unit of the usage, if a heading or the cells say.
    unit_bytes: int | None = None
    #: Of a schedule, the column of each resource in the table of nodes.
    resources: dict[str, int] = field(default_factory=dict)

    def label_of(self, text: str | None) -> str | None:
        """The node's own spelling, if an option names one."""
        code = -1 if text is None else self.nodes.find([text])[0]
        return text if code < 0 else self.nodes.texts[code]


def pairs_in(nodes: LabelColumn, place: int) -> list[Any]:
    """A pair may be stated at either node, or at both."""
    table, pairs, partner_of = nodes.table, [], dict[int, int]()
    texts = LabelColumn.of(table, place).without_faults().each()
    for row, partner in enumerate(nodes.find(texts).tolist()):
        if not texts[row] or partner_of.get(row) == partner:
            continue
        if partner in (-1, row):
            table.refuse(row, f"{table.said(row, place)}, which is no other node")
        for taken in filter(partner_of.__contains__, (row, partner)):
            both = shown(nodes.texts[taken]), shown(nodes.texts[partner_of[taken]])
            table.refuse(row, f"{table.said(row, place)}, but {both[0]} is paired with {both[1]}")
        partner_of |= {row: partner, partner: row}
        pairs.append((nodes.texts[row], nodes.texts[partner]))
    return pairs
