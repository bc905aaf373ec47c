"""The items, values and resource rows of a variant model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._data.labels import Labels
from .._data.numbers import Numbers
from .._data.rows import Rows
from .attributes import NO_ATTRIBUTES
from .libraries import is_instance
from .rows import Terms, make_rows, take_row_bounds
from .weights import Items, take_objective

#: What a message calls the row of a resource.
RESOURCE_ROW = "the limit on resource {}"


def variant_items(count: int, *arguments: Any) -> Items:
    """The variants, named by the index of the first pandas argument if that has no repeats."""
    indexed = (a.index for a in arguments if is_instance(a, "pandas", "Series", "DataFrame"))
    index = next(indexed, None)
    if index is not None and len(index) == count and index.is_unique:
        return Items("variant", Labels(index.tolist()), NO_ATTRIBUTES, whole="model")
    return Items("variant", Labels(range(count)), NO_ATTRIBUTES, index=index, whole="model")


def take_values(value: Any, items: Items, maximize: Any) -> Numbers:
    return take_objective(value, "value", items, maximize)


def resource_rows(
    matrix: list[Terms], keys: Sequence[Any], lower: Any, upper: Any, labels: Labels
) -> list[Rows]:
    names, bounds = [(key,) for key in keys], take_row_bounds(lower, upper, keys)
    return make_rows(matrix, RESOURCE_ROW, names, bounds, labels)
