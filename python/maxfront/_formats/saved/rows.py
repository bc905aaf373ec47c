"""Linear rows as JSON objects, and back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._data.labels import Labels
from ..._data.rows import RowBound, Rows
from ..._intake.rows import Terms, make_rows, take_row_bounds
from .fields import Fields
from .values import saved_bound, saved_label, saved_numbers


def saved_bounds(bounds: tuple[RowBound, RowBound]) -> dict[str, Any]:
    named = zip(["lower", "upper"], bounds, strict=True)
    return {key: saved_bound(bound) for key, bound in named if bound is not None}


def saved_rows(groups: Sequence[Rows], with_labels: bool = True) -> list[dict[str, Any]]:
    rows = []
    for group in groups:
        items, coefficients = group.items.tolist(), saved_numbers(group.numbers)
        for row, span in enumerate(group.spans()):
            terms = {"items": items[span], "coefficients": coefficients[span]}
            label = (
                {"label": saved_label(group.label(row))} if with_labels and group.is_named else {}
            )
            rows.append({"name": group.name(row)} | label | saved_bounds(group.bounds[row]) | terms)
    return rows


def loaded_rows(fields: Fields, key: str, labels: Labels) -> list[Rows]:
    groups = []
    for at, row in enumerate(fields.objects(key)):
        name, items = row.take("name", str, f"{key}[{at}]"), row.positions("items", len(labels))
        if len(np.unique(items)) < len(items):
            row.refuse("items", f"has {Counter(items.tolist()).most_common(1)[0][0]} twice")
        values = np.array(row.numbers("coefficients", len(items)), object)
        bounds = take_row_bounds([row.number("lower")], [row.number("upper")], [name])
        label = (row.label("label"),) if row.has("label") else ()
        row.check_all_taken()
        title = name.replace("{", "{{").replace("}", "}}")
        terms = Terms([0, len(items)], items, values)
        groups += make_rows([terms], title, [label], bounds, labels, is_named=bool(label))
    return groups
