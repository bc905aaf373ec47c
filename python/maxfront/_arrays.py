"""The kinds of array that cross into Rust."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Mask: TypeAlias = NDArray[np.bool_]
Ids: TypeAlias = NDArray[np.uint32]
#: Exact integers: ``int64``, or Python integers in an object array where that is too narrow.
Units: TypeAlias = NDArray[Any]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Makes ``array`` read-only, and returns it."""
    array.flags.writeable = False
    return array


NO_IDS: Ids = frozen(np.empty(0, np.uint32))
