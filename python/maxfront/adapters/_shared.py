"""What the adapters share: a model that is built term by term, and a solve with a log."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._data.labels import Labels
from .._data.linear import Coefficients, Columns, LinearModel, Objective, RowGroup
from .._data.numbers import Number
from .._errors import printable
from .._intake import programs
from .._intake.rows import take_row_bounds
from .._problems.linear_program import program_of
from .._problems.program import IntegerProgram
from .._results.result import ProgramResult
from .._solving.progress import Progress

#: Seconds between two lines of a log in which the value has not changed.
_LOG_PERIOD = 5.0


class Builder:
    """``key`` tells the library's variables apart, since their ``==`` makes a constraint."""

    def __init__(self, key: Callable[[Any], int] = id) -> None:
        self._key = key
        self.variables: list[Any] = []
        self._positions: dict[int, int] = {}
        self._rows: list[tuple[Any, Any, Any]] = []
        self._entries: tuple[list[int], list[int], list[Any]] = [], [], []

    def column(self, variable: Any) -> int:
        if (
            position := self._positions.setdefault(self._key(variable), len(self.variables))
        ) == len(self.variables):
            self.variables.append(variable)
        return position

    def add_row(self, name: Any, terms: Iterable[tuple[Any, Any]], lower: Any, upper: Any) -> None:
        rows, columns, coefficients = self._entries
        for variable, coefficient in terms:
            if coefficient != 0:
                rows.append(len(self._rows))
                columns.append(self.column(variable))
                coefficients.append(coefficient)
        self._rows.append((name, lower, upper))

    def program(
        self,
        objective: Iterable[tuple[Any, Any]],
        constant: Any,
        maximize: bool,
        describe: Callable[[Any], tuple[str, Any, Any, bool]],
    ) -> IntegerProgram:
        """``describe`` gives a variable's name, its bounds, and whether it is an integer."""
        costs = {self.column(variable): coefficient for variable, coefficient in objective}
        names, lower, upper, integer = _unzipped(list(map(describe, self.variables)), 4)
        items = programs.column_items(Labels(names))
        bounds = (
            programs.take_column_bounds(own, name, items)
            for own, name in [(lower, "lower"), (upper, "upper")]
        )
        rows, least, most = _unzipped(self._rows, 3)
        places, owners = (np.array(own, np.int64) for own in self._entries[:2])
        matrix = RowGroup(
            "row",
            rows,
            take_row_bounds(least, most, rows),
            places,
            owners,
            _distinct(self._entries[2]),
        )
        gains = Objective(
            maximize, np.array(list(costs), np.int64), _distinct(list(costs.values())), constant
        )
        return program_of(
            LinearModel(
                Columns(names, next(bounds), next(bounds), np.array(integer, bool)), gains, [matrix]
            )
        )


def _unzipped(rows: list[Any], count: int) -> list[list[Any]]:
    return [[row[at] for row in rows] for at in range(count)]


def _distinct(numbers: list[Any]) -> Coefficients:
    codes: dict[Any, int] = {}
    each = np.array([codes.setdefault(number, len(codes)) for number in numbers], np.int64)
    return Coefficients([own.item() if isinstance(own, np.generic) else own for own in codes], each)


@dataclass(frozen=True)
class Answer:
    result: ProgramResult
    #: The status if final, ``"gap"`` if a solution is as near as was asked, or else the limit.
    end: str

    @property
    def is_done(self) -> bool:
        return self.end in ("optimal", "gap")

    def floats(self) -> list[float] | None:
        return None if self.result.values is None else list(map(float, self.result.values.tolist()))


def solve(
    program: IntegerProgram,
    log: Callable[[str], object] | None,
    absolute_gap: float | None = None,
    **options: Any,
) -> Answer:
    """With the options of a search, of which those that are ``None`` are left out."""
    last: tuple[Number | None, float] = None, 0.0

    def is_near(value: Any, bound: Any) -> bool:
        return bool(absolute_gap) and value is not None and abs(bound - value) <= absolute_gap

    def observe(progress: Progress) -> bool:
        nonlocal last
        if log and (progress.value != last[0] or progress.seconds > last[1] + _LOG_PERIOD):
            last, value = (
                (progress.value, progress.seconds),
                math.nan if progress.value is None else progress.value,
            )
            log(
                f"{progress.seconds:8.2f} s {progress.nodes:12,} nodes   "
                f"value {float(value):<16.10g} bound {float(progress.bound):.10g}"
            )
        return is_near(progress.value, progress.bound)

    if log:
        log(printable(f"maxfront is solving {program!r}"))
    given = {name: value for name, value in options.items() if value is not None}
    result = program.solve(**{"progress": observe if log or absolute_gap else False, **given})
    if log:
        log(str(result).partition("\n")[2])
    if result.status not in ("feasible", "unknown"):
        return Answer(result, result.status)
    return Answer(result, "gap" if is_near(result.value, result.bound) else result.stop_reason)
