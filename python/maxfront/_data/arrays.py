"""The kinds of array that cross into Rust."""

from dataclasses import is_dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core

Mask: TypeAlias = NDArray[np.bool_]
Ids: TypeAlias = NDArray[np.uint32]
#: Exact integers: ``int64``, or Python integers in an object array where that is too narrow.
Units: TypeAlias = NDArray[Any]

_Array = TypeVar("_Array", bound=NDArray[Any])
#: Fewer numbers than this share their pages with others.
_SMALL = 4096


def frozen(array: _Array) -> _Array:
    """Makes ``array`` read-only, and returns it."""
    array.setflags(write=False)
    return array


def private_copy(array: NDArray[Any], dtype: type[np.uint32 | np.int64]) -> NDArray[Any]:
    """A read-only copy in C order.

    A large one's memory comes from the core's allocator, which keeps pages between solves. The
    system's hands them back, and fetching them again takes a third of a short solve.
    """
    if array.size < _SMALL:
        return frozen(np.array(array, dtype, order="C"))
    words = _core.zeros(-(-array.size * np.dtype(dtype).itemsize // 8))
    copy = words.view(dtype)[: array.size].reshape(array.shape)
    np.copyto(copy, array, casting="unsafe")
    return frozen(copy)


def greatest(array: NDArray[Any]) -> int:
    """Of some integers. On few, ``max`` takes five times as long."""
    return int(array.item(array.argmax()) if array.size < _SMALL else array.max())


def realigned(value: Any) -> Any:
    """``value`` with a copy of each array that the core could not borrow, also within dataclasses.

    An array that was unpickled from a network's buffer may start at any byte.
    """
    if isinstance(value, np.ndarray):
        is_aligned = value.ctypes.data % value.dtype.alignment == 0
        return frozen(value if is_aligned else value.copy())
    if type(value) in (list, tuple):
        return type(value)(map(realigned, value))
    if is_dataclass(value) and type(value).__module__.startswith("maxfront."):
        vars(value).update({name: realigned(each) for name, each in vars(value).items()})
    return value


NO_IDS: Ids = frozen(np.empty(0, np.uint32))
