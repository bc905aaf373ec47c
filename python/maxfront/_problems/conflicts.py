"""A set partitioning as a vertex packing of its conflict graph."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._data.arrays import frozen
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.numbers import Numbers, as_units
from .._data.sets import Family
from .._errors import InputError
from .._solving.run import Limits
from .packing import VertexPacking

#: The searches on the graph then take about 2 GB.
_MOST_CONFLICTS = 20_000_000


class ConflictPacking:
    """A set weighs its gain and a reward for each element, which makes partitions the heaviest."""

    def __init__(self, family: Family, gains: Numbers, limits: Limits) -> None:
        edges = _core.set_conflicts(family.core, _MOST_CONFLICTS, limits)
        if edges is None:
            raise InputError(
                f"more than {_MOST_CONFLICTS:,} pairs of sets share an element, which is too many "
                "for the reduction to an antichain; use the method 'auto'"
            )
        sizes, units = family.sizes(), gains.units.astype(object)
        magnitudes = np.abs(units)
        largest = sorted(magnitudes[sizes > 0], reverse=True)[: len(family.elements)]
        #: No packing gains or loses more than this.
        self.span: int = sum(largest) + sum(magnitudes[sizes == 0])
        reward = 2 * self.span + 1
        #: The rewards of a partition.
        self.offset = reward * len(family.elements)
        weights = (units + sizes.astype(object) * reward).tolist()
        if sum(map(abs, weights)) > _core.MAX_TOTAL:
            raise InputError("the costs are too large for the reduction to an antichain")
        graph = Graph(Labels(range(len(weights))), frozen(edges))
        self.packing = VertexPacking(graph, Numbers(as_units(weights), infinite=gains.infinite))

    def gain(self, weight: int | None) -> int | None:
        """That of a partition of this weight, or ``None`` if none is so light."""
        return None if weight is None or weight < self.offset - self.span else weight - self.offset
