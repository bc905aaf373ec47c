from collections.abc import Mapping
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._arrays import Ids, Mask, Units
from ._numbers import Scaled
from ._request import Request
from ._result import StopReason
from ._rows import CoreRows
from ._run import Limits

__all__ = [
    "MAX_ARCS",
    "MAX_BOUNDS_TOTAL",
    "MAX_NODES",
    "MAX_TOTAL",
    "VERSION",
    "Listing",
    "OneSided",
    "Solution",
    "all_antichains",
    "all_closures",
    "all_fronts",
    "attribute_values",
    "blame_rows",
    "check_json_depth",
    "first_arc_on_a_cycle",
    "flow_per_arc",
    "front_count_factors",
    "is_plain_text",
    "max_antichain",
    "max_closure",
    "max_front",
    "min_flow",
    "min_path_cover",
    "orient",
    "packing_or_clique",
    "paired_antichain",
    "ralg",
    "read_dimacs_flow",
    "read_dimacs_graph",
    "read_metis",
    "read_minelib_precedences",
    "read_minelib_values",
    "read_mps",
    "read_numbers",
    "read_table",
    "reduce_variants",
    "relax_program",
    "relax_sets",
    "round_floats",
    "scale_floats",
    "set_conflicts",
    "solve_sets",
    "solve_variants",
    "stages",
    "strong_components",
    "table_row",
    "tidy_sets",
    "zeros",
]

_Graph: TypeAlias = tuple[int, Ids]
_Terminals: TypeAlias = tuple[int, int] | None

MAX_ARCS: int
MAX_BOUNDS_TOTAL: int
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
    def flow_arcs(self) -> Ids | None: ...
    @property
    def flow_amounts(self) -> Units: ...
    @property
    def stop_reason(self) -> StopReason: ...

@final
class Listing:
    @property
    def candidates(self) -> Ids: ...
    def __iter__(self) -> Listing: ...
    def __next__(self) -> list[int]: ...

def paired_antichain(
    graph: _Graph, weights: Units, forbidden: Ids, pairs: Ids, method: str, request: Request
) -> _Outcome: ...
def packing_or_clique(
    graph: _Graph, weights: Units, forbidden: Ids, is_clique: bool, request: Request
) -> _Outcome: ...
def strong_components(graph: _Graph) -> Ids: ...
def orient(graph: _Graph, limits: Limits) -> tuple[Ids, Ids]: ...
def ralg(task: object) -> tuple[NDArray[np.float64], float, int, int, str]: ...
def max_closure(
    graph: _Graph, weights: Units, forbidden: Ids, largest: bool, limits: Limits
) -> Solution: ...
def max_antichain(
    graph: _Graph, weights: Units, method: str, largest: bool, limits: Limits
) -> Solution: ...
def max_front(
    graph: _Graph,
    capacities: Units,
    terminals: _Terminals,
    layered: bool,
    largest: bool,
    limits: Limits,
) -> tuple[Mask, Solution] | list[int]: ...
def min_flow(
    graph: _Graph,
    lower: Units,
    upper: Units | None,
    terminals: _Terminals,
    layered: bool,
    limits: Limits,
) -> Solution | tuple[Mask, bool] | tuple[Units, list[int]]: ...
def min_path_cover(
    graph: _Graph, arcs: bool, disjoint: bool, limits: Limits
) -> tuple[Ids, NDArray[np.uintp], Mask, Mask]: ...
def first_arc_on_a_cycle(graph: _Graph) -> int | None: ...
def all_closures(graph: _Graph, weights: Units, forbidden: Ids) -> Listing: ...
def all_antichains(graph: _Graph, weights: Units) -> Listing: ...
def all_fronts(graph: _Graph, capacities: Units, terminals: _Terminals) -> Listing | None: ...
def front_count_factors(
    graph: _Graph, capacities: Units, terminals: _Terminals, limit: int | None
) -> list[int]: ...
def flow_per_arc(graph: _Graph, carrying: _Graph, amounts: Units) -> Units: ...
def zeros(count: int) -> NDArray[np.int64]: ...
def scale_floats(floats: NDArray[np.float64] | NDArray[np.float32]) -> Scaled: ...
def round_floats(floats: NDArray[np.float64]) -> Scaled: ...
def attribute_values(records: list[Mapping[Any, Any]], name: str) -> list[Any]: ...
def is_plain_text(text: bytes) -> bool: ...
def check_json_depth(text: bytes, most: int) -> None: ...
def table_row(text: bytes, delimiter: int, line: int) -> tuple[list[str], int]: ...
def read_table(
    text: bytes,
    delimiter: int,
    line: int,
    shape: tuple[int, int, int, int],
    labels: list[list[int]],
    numbers: list[tuple[int, str, bool]],
) -> tuple[
    list[tuple[str, int, Ids]],
    list[tuple[Scaled, Ids, list[Ids], list[int | None], list[int | None]]],
    list[list[int]],
]: ...
def stages(graph: _Graph) -> Ids: ...
def read_dimacs_flow(text: bytes) -> tuple[int, Ids, Scaled, list[int] | None]: ...
def read_dimacs_graph(text: bytes, most_bare: int) -> tuple[Ids, Scaled]: ...
def read_metis(text: bytes, most_bare: int) -> tuple[Ids, Scaled]: ...
def read_minelib_values(text: bytes) -> Scaled: ...
def read_minelib_precedences(text: bytes, blocks: int) -> Ids: ...
def read_mps(text: bytes) -> tuple[Any, ...]: ...
def read_numbers(text: bytes) -> tuple[Scaled, int]: ...

_Program: TypeAlias = tuple[Ids, list[bool], Units, Ids, list[CoreRows]]

def solve_variants(
    program: _Program, method: str, numbers: list[int], request: Request
) -> _Outcome: ...
def relax_program(
    program: _Program,
) -> tuple[NDArray[np.float64], NDArray[np.float64]] | list[int] | None: ...
def blame_rows(program: _Program, limits: Limits) -> list[int]: ...
def reduce_variants(program: _Program, sizes: list[int]) -> Ids: ...

@final
class OneSided:
    def __new__(cls, most_fixed: int) -> OneSided: ...
    def trial(self, program: _Program) -> tuple[list[float], int | None, list[int]]: ...
    def advance(self, program: _Program, item: int | None) -> bool: ...

_Family: TypeAlias = tuple[int, Ids, Ids]
#: The fields of an ``Outcome``.
_Outcome: TypeAlias = dict[str, Any]
_Sets: TypeAlias = tuple[tuple[int | None, int | None], _Family, Units, Ids, list[CoreRows]]

def tidy_sets(family: _Family) -> tuple[Ids, Ids]: ...
def solve_sets(
    sets: _Sets, method: str, max_depth: int, request: Request
) -> tuple[_Outcome, list[tuple[int, Ids]]]: ...
def relax_sets(
    sets: _Sets, limits: Limits
) -> tuple[NDArray[np.float64], NDArray[np.float64]] | list[int] | None: ...
def set_conflicts(family: _Family, most: int, limits: Limits) -> Ids | None: ...
