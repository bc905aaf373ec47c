"""maxfront's own JSON, which holds any problem whole. ``docs/format.md`` describes it."""

from __future__ import annotations

import json
import re
from typing import Any

from ..._data.problem import name_of
from ..._errors import InputError, listed, shown
from ..._problems.base import Problem
from ..._problems.peak import PeakUsage
from ..._problems.program import IntegerProgram
from ..._problems.schedule import ClosureSchedule
from ..base import Format
from ..json_text import parsed, with_lines
from ..source import Source
from .fields import Fields
from .planning import PLANNING_KEYS
from .problems import LAYOUTS

VERSION = 2
RESULT_FORMAT = "maxfront-result"
_CLASSES = {kind.__name__: kind for kind in LAYOUTS}


def document_of(problem: Problem) -> dict[str, Any]:
    kind = next(kind for kind in type(problem).__mro__ if kind in LAYOUTS)
    fields = LAYOUTS[kind].save(problem)
    # A file has the lowest version that can say what it holds.
    is_new = "cover" in fields and (fields["cover"] != "nodes" or fields["source"] is not None)
    is_new |= (
        kind in (IntegerProgram, PeakUsage, ClosureSchedule)
        or "shape" in fields
        or any(fields.get(key) is not None for key in PLANNING_KEYS)
    )
    is_new |= any("label" in row for row in fields.get("constraints", ()))
    head = {"format": "maxfront", "version": 2 if is_new else 1, "class": kind.__name__}
    return head | {key: value for key, value in fields.items() if value is not None}


def text_of(problem: Problem) -> str:
    """With a line for each field, and for each object of a list."""

    def compact(value: Any) -> str:
        try:
            return json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
        except ValueError:
            raise InputError("a number has too many digits to be saved") from None

    def spread(value: Any) -> str:
        if isinstance(value, list) and set(map(type, value)) == {dict}:
            return "[\n    " + ",\n    ".join(map(compact, value)) + "\n  ]"
        return compact(value)

    lines = (f'  "{key}": {spread(value)}' for key, value in document_of(problem).items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _read(source: Source, _: str) -> Problem:
    with with_lines(source.text):
        return _loaded(Fields(parsed(source.text)))


def _loaded(fields: Fields) -> Problem:
    if (format := fields.take("format", str)) != "maxfront":
        is_result = format == RESULT_FORMAT
        fields.refuse(
            "format",
            "says that this is a result, and no problem" if is_result else 'must be "maxfront"',
        )
    if not 1 <= (version := fields.take("version", int)) <= VERSION:
        advice = "; upgrade maxfront" * (version > VERSION)
        fields.refuse("version", f"is {shown(version)}, and 1 to {VERSION} are known{advice}")
    if (name := fields.take("class", str)) not in _CLASSES:
        known = listed(_CLASSES, "or", most=len(_CLASSES))
        fields.refuse("class", f"is {shown(name)}, and must be {known}")
    try:
        problem = LAYOUTS[_CLASSES[name]].load(_CLASSES[name], fields)
    except InputError as error:
        raise fields.fault_for(str(error)) from None
    fields.check_all_taken()
    return problem


def _recognises(source: Source) -> bool:
    # A tool that sorts keys moves the mark behind the data.
    is_object = source.head.lstrip().startswith(b"{")
    return is_object and re.search(rb'"format"\s*:\s*"maxfront(-result)?"', source.text) is not None


_PROBLEMS = tuple(dict.fromkeys(name_of(kind) for kind in LAYOUTS))
FORMAT = Format("maxfront", (".json",), _recognises, _PROBLEMS, _read)
