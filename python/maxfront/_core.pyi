from collections.abc import Mapping
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._arrays import Ids, Mask, Units
from ._numbers import Scaled
from ._result import StopReason
from ._run import Limits

__all__ = [
    "MAX_ARCS",
    "MAX_NODES",
    "MAX_TOTAL",
    "VERSION",
    "Solution",
    "attribute_values",
    "flow_per_arc",
    "max_antichain",
    "max_closure",
    "max_front",
    "read_dimacs_flow",
    "read_minelib_precedences",
    "read_minelib_values",
    "read_table",
    "round_floats",
    "scale_floats",
    "zeros",
]

_Graph: TypeAlias = tuple[int, Ids]

MAX_ARCS: int
MAX_NODES: int
MAX_TOTAL: int
VERSION: str

@final
class Solution:
    @property
    def members(self) -> Mask: ...
    @property
    def value(self) -> int: ...
    @property
    def bound(self) -> int: ...
    @property
    def flow_arcs(self) -> Ids: ...
    @property
    def flow_amounts(self) -> Units: ...
    @property
    def stop_reason(self) -> StopReason: ...

def max_closure(
    graph: _Graph, weights: Units, forbidden: Ids, largest: bool, limits: Limits
) -> Solution: ...
def max_antichain(graph: _Graph, weights: Units, largest: bool, limits: Limits) -> Solution: ...
def max_front(
    graph: _Graph,
    capacities: Units,
    terminals: tuple[int, int] | None,
    largest: bool,
    limits: Limits,
) -> tuple[Mask, Solution] | list[int]: ...
def flow_per_arc(graph: _Graph, carrying: _Graph, amounts: Units) -> Units: ...
def zeros(count: int) -> NDArray[np.int64]: ...
def scale_floats(floats: NDArray[np.float64] | NDArray[np.float32]) -> Scaled: ...
def round_floats(floats: NDArray[np.float64]) -> Scaled: ...
def attribute_values(records: list[Mapping[Any, Any]], name: str) -> list[Any]: ...
def read_table(
    text: bytes,
    delimiter: int,
    start: int,
    width: int,
    labels: list[tuple[int, str]],
    amounts: list[tuple[int, str]],
) -> tuple[list[str], Ids, list[Scaled]]: ...
def read_dimacs_flow(text: bytes) -> tuple[int, Ids, Scaled, list[int] | None]: ...
def read_minelib_values(text: bytes) -> Scaled: ...
def read_minelib_precedences(text: bytes, blocks: int) -> Ids: ...
