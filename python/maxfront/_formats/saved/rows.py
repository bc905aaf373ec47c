"""Linear rows as JSON objects, and back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._data.labels import Labels
from ..._data.rows import Rows, Side
from ..._intake.rows import Terms, make_rows, take_both_sides
from .fields import Fields
from .values import saved_numbers, saved_side


def saved_sides(sides: tuple[Side, Side]) -> dict[str, Any]:
    named = zip(["lower", "upper"], sides, strict=True)
    return {key: saved_side(side) for key, side in named if side is not None}


def saved_rows(groups: Sequence[Rows]) -> list[dict[str, Any]]:
    rows = []
    for group in groups:
        items, coefficients = group.items.tolist(), saved_numbers(group.numbers)
        for row, span in enumerate(group.spans()):
            terms = {"items": items[span], "coefficients": coefficients[span]}
            rows.append({"name": group.name(row)} | saved_sides(group.sides[row]) | terms)
    return rows


def loaded_rows(fields: Fields, key: str, labels: Labels) -> list[Rows]:
    groups = []
    for at, row in enumerate(fields.objects(key)):
        name, items = row.take("name", str, f"{key}[{at}]"), row.positions("items", len(labels))
        if len(np.unique(items)) < len(items):
            row.refuse("items", f"has {Counter(items.tolist()).most_common(1)[0][0]} twice")
        values = np.array(row.numbers("coefficients", len(items)), object)
        sides = take_both_sides([row.number("lower")], [row.number("upper")], [name])
        row.check_all_taken()
        title = name.replace("{", "{{").replace("}", "}}")
        groups += make_rows([Terms([0, len(items)], items, values)], title, [()], sides, labels)
    return groups
