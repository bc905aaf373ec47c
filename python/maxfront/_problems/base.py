"""What all problems share. Their private names are for this folder; see ``interface.py``."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from .._data.arrays import realigned
from .._data.labels import Labels
from .._data.linear import LinearModel
from .._data.problem import ProblemData
from .._errors import InputError
from .._results.result import Result
from .._solving.progress import ProgressOption

if TYPE_CHECKING:
    from .program import IntegerProgram

_P = TypeVar("_P", bound="Problem")


class Problem(ABC):
    """An immutable, picklable problem that was validated when it was built.

    This is the type of all problem classes, for annotations; it is not for users to extend.
    """

    #: The name in ``read`` and on the command line.
    _name: ClassVar[str]
    _result_type: ClassVar[type[Result]] = Result
    #: All that the problem holds. Each class declares its own subclass.
    _data: ProblemData

    @property
    @abstractmethod
    def labels(self) -> Labels:
        """The items that a result's ``x`` ranges over, in order."""

    @abstractmethod
    def solve(
        self,
        method: str = "auto",
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> Result:
        """Finds an optimum and proves it."""

    def to_dict(self) -> dict[str, Any]:
        """All its data as plain JSON values, as ``write`` saves them; see ``docs/format.md``."""
        from .._formats.saved import document_of  # which knows every class, and so this one

        return document_of(self)

    def to_program(self, constraints: Any = ()) -> IntegerProgram:
        """The same problem as an ``IntegerProgram``, with further ``constraints`` on its items.

        The items are its first columns, under their labels. Flows and path covers have none.
        """
        from .linear_program import program_of  # which builds on this class

        return program_of(self._linear_model(), self._data, constraints)

    def _reversed(self) -> Problem | None:
        """The same data in the opposite sense, if that is a problem of this class."""
        return None

    def _linear_model(self) -> LinearModel:
        """The problem as a linear model, whose first columns are its items."""
        raise InputError(
            f"a {type(self).__name__} has no integer program, and can only be saved as JSON"
        )

    @classmethod
    def _of(cls: type[_P], data: ProblemData) -> _P:
        """From data that has been checked."""
        problem = object.__new__(cls)
        problem._data = data
        return problem

    def _with(self: _P, **fields: Any) -> _P:
        """A copy in whose data some fields are replaced."""
        return self._of(replace(self._data, **fields))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: realigned(value) for name, value in state.items()})

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_") or name in self.__dict__:
            self.__delattr__(name)
        self.__dict__[name] = value

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; build a new one")
