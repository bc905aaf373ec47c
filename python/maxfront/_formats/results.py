"""Results as CSV and JSON, for spreadsheets and other programs."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._data.problem import data_of
from .._results.answers import Answer, Explanation, Sweep
from .._results.closures import NestedClosures
from .._results.interface import table_of
from .._results.result import Result
from .._results.workflows import Cap
from .saved import RESULT_FORMAT
from .stages import own_rows

_QUESTIONS = {
    Result: "why_not",
    Sweep: "sweep",
    Explanation: "explain",
    Cap: "cap",
    NestedClosures: "nested",
}
_NUMBER = re.compile(r"[-+]?\d[\d.,]*(?:[eE][-+]?\d+)?|-inf")
#: Where a spreadsheet would start a formula, also if it splits cells at semicolons, tabs or lines.
_FORMULA = re.compile(r'(?:^|(?<=[;\t\n]))(?=[\s"]{0,99}[-+=@\uff0d\uff0b\uff1d\uff20])')
#: What a terminal would obey, if the file is printed.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def fields_of(result: Result, answers: Sequence[Answer]) -> dict[str, Any]:
    """Those of the result, and a list for each kind of question that was asked."""
    fields = result.to_dict()
    for own in answers:
        key = next(name for kind, name in _QUESTIONS.items() if isinstance(own, kind))
        fields.setdefault(f"{key}_answers", []).append(own.to_dict())
    return fields


def json_of(result: Result, answers: Sequence[Answer]) -> str:
    fields = {"format": RESULT_FORMAT, "version": 1} | fields_of(result, answers)
    lines = (f'  "{key}": {json.dumps(value)}' for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def csv_of(result: Result | Cap | NestedClosures) -> str:
    if isinstance(result, Cap) or not (rows := own_rows(result)):
        table = _by_node(result) if isinstance(result, NestedClosures) else table_of(result)
        each = (own.tolist() if isinstance(own, np.ndarray) else own for own in table.values())
        headings = list(table)
        columns: list[Iterator[Any]] = [map(_cell, own) for own in each]
    else:
        headings = list(map(_cell, [*rows.source.headings, rows.heading]))
        columns = [*(map(_own_cell, own) for own in rows.source.texts), iter(rows.cells)]
    writer = csv.writer(buffer := io.StringIO(), lineterminator="\n")
    writer.writerow(headings)
    writer.writerows(zip(*columns, strict=True))
    # Excel needs the mark to read UTF-8, and some other programs stumble over it.
    return "\ufeff" * (not (text := buffer.getvalue()).isascii()) + text


def _by_node(nested: NestedClosures) -> dict[str, Any]:
    nodes = np.flatnonzero(nested.step >= 0)
    return data_of(nested.problem).columns(nodes) | {"pit": nested.step[nodes] + 1}


def _own_cell(text: str) -> Any:
    """A number stays as it was written."""
    return text if _NUMBER.fullmatch(text) else _cell(text)


def _cell(value: Any) -> Any:
    if type(value) in (int, float):
        return value
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else float(value)
    text = "; ".join(map(str, value)) if isinstance(value, list) else str(value)
    return _FORMULA.sub("'", _CONTROL.sub(lambda found: repr(found[0])[1:-1], text))
