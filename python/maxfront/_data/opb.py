"""What OPB needs of a program, and says of it. The core writes the text."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from .. import _core
from .._errors import InputError, shown
from .columns import is_infinite, listed_bounds
from .programs import ProgramData


def opb_text(data: ProgramData) -> str:
    check_columns(data, "OPB", "save it as MPS or LP")
    with data.faults_named():
        return _core.program_opb(data.core(data.objective.gains(data.maximize)), comments_on(data))


def check_columns(data: ProgramData, taker: str, way_out: str, *, has_steps: bool = False) -> None:
    """If it ``has_steps``, a continuous column counts as so many of those. One that is fixed at a
    whole number is an integer anyway."""
    are_fit = data.is_integer | has_steps
    lower, upper = (own[~data.is_integer] for own in data.whole_bounds)
    are_fit[~data.is_integer] |= (lower == upper) & np.array([own == 1 for own in data.steps], bool)
    for ends in data.whole_bounds:
        is_float = ends.dtype != object
        are_fit &= (
            np.isfinite(ends) if is_float else [not is_infinite(own) for own in listed_bounds(ends)]
        )
    for column in np.flatnonzero(~are_fit)[:1].tolist():
        fault = "lacks one" if has_steps or data.is_integer[column] else "is continuous"
        raise InputError(
            f"{taker} takes only integer columns with both bounds, and {shown(data.names[column])} "
            f"{fault}; {way_out}"
        )


def comments_on(data: ProgramData) -> tuple[str, list[str]]:
    """They lead back from the file's value and variables to the program's."""
    best, sign = ("greatest", -1) if data.maximize else ("least", 1)
    names = list(map(ascii, data.names))
    for column, step in zip(np.flatnonzero(~data.is_integer).tolist(), data.steps, strict=True):
        names[column] += f" / ({step})" * (step != 1)
    return f"The {best} value is {sign * Fraction(data.objective.unit)}", names
