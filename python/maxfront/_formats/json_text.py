"""Parses JSON, and finds the line of a value in it."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .._errors import ParseError, shown

_STEP = re.compile(r"\[(\d+)\]|([^.\[]+)")
_BETWEEN = re.compile(r"[\s,:]*")
#: Python converts no longer integer, and no larger power of ten.
_HUGE = re.compile(rb"(?<!\d)\d{4300}|\d[eE][-+]?\d{18}")


class JsonFault(ParseError):
    """A fault in the value at a place such as ``rows[2].items``."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(None, cause)
        self.place = place


class _Repeat(Exception):
    pass


def parsed(text: bytes, parse_float: Callable[[str], Any] | None = None) -> Any:
    try:
        return json.loads(text.decode(), parse_float=parse_float, object_pairs_hook=_unrepeated)
    except json.JSONDecodeError as error:
        raise ParseError(error.lineno, f"this is not valid JSON: {error.msg}") from None
    except _Repeat as repeat:
        raise ParseError(None, f"an object has the key {shown(repeat.args[0])} twice") from None
    except (ValueError, ArithmeticError):
        line = (found := _HUGE.search(text)) and text.count(b"\n", 0, found.start()) + 1
        raise ParseError(line or None, "a number has too many digits") from None


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise _Repeat(key)
            seen.add(key)
    return found


@contextmanager
def with_lines(text: bytes) -> Iterator[None]:
    """Gives a ``JsonFault`` its line in ``text``, and names the limit on nesting."""
    try:
        yield
    except RecursionError:
        raise ParseError(
            None, "the JSON is nested too deeply for Python's recursion limit"
        ) from None
    except JsonFault as fault:
        raise ParseError(_line_of(text.decode(), fault.place), fault.cause) from None


def _line_of(text: str, place: str) -> int:
    """Of the value at ``place``, or of the last one on the way there."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=str)

    def start(at: int) -> int:
        return gap.end() if (gap := _BETWEEN.match(text, at)) else at

    def child(at: int, step: int | str) -> int | None:
        kind, position, at = text[at], 0, start(at + 1)
        while kind in "[{" and text[at] not in "]}":
            key: int | str = position
            if kind == "{":
                key, at = decoder.raw_decode(text, at)
            if key == step:
                return start(at)
            position, at = position + 1, start(decoder.raw_decode(text, start(at))[1])
        return None

    at = start(0)
    for index, key in _STEP.findall(place):
        if (inner := child(at, key or int(index))) is None:
            break
        at = inner
    return text.count("\n", 0, at) + 1
