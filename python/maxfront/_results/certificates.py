"""Proofs that ``verify`` can check. ``docs/results.md`` says what each one shows."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from numpy.typing import NDArray

from .. import _core
from .._data.arrays import Ids, Units, frozen
from .._data.graph import Graph
from .._data.labels import Labels
from .._data.numbers import Numbers, added


@dataclass(frozen=True, eq=False, repr=False)
class FlowCertificate:
    """A flow on the arcs that bounds every solution.

    The solver leaves it on few arcs, and it is spread over all of them on first use.
    """

    _graph: Graph
    _numbers: Numbers
    #: The ends of the arcs that have an amount, or ``None`` if each arc has one.
    _arcs: Ids | None
    _amounts: Units
    #: What each arc carries beside its amount.
    _base: Units | None = None

    @cached_property
    def flow(self) -> NDArray[Any]:
        """The flow in arc order, in the same kind of number as the value."""
        return frozen(self._numbers.array(self.units))

    @cached_property
    def units(self) -> Units:
        """The flow as exact integer multiples of ``unit``."""
        units = self._amounts
        if self._arcs is not None:
            units = _core.flow_per_arc(
                self._graph.core, (len(self._graph.nodes), self._arcs), units
            )
        return frozen(units if self._base is None else added(self._base, units))

    @property
    def unit(self) -> Fraction:
        """What one of ``units`` is worth."""
        return Fraction(self._numbers.unit)

    def __repr__(self) -> str:
        return f"<FlowCertificate on {len(self._graph.arcs):,} arcs>"


@dataclass(frozen=True, eq=False, repr=False)
class NodeCertificate:
    """Nodes that prove a result: a path, in its order, or a set."""

    _labels: Labels
    _positions: NDArray[Any]

    @cached_property
    def nodes(self) -> list[Any]:
        """The nodes, under the user's labels."""
        return self._labels.take(self._positions)

    def __repr__(self) -> str:
        return f"<NodeCertificate of {len(self._positions):,} nodes>"


@dataclass(frozen=True, eq=False, repr=False)
class PitCertificate:
    """A flow that bounds every pit of a block model, on the few arcs that carry any."""

    _numbers: Numbers
    #: A row for each: the required cell and the one that requires it, counted in C order.
    arcs: Ids
    #: Their flow as exact integer multiples of ``unit``.
    units: Units

    @cached_property
    def flow(self) -> NDArray[Any]:
        """Their flow, in the same kind of number as the value."""
        return frozen(self._numbers.array(self.units))

    @property
    def unit(self) -> Fraction:
        """What one of ``units`` is worth."""
        return Fraction(self._numbers.unit)

    def __repr__(self) -> str:
        return f"<PitCertificate on {len(self.arcs):,} arcs>"


Certificate: TypeAlias = FlowCertificate | NodeCertificate | PitCertificate
