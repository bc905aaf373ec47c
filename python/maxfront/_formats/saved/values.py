"""Labels and numbers as JSON values, and back."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID

import numpy as np

from ..._data.labels import Labels
from ..._data.numbers import Numbers
from ..._data.rows import RowBound
from ..._errors import InputError, shown
from ..._intake.graphs import MAX_IMPLIED_NODES
from ..._intake.numbers import FINITE, exact_numbers

#: A decimal of this many digits is the same number as its float, wherever its point is.
_TYPED_DIGITS = 12
#: Far enough below Python's recursion limit that any program can read the file again.
_MOST_DEPTH = 100
_EXACT = re.compile(r"[-+]?(\d+/0*[1-9]\d*|inf|(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,9})?)", re.ASCII)


def saved_numbers(numbers: Numbers, infinity: float = math.inf) -> list[Any]:
    """Values that are scaled to the same numbers, of the same kind and as exact."""
    if numbers.kind is int:
        values = numbers.take(np.arange(len(numbers))).tolist()
        values = values if numbers.exact else list(map(int, values))
    elif numbers.kind is float and (not numbers.exact or _floats_are_exact(numbers)):
        values = numbers.floats().tolist()
    else:
        values = list(map(_saved_exact, numbers.given()))
    for at in numbers.infinite.tolist():
        values[at] = str(infinity)
    return list(values)


def _floats_are_exact(numbers: Numbers) -> bool:
    try:
        again = exact_numbers(numbers.floats(), FINITE, str)
    except InputError:
        return False
    old, new = numbers.units, again.units
    if again.unit != numbers.unit:
        ratio = Fraction(numbers.unit) / again.unit
        old, new = old.astype(object) * ratio.numerator, new.astype(object) * ratio.denominator
    return again.exact and np.array_equal(old, new)


def _saved_exact(number: Decimal | Fraction) -> float | str:
    if not isinstance(number, Decimal):
        return f"{number.numerator}/{number.denominator}"
    is_short = len(number.as_tuple().digits) <= _TYPED_DIGITS and abs(number.adjusted()) < 300
    return float(number) if is_short else str(number)


def saved_bound(bound: RowBound) -> Any:
    if not isinstance(bound, Fraction):
        return str(bound) if bound in (math.inf, -math.inf) else bound
    is_decimal = abs(bound) < 10**_TYPED_DIGITS and Fraction(f"{float(bound):.12g}") == bound
    return float(bound) if is_decimal else _saved_exact(bound)


def loaded_number(value: Any) -> Any:
    """Raises ``ValueError`` if ``value`` stands for no number."""
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return value
    if not (isinstance(value, str) and _EXACT.fullmatch(value)):
        raise ValueError
    return float(value) if "inf" in value else Fraction(value) if "/" in value else Decimal(value)


def _timedelta(text: str) -> dt.timedelta:
    return dt.timedelta(microseconds=int(text))


#: The labels that are saved as ``{tag: text}``: their type, and the ways there and back.
_TAGS: dict[str, tuple[type, Callable[[Any], str], Callable[[str], Any]]] = {
    "datetime": (dt.datetime, dt.datetime.isoformat, dt.datetime.fromisoformat),
    "date": (dt.date, dt.date.isoformat, dt.date.fromisoformat),
    "time": (dt.time, dt.time.isoformat, dt.time.fromisoformat),
    "microseconds": (dt.timedelta, lambda span: str(span // _timedelta("1")), _timedelta),
    "datetime64": (np.datetime64, str, np.datetime64),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "uuid": (UUID, str, UUID),
    "number": (Fraction, _saved_exact, loaded_number),  # type: ignore[dict-item]
}


def saved_labels(labels: Labels, mentions: int = 0) -> int | list[Any]:
    """Their count, if they are their own positions and a reader would trust it."""
    is_count = labels.are_positions() and len(labels) <= mentions + MAX_IMPLIED_NODES
    return len(labels) if is_count else list(map(saved_label, labels))


def saved_label(label: Any, depth: int = 0) -> Any:
    if label is None or type(label) in (str, int, bool):
        return label
    if isinstance(label, tuple | frozenset):
        if depth == _MOST_DEPTH:
            raise InputError("a label is nested too deeply to be saved")
        parts = [saved_label(part, depth + 1) for part in label]
        return parts if isinstance(label, tuple) else {"frozenset": sorted(parts, key=repr)}
    saved = _saved_scalar(label)
    if saved is None or loaded_label(saved) != label:
        raise InputError(
            f"the label {shown(label)} is a {type(label).__name__} that JSON cannot keep; "
            "use text, numbers, dates or tuples of them"
        )
    return saved


def _saved_scalar(label: Any) -> Any:
    if isinstance(label, np.number | np.bool_) and not isinstance(label, np.timedelta64):
        label = label.item()
    if isinstance(label, Decimal) or label in (math.inf, -math.inf):
        return {"number": str(label)}
    if isinstance(label, str):
        return "".join(label)
    if kind := next((kind for kind in (bool, int, float) if isinstance(label, kind)), None):
        return kind(label)
    tagged = (
        {tag: text(label)} for tag, (kind, text, _) in _TAGS.items() if isinstance(label, kind)
    )
    return next(tagged, None)


def loaded_label(value: Any) -> Any:
    """Raises ``ValueError`` if ``value`` stands for no label."""
    if isinstance(value, list):
        return tuple(map(loaded_label, value))
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    if tag == "frozenset" and isinstance(content, list):
        return frozenset(map(loaded_label, content))
    if tag not in _TAGS or not isinstance(content, str):
        raise ValueError
    return _TAGS[tag][2](content)
