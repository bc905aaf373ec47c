"""How the other folders reach a problem.

``data_of`` and ``name_of`` read one. They are in ``_data/problem.py``, since results need them too.
The functions here need the classes. They are functions so that the classes show users no further
names, and no code outside this folder touches a problem's private ones.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

from .._data.labels import Labels
from .._data.linear import LinearModel
from .._data.networks import Cover
from .._data.problem import ProblemData
from .._results.result import Result
from .base import Problem
from .path_cover import MinPathCover
from .peak import PeakUsage

_P = TypeVar("_P", bound=Problem)


def from_data(kind: type[_P], data: ProblemData) -> _P:
    """A problem of the class ``kind``. The data must be checked, and of the type that it holds."""
    return kind._of(data)


def linear_model_of(problem: Problem) -> LinearModel:
    """The problem as a linear model whose first columns are its items, or an ``InputError``."""
    return problem._linear_model()


def result_type_of(problem: Problem) -> type[Result]:
    return problem._result_type


def with_reversed_sense(problem: Problem) -> Problem | None:
    """The same data in the opposite sense, if that is a problem of its class."""
    return problem._reversed()


def with_reading(problem: _P, reading: Mapping[str, str]) -> _P:
    """The same with notes, for a result's summary, on what was read from a table as what."""
    return problem._with(reading=reading)


def described(problem: PeakUsage, kinds: Labels | None, unit_bytes: int | None) -> PeakUsage:
    """The same with what a file says of the kinds of its tasks, and of its unit."""
    return problem._with(kinds=kinds, unit_bytes=unit_bytes)


def with_cover(problem: MinPathCover, cover: Cover) -> MinPathCover:
    """The same graph and options, with other things for the paths to pass."""
    return problem._covering(cover)
