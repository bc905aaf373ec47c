"""How a summary words limits, and what a wish costs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

from .._data.limits import RowData, Use
from .._data.numbers import Number
from .._data.rows import Pair
from .._errors import one_line, printable, shown, wrapped

#: The most labels in a list of what changes.
_MOST_CHANGES = 40


def summary_of(title: str, rows: Mapping[str, object]) -> str:
    """A value may have several lines, and one that is ``None`` is left out."""
    lines = (
        f"  {name:<9}{value}".replace("\n", f"\n{'':11}")
        for name, value in rows.items()
        if value is not None
    )
    return printable("\n".join([title, *lines]))


def figure(number: Number) -> str:
    """Whole, or with up to twelve digits."""
    return str(int(number)) if Fraction(number).denominator == 1 else f"{float(number):.12g}"


def bounds_text(bounds: Pair) -> str:
    lower, upper = (None if own is None else figure(own) for own in bounds)
    if lower is None or upper is None:
        return f"at least {lower}" if lower else f"at most {upper}" if upper else "any amount"
    return f"exactly {lower}" if lower == upper else f"from {lower} to {upper}"


def use_text(use: Use) -> str:
    """As in ``660, at most 700 and 20 carried over, 60 to spare``."""
    text = f"{figure(use.total)}, {bounds_text(use.limit.bounds)}"
    if use.carried:
        text += f" and {figure(use.carried)} carried over"
    if use.missed:
        paid = figure(use.missed * (use.price or 0))
        return f"{text}, missed by {figure(use.missed)} for a penalty of {paid}"
    return f"{text}, {figure(use.slack)} to spare" if use.slack else text


def binding_lines(data: RowData, levels: NDArray[Any]) -> str | None:
    uses = data.uses(levels)
    each = zip(uses, data.binding(levels, uses), strict=True)
    binding = [use for use, binds in each if binds and not use.limit.group.is_rule]
    return "\n".join(f"{one_line(use.limit.caption)}: {use_text(use)}" for use in binding) or None


@dataclass(frozen=True)
class WhyNot:
    """How the best plan with an item differs from the plan that was asked."""

    label: Any
    #: How much worse its value is; ``None`` without a plan.
    cost: Number | None
    dropped: list[Any]
    added: list[Any]
    #: Whether no better plan has the item, or none at all.
    is_proved: bool

    @property
    def verdict(self) -> str:
        if self.cost is None:
            return "no plan has it" if self.is_proved else "no plan with it was found"
        if not (self.added or self.dropped):
            return "the plan has it already"
        if self.cost < 0:
            return f"it gains {figure(-self.cost)}"
        return f"it costs {figure(self.cost)}{' at most' * (not self.is_proved)}"

    def lines(self) -> dict[str, object]:
        drops, adds = (
            wrapped(list(map(shown, own)), _MOST_CHANGES) or None
            for own in (self.dropped, self.added)
        )
        return {"why not": f"{shown(self.label)}: {self.verdict}", "drops": drops, "adds": adds}
