"""Writes files whole or not at all."""

from __future__ import annotations

import gzip
import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from .._data.drafts import draft_of
from .._errors import InputError, listed, shown
from .._problems.base import Problem
from .._results.answers import Answer, Explanation, Sweep
from .._results.closures import NestedClosures
from .._results.interface import question_of
from .._results.result import Result
from .._results.workflows import Cap
from . import programs, results, saved
from .source import take_path, without_gz

_PROBLEM_WRITERS = {".json": saved.text_of, **programs.WRITERS}
RESULT_SUFFIXES = ".xlsx", ".csv", ".json"


def write(
    problem_or_result: Problem | Result | Cap | NestedClosures,
    path: str | os.PathLike[str],
    *,
    answers: Iterable[Answer] = (),
) -> None:
    """Saves a problem as JSON, MPS, LP or OPB, or a result as XLSX, CSV or JSON, by the suffix.

    A problem's JSON keeps the labels and the exact numbers, and every later version reads it. The
    others are for other solvers. The file is gzipped if its name ends in ``.gz``.
    ``docs/format.md``, ``docs/files.md`` and ``docs/results.md`` describe the formats.

    A result's workbook or JSON also gets the ``answers``: what ``sweep``, ``why_not`` and
    ``explain`` have returned. A ``Cap`` is saved as the table of its arcs, and nested closures as
    the pit of each node.

    Raises:
        InputError: The suffix is another, a label is of a type that JSON cannot keep, or the
            format cannot state the problem.
        OSError: The file cannot be written. What was there before is left as it was.
    """
    given, file, answers = problem_or_result, take_path(path), _checked(answers)
    if isinstance(given, Cap | NestedClosures):
        if check_suffix(file, RESULT_SUFFIXES) == ".csv":
            write_text(file, results.csv_of(given))
            return
        answers = [given, *answers]
        given = given.result if isinstance(given, Cap) else given.problem.solve()
    if not isinstance(given, Problem | Result):
        raise InputError(f"write takes a problem or a result, not a {type(given).__name__}")
    suffix = check_suffix(file, _PROBLEM_WRITERS if isinstance(given, Problem) else RESULT_SUFFIXES)
    if answers and (isinstance(given, Problem) or suffix == ".csv"):
        raise InputError(f"{file}: only a result's .xlsx or .json has room for answers")
    if isinstance(given, Problem):
        write_text(file, _PROBLEM_WRITERS[suffix](given))
    elif suffix == ".xlsx":
        from .workbook import workbook_of  # which loads XlsxWriter

        _write_packed(file, workbook_of(given, answers))
    else:
        write_text(
            file, results.csv_of(given) if suffix == ".csv" else results.json_of(given, answers)
        )


def _checked(answers: Any) -> list[Answer]:
    each = (
        list(answers)
        if isinstance(answers, Iterable) and not isinstance(answers, Sweep)
        else [answers]
    )
    for own in each:
        if not (
            isinstance(own, Sweep | Explanation | Cap | NestedClosures)
            or (isinstance(own, Result) and question_of(own))
        ):
            raise InputError(
                f"answers has a {type(own).__name__} that no sweep, why_not or explain has returned"
            )
    return each


def check_suffix(path: Path, known: Collection[str], *, may_be_packed: bool = True) -> str:
    """Returns it, in lower case."""
    suffix = (without_gz(path) if may_be_packed else path).suffix.lower()
    if suffix not in known:
        raise InputError(
            f"{path}: the suffix must be {listed(known, 'or')}, and is {shown(suffix)}"
        )
    return suffix


def write_text(path: Path, text: str) -> None:
    """As UTF-8, gzipped if the name says so."""
    # Half a surrogate pair has no UTF-8, and this makes it an escape that JSON reads back.
    _write_packed(path, text.encode(errors="backslashreplace"))


def _write_packed(path: Path, data: bytes) -> None:
    write_bytes(path, data if without_gz(path) == path else gzip.compress(data, 6, mtime=0))


def is_stream(path: Path) -> bool:
    """Whether it is a named pipe or a device."""
    return path.exists() and not (path.is_file() or path.is_dir())


def write_bytes(path: Path, data: bytes) -> None:
    """A file appears only once it is complete."""
    if is_stream(path):
        path.write_bytes(data)
        return
    with draft_of(path) as draft:
        draft.write_bytes(data)
