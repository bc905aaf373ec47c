"""The user's names for items, which solvers know only by position."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from .._errors import listed, shown


class Labels(Sequence[Any]):
    """A read-only sequence that equals any list or tuple of the same labels."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self._labels = labels

    def take(self, positions: NDArray[Any]) -> list[Any]:
        """The labels at an array of positions."""
        if isinstance(self._labels, range):
            labels: list[Any] = (positions.astype(np.int64) + self._labels.start).tolist()
            return labels
        return list(map(self._labels.__getitem__, positions.tolist()))

    def where(self, mask: NDArray[np.bool_]) -> list[Any]:
        """The labels at which ``mask`` is true."""
        return self.take(np.flatnonzero(mask))

    def path_text(self, path: Sequence[int] | NDArray[Any]) -> str:
        """A path for a message, without the middle of a long one."""
        ends = [path] if len(path) <= 12 else [path[:6], path[-6:]]
        return " -> ... -> ".join(" -> ".join(shown(self[int(v)]) for v in end) for end in ends)

    def positions(self) -> dict[Any, int]:
        """Each label's position."""
        return dict(zip(self, range(len(self)), strict=True))

    def are_positions(self) -> bool:
        """Whether it is known without a search that each label is its own position."""
        return self._labels == range(len(self))

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        if start or stop is not None:
            return super().index(value, start, len(self) if stop is None else stop)
        return self._labels.index(value)

    def __len__(self) -> int:
        return len(self._labels)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._labels)

    @overload
    def __getitem__(self, index: int) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> list[Any]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return self.take(np.arange(*index.indices(len(self))))
        return self._labels[index]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Labels | list | tuple | range):
            return list(self) == list(other)
        return NotImplemented

    def __repr__(self) -> str:
        return f"<{len(self)} labels: {listed(self) or 'none'}>"


class LazyLabels(Labels):
    """Texts of which a million are only made when one is needed."""

    def __init__(self, count: int, make: Callable[[], list[str]]) -> None:
        self._count, self._make = count, make

    @cached_property
    def _labels(self) -> list[str]:  # type: ignore[override]
        return self._make()

    def __len__(self) -> int:
        return self._count

    def are_positions(self) -> bool:
        return False

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self._labels,)


class _Arcs(Sequence[Hashable]):
    """Makes the label of an arc when it is asked for."""

    def __init__(self, nodes: Labels, ends: NDArray[Any], keys: Labels | None) -> None:
        self.nodes, self.ends, self.keys = nodes, ends, keys

    def take(self, positions: NDArray[Any]) -> list[Any]:
        columns = [self.nodes.take(ends) for ends in self.ends[positions].T]
        if self.keys is not None:
            columns.append(self.keys.take(positions))
        return list(zip(*columns, strict=True))

    def __len__(self) -> int:
        return len(self.ends)

    def __iter__(self) -> Iterator[Hashable]:
        for start in range(0, len(self), _BATCH):
            yield from self.take(np.arange(start, min(start + _BATCH, len(self))))

    def __getitem__(self, index: Any) -> Any:
        return self.take(np.array([range(len(self))[index]]))[0]


#: Labels made at a time: enough to hide NumPy's overhead, and few enough for a short look.
_BATCH = 4096


class ArcLabels(Labels):
    """Arcs as ``(tail, head)``, or ``(tail, head, key)`` where they have keys."""

    _labels: _Arcs

    def __init__(self, nodes: Labels, ends: NDArray[Any], keys: Labels | None) -> None:
        super().__init__(_Arcs(nodes, ends, keys))

    def take(self, positions: NDArray[Any]) -> list[Any]:
        return self._labels.take(positions)
