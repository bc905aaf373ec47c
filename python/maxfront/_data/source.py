"""The table that a problem was read from, kept so that an answer can be shown in it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .labels import Labels


@dataclass(frozen=True, eq=False)
class SourceTable:
    headings: list[str]
    #: For each column, the text of each row.
    texts: list[Labels]
    #: For each column of numbers, by its position, those of its rows. NaN is any other cell.
    numbers: dict[int, NDArray[np.float64]]
    #: The item that each row is about.
    items: NDArray[Any]
