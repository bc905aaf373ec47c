"""Names and exact numbers as the words of a file."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._data.linear import Coefficients, RowGroup

Ends: TypeAlias = list[Fraction | None]

_LONGEST_NAME = 60
#: More digits than any exact number has, and more powers of ten.
_EXACT = Context(prec=400)


@dataclass(frozen=True)
class Spelling:
    """What a format takes for a name."""

    #: Characters that become an underscore.
    odd: re.Pattern[str]
    #: Whole names that need a word in front.
    reserved: re.Pattern[str]

    def names(self, labels: Iterable[Any], noun: str, taken: set[str]) -> list[str]:
        """One word for each label, not ``taken`` yet. Numbers get the ``noun`` in front."""
        names = []
        for at, label in enumerate(labels):
            text = "_".join(map(str, label)) if isinstance(label, tuple) else str(label)
            name = self.odd.sub("_", text)[:_LONGEST_NAME]
            if (
                not (isinstance(label, str) or name[:1].isalpha())
                or not name
                or self.reserved.fullmatch(name)
            ):
                name = f"{noun}{'_' * name[:1].isalpha()}{name}"
            while name in taken:
                name += f"_{at}"
            taken.add(name)
            names.append(name)
        return names


def in_decimals(group: RowGroup) -> tuple[NDArray[Any], list[Ends]]:
    """The text of each coefficient, and the bounds, multiplied until their decimals end."""
    bounds = [[None if end is None else fraction(end) for end in pair] for pair in group.bounds]
    given = [Fraction(group.coefficients.unit), *(end for pair in bounds for end in pair if end)]
    factor = math.lcm(*{_beyond_decimal(number) for number in given})
    scaled = [[None if end is None else end * factor for end in pair] for pair in bounds]
    return texts(group.coefficients, factor), scaled


def fraction(number: Any) -> Fraction:
    """A float counts as its shortest decimal."""
    return Fraction(str(number)) if isinstance(number, float | np.floating) else Fraction(number)


def _beyond_decimal(number: Fraction) -> int:
    """The least factor after which its decimals end."""
    return number.denominator // math.gcd(number.denominator, 10 ** number.denominator.bit_length())


def decimal(number: Fraction) -> str:
    """Exact if its decimals end, and otherwise the nearest float."""
    if number.denominator == 1:
        return str(number.numerator)
    if _beyond_decimal(number) > 1:
        return repr(float(number))
    return str(_EXACT.divide(Decimal(number.numerator), Decimal(number.denominator)))


def texts(coefficients: Coefficients, factor: int = 1) -> NDArray[Any]:
    unit = factor * coefficients.unit
    distinct = [decimal(fraction(value) * unit) for value in coefficients.values]
    each: NDArray[Any] = np.array(distinct, object)[coefficients.codes]
    return each
