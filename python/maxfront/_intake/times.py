"""When flights depart and arrive, in hours from the first midnight; and how long tasks take."""

from __future__ import annotations

import datetime as dt
import math
import re
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import frozen
from .._data.labels import Labels
from .._errors import InputError, shown
from .rows import take_vector

_CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d))?\s*(?:([ap])m)?", re.IGNORECASE)
_HOUR = dt.timedelta(hours=1)
_MILLISECONDS = {
    word: count
    for words, count in [
        ("ms", 1),
        ("s sec secs second seconds", 1000),
        ("m min mins minute minutes", 60_000),
        ("h hr hrs hour hours", 3_600_000),
        ("d day days", 86_400_000),
        ("w wk wks week weeks", 604_800_000),
    ]
    for word in words.split()
}
_SPAN = re.compile(r"(\d{1,20}(?:\.\d{1,20})?) ?([a-z]+) ?")


def take_times(given: Any, flights: Labels) -> NDArray[np.float64]:
    """A row for each flight. One that arrives before it departs does so on the next day."""
    moments = []
    for flight, pair in zip(flights, take_vector(given, "times", flights), strict=True):
        both = list(map(moment, pair)) if isinstance(pair, tuple | list) else []
        if len(both) != 2 or None in both:
            raise InputError(
                f"times has {shown(pair)} for flight {shown(flight)}, and needs its departure and "
                "arrival, as hours, as times such as '7:20', or as dates with times"
            )
        moments += both
    dates = [own for own in moments if isinstance(own, dt.datetime)]
    if dates and len(dates) < len(moments):
        raise InputError("times has dates for some flights and none for others; use one form")
    if dates:
        midnight = dt.datetime.combine(min(dates), dt.time())
        moments = [(own - midnight) / _HOUR for own in dates]
    hours = np.array(moments, np.float64).reshape(-1, 2)
    hours[:, 1] += 24 * (hours[:, 1] < hours[:, 0])
    return frozen(hours)


def moment(given: Any) -> float | dt.datetime | None:
    """Hours, or a date with a time in UTC. ``None`` is neither."""
    if isinstance(given, dt.time | np.datetime64):
        given = str(given)[: 8 if isinstance(given, dt.time) else 19]
    if isinstance(given, str):
        if clock := _CLOCK.fullmatch(given):
            hours, minutes, seconds = (int(own or 0) for own in clock.groups()[:3])
            hours = hours % 12 + 12 * (clock[4] in "pP") if clock[4] else hours
            return hours + minutes / 60 + seconds / 3600
        try:
            is_number = re.fullmatch(r"\d+[.,]?\d*", given)
            given = (
                float(given.replace(",", ".")) if is_number else dt.datetime.fromisoformat(given)
            )
        except ValueError:
            return None
    if isinstance(given, dt.datetime) and given == given:
        return given.astimezone(dt.timezone.utc).replace(tzinfo=None) if given.tzinfo else given
    if isinstance(given, dt.timedelta):
        return given / _HOUR
    return float(given) if isinstance(given, Real) and math.isfinite(given) else None


def span_in(text: str) -> list[tuple[Fraction, int]]:
    """The amounts of a text such as ``1h 30m``, each with its unit in milliseconds; or none."""
    parts = _SPAN.findall(text := text.lower())
    if _SPAN.sub("", text) or any(unit not in _MILLISECONDS for _, unit in parts):
        return []
    return [(Fraction(amount), _MILLISECONDS[unit]) for amount, unit in parts]
