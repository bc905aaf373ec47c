"""What the scatter plots of a report show."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Plot:
    caption: str
    #: The column along the bottom, and the title of the side.
    x: str
    y: str
    #: The column of each series. A published one is called ``published_`` and its name.
    series: Mapping[str, str]
    logarithmic: bool = False

    def points(self, rows: Sequence[Mapping[str, Any]]) -> dict[str, list[tuple[float, float]]]:
        """Of each series, from the rows that have numbers for it."""

        def of(column: str) -> list[tuple[float, float]]:
            pairs: list[Any] = [(row.get(self.x), row.get(column)) for row in rows]
            numbers = (pair for pair in pairs if all(isinstance(v, int | float) for v in pair))
            return [(x, y) for x, y in numbers if y > 0 or not self.logarithmic]

        return {name: of(column) for name, column in self.series.items()}
