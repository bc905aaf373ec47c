"""What all problems share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar, TypeVar

from numpy.typing import NDArray

from .._data.arrays import realigned
from .._data.labels import Labels
from .._results.result import Result
from .._solving.progress import ProgressOption

_P = TypeVar("_P", bound="Problem")


class Problem(ABC):
    """An immutable, picklable problem that was validated when it was built.

    This is the type of all problem classes, for annotations; it is not for users to extend.
    """

    #: The name in ``read`` and on the command line.
    _name: ClassVar[str]
    _result_type: ClassVar[type[Result]] = Result
    _maximize: bool = True
    #: Whether a result has a certificate of its status.
    _is_certified: ClassVar[bool] = True
    #: For the summary of a result, what was read from a table as what.
    _reading: Mapping[str, str] = MappingProxyType({})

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

    @property
    @abstractmethod
    def _exact(self) -> bool:
        """Whether no number had to be rounded."""

    @abstractmethod
    def _columns(self, positions: NDArray[Any]) -> dict[str, Any]:
        """The items at ``positions``, as the columns of a table."""

    def _reversed(self) -> Problem | None:
        """The same data in the opposite sense, if that is a problem of this class."""
        return None

    def _with(self: _P, **fields: Any) -> _P:
        """A copy in which some fields are replaced."""
        other = object.__new__(type(self))
        vars(other).update(vars(self) | fields)
        return other

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: realigned(value) for name, value in state.items()})

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_") or name in self.__dict__:
            self.__delattr__(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; build a new one")
