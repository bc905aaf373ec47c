"""What every problem holds, and the way to it.

A problem keeps all its data in one frozen object with public fields. The other folders read a
problem only through ``data_of`` and ``name_of``. The functions that make new problems, or a linear
model, are in ``_problems/interface.py``.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from numpy.typing import NDArray

from .labels import Labels
from .numbers import Number, Numbers


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ProblemData(ABC):
    """Items, of which a solution chooses some, and an objective."""

    #: A number for each item. Unless a subclass says otherwise, what the item adds to the value.
    weights: Numbers
    maximize: bool = True
    #: For the summary of a result, what was read from a table as what.
    reading: Mapping[str, str] = field(default_factory=dict)

    @property
    @abstractmethod
    def labels(self) -> Labels:
        """The items that a result's ``x`` ranges over, in order."""

    @abstractmethod
    def columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        """The items at ``positions``, as the columns of a table."""

    @property
    def exact(self) -> bool:
        """Whether no number had to be rounded."""
        return self.weights.exact

    @property
    def is_rounded(self) -> bool:
        """Whether the last digits of a search's values are noise."""
        return not self.weights.exact

    @property
    def weight_noun(self) -> str:
        """What an item's weight is called in a table or a picture."""
        return "value" if self.maximize else "cost"

    def value_of(self, units: int) -> Number:
        """A value of a search, which maximises, as one of the problem."""
        return self.weights.number(units if self.maximize else -units)


_D = TypeVar("_D", bound=ProblemData, covariant=True)


class HasData(Protocol[_D]):
    """A problem, for the layers below its class."""

    @property
    def _data(self) -> _D: ...


class _HasName(Protocol):
    @property
    def _name(self) -> str: ...


def data_of(problem: HasData[_D]) -> _D:
    """All that a problem holds, in the subclass of ``ProblemData`` that its class declares."""
    return problem._data


def name_of(problem: _HasName) -> str:
    """What a problem, or its class, is called in ``read`` and on the command line."""
    return problem._name
