"""The named techniques of a search: their switches, and what each has done."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable
from typing import Any

from .. import _core
from .._errors import InputError, shown
from .._intake.arguments import check_choice
from .._results.result import Stats, Tallies

_FIGURES = "calls", "work", "successes"


def take_disabled(disable: Any) -> list[str]:
    """One name or several, checked."""
    if type(disable) is tuple and not disable:
        return []
    if not isinstance(disable, Iterable):
        raise InputError(f"disable must be names of techniques, not {shown(disable)}")
    names = [disable] if isinstance(disable, str) else list(disable)
    for name in names:
        check_choice("a technique to disable", name, _core.techniques())
    return names


def added(first: Tallies, second: Tallies) -> Tallies:
    """The tallies of two searches together."""
    sums = {name: Counter(tally) for name, tally in first.items()}
    for name, tally in second.items():
        sums.setdefault(name, Counter()).update(tally)
    return {name: dict(tally) for name, tally in sums.items()}


def print_techniques(stats: Stats) -> None:
    """A table on standard error, with the most work first."""
    ranked = sorted(stats.techniques.items(), key=lambda each: -each[1]["work"])
    rows = [["technique", *_FIGURES]]
    rows += [[name, *(f"{tally[figure]:,}" for figure in _FIGURES)] for name, tally in ranked]
    rows += [["in all", f"{stats.nodes:,} nodes", f"{stats.work:,}", str(stats.solutions)]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *figures in rows:
        print(
            name.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), sep="  ", file=sys.stderr
        )
