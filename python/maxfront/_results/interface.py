"""What the other folders may read of a result, beyond its public fields.

These are functions so that the result classes show users no further names.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._data.arrays import Mask, Units
from .result import FlowResult, FrontResult, PathResult, Result, Walks


def table_of(result: Result) -> dict[str, Any]:
    """The solution, as columns."""
    return result._table()


def history_of(result: Result) -> Sequence[tuple[float, int | None, int | None]]:
    """The seconds, the incumbent's value and the bound on the rest, as a search counts them."""
    return result._history


def source_side_of(result: Result) -> Mask | None:
    """Of a front, the nodes that it leaves."""
    return result._side if isinstance(result, FrontResult) else None


def flow_units_of(result: FlowResult) -> Units | None:
    """The flow exactly, in the units of the problem's bounds."""
    return result._units


def walks_of(result: Result) -> Walks | None:
    """Of a path cover, the walks along the selected arcs. Chains are taken from those."""
    return (result._routes or result._walks) if isinstance(result, PathResult) else None
