from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._data.arrays import Ids, Mask, Units
from ._data.numbers import Scaled
from ._data.rows import CoreRows
from ._errors import StopReason
from ._solving.request import Request
from ._solving.run import Limits

__all__ = [
    "DIGITS",
    "MAX_ARCS",
    "MAX_BOUNDS_TOTAL",
    "MAX_COLUMNS",
    "MAX_NODES",
    "MAX_TOTAL",
    "UNCOMPUTED",
    "VERSION",
    "Cells",
    "Listing",
    "Master",
    "OneSided",
    "Solution",
    "Workbook",
    "all_antichains",
    "all_closures",
    "all_fronts",
    "arcs_among_cells",
    "arcs_among_nodes",
    "attribute_values",
    "cap_workflow",
    "first_arc_on_a_cycle",
    "first_stray_reader",
    "flow_per_arc",
    "front_count_factors",
    "infeasible_subsystem",
    "max_antichain",
    "max_closure",
    "max_front",
    "min_flow",
    "min_path_cover",
    "number_labels",
    "orient",
    "packing_or_clique",
    "paired_antichain",
    "peak_of_workflow",
    "program_grid",
    "program_opb",
    "prove_program",
    "ralg",
    "read_dimacs_flow",
    "read_dimacs_graph",
    "read_dot",
    "read_metis",
    "read_minelib",
    "read_minelib_precedences",
    "read_numbers",
    "read_program",
    "reduce_variants",
    "relax_program",
    "relax_sets",
    "relax_variants",
    "round_floats",
    "scale_floats",
    "set_conflicts",
    "solve_program",
    "solve_schedule",
    "solve_sets",
    "solve_variants",
    "split_table",
    "stages",
    "strong_components",
    "table_row",
    "techniques",
    "tidy_sets",
    "ultimate_pit",
    "zeros",
]

_Graph: TypeAlias = tuple[int, Ids]
_Terminals: TypeAlias = tuple[int, int] | None

DIGITS: int
MAX_ARCS: int
MAX_COLUMNS: int
MAX_BOUNDS_TOTAL: int
MAX_NODES: int
MAX_TOTAL: int
UNCOMPUTED: str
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
    graph: _Graph, cover: str, disjoint: bool, source: int | None, limits: Limits
) -> tuple[Ids, NDArray[np.uintp], Mask, Mask] | Mask: ...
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

@final
class Cells:
    def __new__(cls, texts: list[str]) -> Cells: ...
    @staticmethod
    def of_integers(values: NDArray[np.int64]) -> Cells: ...
    @staticmethod
    def of_floats(values: NDArray[np.float64] | NDArray[np.float32]) -> Cells: ...
    def __len__(self) -> int: ...
    def __getitem__(self, row: int, /) -> str: ...
    def to_list(self) -> list[str]: ...
    def take(self, rows: NDArray[np.intp]) -> Cells: ...
    def filled(self) -> Mask: ...
    def containing(self, words: list[str]) -> Ids: ...
    def among(self, words: list[str]) -> Ids: ...
    def folded(self) -> Cells: ...
    def first_list(self) -> tuple[int, str] | None: ...
    def amounts(
        self, decimal_comma: bool
    ) -> tuple[Scaled, NDArray[np.uint8], list[int | None], list[int | None]]: ...

@final
class Workbook:
    def __new__(cls, data: bytes, results: str, most_bytes: int) -> Workbook: ...
    @property
    def sheets(self) -> list[tuple[str, bool]]: ...
    def sheet(self, name: str) -> tuple[Ids, list[list[Cells]], list[bool]]: ...

def number_labels(columns: list[Cells]) -> tuple[Cells, Ids]: ...
def table_row(text: bytes, delimiter: int, line: int) -> tuple[Cells, int]: ...
def split_table(
    text: bytes, delimiter: int, line: int
) -> tuple[list[Cells], Ids, NDArray[np.uint16]]: ...
def stages(graph: _Graph) -> Ids: ...
def read_dimacs_flow(text: bytes) -> tuple[int, Ids, Scaled, list[int] | None]: ...
def read_dimacs_graph(text: bytes, most_bare: int) -> tuple[Ids, Scaled]: ...
def read_dot(
    text: str,
) -> tuple[bool, bool, list[tuple[str, dict[str, str]]], list[tuple[int, int, dict[str, str]]]]: ...
def read_metis(text: bytes, most_bare: int) -> tuple[Ids, Scaled]: ...
def read_minelib(text: bytes, kind: str) -> dict[str, Any]: ...
def read_minelib_precedences(text: bytes, blocks: int) -> Ids: ...
def read_program(text: bytes, format: str) -> dict[str, Any]: ...
def read_numbers(text: bytes) -> tuple[Scaled, int]: ...

_Variants: TypeAlias = tuple[Ids, list[bool], Units, Ids, list[CoreRows]]

def solve_variants(
    program: _Variants, method: str, numbers: list[int], request: Request
) -> _Outcome: ...
def relax_variants(
    program: _Variants,
) -> tuple[NDArray[np.float64], NDArray[np.float64]] | list[int] | None: ...
def techniques() -> list[str]: ...
def infeasible_subsystem(program: _Variants, limits: Limits) -> list[int]: ...
def reduce_variants(program: _Variants, sizes: list[int]) -> Ids: ...

@final
class Master:
    def __new__(cls, bounds: NDArray[np.float64], prices: NDArray[np.float64]) -> Master: ...
    def set_prices(self, prices: NDArray[np.float64]) -> None: ...
    def add(
        self,
        starts: list[int],
        rows: NDArray[np.uint32],
        coefficients: NDArray[np.float64],
        costs: list[float],
        most: list[float],
    ) -> None: ...
    def solve(
        self, limits: Limits
    ) -> tuple[
        Literal["optimal", "unbounded", "unknown"],
        tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64], float] | None,
    ]: ...

@final
class OneSided:
    def __new__(cls, most_fixed: int) -> OneSided: ...
    def trial(self, program: _Variants) -> tuple[list[float], int | None, list[int]]: ...
    def advance(self, program: _Variants, item: int | None) -> bool: ...

_Levels: TypeAlias = NDArray[np.float64] | list[int | None]
_Program: TypeAlias = tuple[Mask, Units, _Levels, _Levels, list[CoreRows]]

def program_grid(program: _Program) -> list[tuple[int, int]]: ...
def solve_program(
    program: _Program,
    steps: list[tuple[int, int]],
    start: _Levels | None,
    piece: tuple[Ids, Sequence[tuple[int, Sequence[int]]]],
    request: Request,
) -> tuple[_Outcome, bool]: ...
def program_opb(program: _Program, comments: tuple[str, list[str]]) -> str: ...
def prove_program(
    program: _Program,
    steps: list[tuple[int, int]],
    start: Any,
    comments: tuple[str, list[str]],
    paths: list[Path],
    request: Request,
) -> dict[str, Any]: ...
def relax_program(
    program: _Program, limits: Limits
) -> tuple[NDArray[np.float64], NDArray[np.float64]] | list[int] | str | None: ...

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

_Workflow: TypeAlias = tuple[tuple[int, Ids], Units, Units, Ids, tuple[int, Ids, Ids]]

def first_stray_reader(workflow: _Workflow) -> list[int] | None: ...
def peak_of_workflow(workflow: _Workflow, request: Request) -> tuple[dict[str, Any], Ids]: ...
def cap_workflow(
    workflow: _Workflow, durations: Units, limit: int, limits: Limits
) -> dict[str, Any]: ...

_Pattern: TypeAlias = tuple[tuple[int, int, int], list[list[int]]]

def ultimate_pit(
    pattern: _Pattern, weights: Units, forbidden: Ids, largest: bool, limits: Limits
) -> Solution: ...
def arcs_among_cells(pattern: _Pattern, cells: Ids) -> Ids: ...
def arcs_among_nodes(graph: tuple[int, Ids], nodes: Ids) -> Ids: ...
def solve_schedule(
    graph: tuple[int, Ids],
    weights: Units,
    factors: list[int],
    rows: list[tuple[int, Ids, Units, tuple[int | None, int | None]]],
    start: Ids | None,
    request: Request,
) -> dict[str, Any]: ...
