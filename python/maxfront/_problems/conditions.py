"""What a problem asks of a plan, in the user's terms and as bounds of its linear model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from .._data.limits import Limit
from .._data.linear import End, LinearModel
from .._data.rows import RULE, Pair
from .._intake.programs import unused
from .._results.wording import bounds_text


@dataclass(frozen=True, eq=False)
class Condition:
    kind: Literal["limit", "rule", "block", "element"]
    name: Any
    bounds: Pair
    #: Words what some of its bounds ask for.
    wording: Callable[[Pair], str]
    limit: Limit | None = None
    #: For each of its two bounds, where the linear model states it.
    ends: tuple[Sequence[End], Sequence[End]] = (), ()

    def text(self) -> str:
        return self.wording(self.bounds)

    def without(self, side: int) -> Condition:
        lower, upper = self.bounds
        if side:
            return replace(self, bounds=(lower, None), ends=(self.ends[0], ()))
        return replace(self, bounds=(None, upper), ends=((), self.ends[1]))

    def is_among(self, rows: Collection[int]) -> bool:
        return any(row in rows for ends in self.ends for row, _ in ends)


def conditions_of(
    own: Sequence[Condition | None], limits: Sequence[Limit], model: LinearModel
) -> list[Condition]:
    """Those that ask for anything, each under a name of its own. The rows of ``model`` begin with
    one for each of ``own`` and of ``limits``."""
    found = []
    for row, condition in enumerate([*own, *map(_of_limit, limits)]):
        if condition and condition.bounds != (None, None):
            sides = enumerate(condition.bounds)
            lower, upper = (() if end is None else model.ends(row, side) for side, end in sides)
            found.append(replace(condition, ends=(lower, upper)))
    names, taken = Counter(each.name for each in found), set[Any]()
    is_shared = any(names[each.name] > 1 for each in found if each.limit is None)
    return [
        replace(
            each,
            name=unused(
                (each.kind, each.name) if is_shared and not each.limit else each.name, taken
            ),
        )
        for each in found
    ]


def _of_limit(limit: Limit) -> Condition:
    kind: Literal["limit", "rule"] = "rule" if limit.group.is_rule else "limit"
    return Condition(kind, limit.name, limit.bounds, partial(_worded, limit), limit)


def _worded(limit: Limit, bounds: Pair) -> str:
    if limit.group.is_rule:
        return limit.group.name(limit.row).removeprefix(RULE)
    return f"{limit.caption} is {bounds_text(bounds)}"
