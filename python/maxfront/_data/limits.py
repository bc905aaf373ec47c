"""What the problems with linear rows share: their limits, and how a plan stands against them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple, TypeVar

from numpy.typing import NDArray

from .._errors import InputError, listed, shown
from .numbers import Number, reported
from .problem import ProblemData
from .rows import Pair, Rows
from .source import SourceTable

#: The share of a computed total within which it is at its limit.
_NOISE = 1e-12

_D = TypeVar("_D", bound="RowData")


class Limit(NamedTuple):
    """One row, as the user has stated it."""

    #: What an argument calls it.
    name: Any
    #: What a table or a picture calls it.
    caption: str
    group: Rows
    row: int

    @property
    def bounds(self) -> Pair:
        return self.group.bounds[self.row]

    def reported(self, number: Number) -> Number:
        return reported(number, self.group.numbers.kind)


class Use(NamedTuple):
    """How a plan stands against a limit. The numbers are exact, unless the row was computed."""

    limit: Limit
    total: Number
    #: What the limit before it has left, which adds to its upper bound.
    carried: Number
    #: How far the total is within the lower and the upper bound.
    rooms: Pair
    #: For each unit by which it is missed, if it may be.
    price: Number | None

    @property
    def slack(self) -> Number | None:
        rooms = [room for room in self.rooms if room is not None]
        return max(0, min(rooms)) if rooms else None

    @property
    def missed(self) -> Number:
        return 0 if self.price is None else -sum(min(0, room or 0) for room in self.rooms)


def caption_of(label: Any) -> str:
    return ": ".join(map(str, label)) if isinstance(label, tuple) else str(label)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RowData(ProblemData):
    """A limit goes by its position among the rows of all ``groups``."""

    #: The fields that hold its rows, in order.
    row_fields: ClassVar[tuple[str, ...]] = ("constraints",)
    #: What a problem has that is not plain.
    extras: ClassVar[str] = "penalty or carry"

    constraints: list[Rows]
    #: For each limit that may be missed, the price of a unit.
    penalties: Mapping[int, Number] = field(default_factory=dict)
    #: Chains of limits. What is left of the upper bound of one passes on to the next.
    carry: Sequence[Sequence[int]] = ()
    source: SourceTable | None = None

    @property
    def groups(self) -> list[Rows]:
        return [group for name in self.row_fields for group in getattr(self, name)]

    @property
    def is_plain(self) -> bool:
        """Whether its class's own search takes it. Any other is searched as an integer program."""
        return not (self.penalties or self.carry)

    @property
    def exact(self) -> bool:
        are_typed = float not in map(type, self.penalties.values())
        return are_typed and self.weights.exact and all(group.exact for group in self.groups)

    def limit_names(self) -> list[tuple[Any, str]]:
        """The name and the caption of each limit."""
        labels = (group.label(row) for group in self.groups for row in range(len(group)))
        return [(label, caption_of(label)) for label in labels]

    @cached_property
    def limits(self) -> list[Limit]:
        places = ((group, row) for group in self.groups for row in range(len(group)))
        return [Limit(*a, *b) for a, b in zip(self.limit_names(), places, strict=True)]

    def limit_at(self, name: Any, argument: str) -> int:
        """The position of the limit that has this name, or else this caption."""
        own = {at: limit for at, limit in enumerate(self.limits) if not limit.group.is_rule}
        found = [at for at, limit in own.items() if limit.name == name]
        found += [at for at, limit in own.items() if limit.caption == name]
        if not found:
            known = listed((limit.name for limit in own.values()), most=20)
            cause = f"the limits are on {known}" if known else "the problem has none"
            raise InputError(f"{argument} names {shown(name)}, which has no limit; {cause}")
        return found[0]

    def with_limit(self: _D, name: Any) -> _D:
        """The same with a row for a limit that is known by its name, and has not been stated."""
        return self

    def with_bounds(self: _D, at: int, bounds: Pair) -> _D:
        """The same with other bounds for one limit."""
        _, _, changed, row = self.limits[at]
        fields: dict[str, Any] = {
            name: [
                own
                for group in getattr(self, name)
                for own in (group.with_bounds(row, bounds) if group is changed else [group])
            ]
            for name in self.row_fields
        }
        return replace(self, **fields)

    def uses(self, levels: NDArray[Any]) -> list[Use]:
        """For each limit. Nothing is left of one that is exceeded."""
        totals = [total for group in self.groups for total in group.activities(levels)]

        def use(at: int, carried: Number | None) -> Use:
            """``None`` is what a limit without an upper bound leaves."""
            (lower, upper), total = self.limits[at].bounds, totals[at]
            rooms = (
                None if lower is None else total - lower,
                None if upper is None or carried is None else upper + carried - total,
            )
            return Use(self.limits[at], total, carried or 0, rooms, self.penalties.get(at))

        uses = [use(at, 0) for at in range(len(totals))]
        for before, at in (link for chain in self.carry for link in pairwise(chain)):
            left = uses[before].rooms[1]
            uses[at] = use(at, left and max(0, left))
        return uses

    def binding(self, levels: NDArray[Any], uses: list[Use]) -> list[bool]:
        """Which limits hold a plan back. Here, those that it meets exactly or misses."""
        return [
            use.slack is not None
            and use.slack <= (0 if use.limit.group.exact else abs(_NOISE * use.total))
            for use in uses
        ]

    def penalty(self, levels: NDArray[Any]) -> Number:
        """What a plan pays for all that it misses."""
        return sum(use.missed * use.price for use in self.uses(levels) if use.price)

    def net_value(self, levels: NDArray[Any]) -> Number:
        paid = self.penalty(levels) * (-1 if self.maximize else 1)
        return reported(self.weights.times(levels) + paid, self.weights.kind)
