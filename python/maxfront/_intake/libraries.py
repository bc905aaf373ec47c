"""Recognises other libraries' objects without importing those libraries."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Whether ``value`` belongs to one of the named classes of ``module``.

    If the module has not been imported, nothing can belong to them.
    """
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, c, ()) for c in classes))


def is_frame(value: object) -> bool:
    return is_instance(value, "pandas", "DataFrame") or is_instance(value, "polars", "DataFrame")


def is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def series_values(series: Any) -> NDArray[Any]:
    """A pandas or polars column as an array, with no integer turned into a float on the way."""
    if str(series.dtype) in ("Int128", "UInt128"):
        return np.array(series.to_list(), object)
    if hasattr(series.dtype, "numpy_dtype") and not series.hasnans:
        return np.asarray(series.to_numpy(series.dtype.numpy_dtype))
    if str(series.dtype).lower().startswith(("int", "uint")) and _has_gaps(series):
        return np.array(series.to_list(), object)
    return np.asarray(series.to_numpy())


def _has_gaps(series: Any) -> bool:
    return bool(series.hasnans if hasattr(series, "hasnans") else series.null_count())
