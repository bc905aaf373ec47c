"""Writes files whole or not at all."""

from __future__ import annotations

import gzip
import os
import stat
from collections.abc import Collection
from pathlib import Path

from .._errors import InputError, listed, shown
from .._problems.base import Problem
from .._results.result import Result
from . import programs, results, saved
from .source import take_path, without_gz

_PROBLEM_WRITERS = {".json": saved.text_of, **programs.WRITERS}
RESULT_WRITERS = {".csv": results.csv_of, ".json": results.json_of}


def write(problem_or_result: Problem | Result, path: str | os.PathLike[str]) -> None:
    """Saves a problem as JSON, MPS, LP or OPB, or a result as CSV or JSON, by the suffix.

    A problem's JSON keeps the labels and the exact numbers, and every later version reads it. The
    others are for other solvers. The file is gzipped if its name ends in ``.gz``.
    ``docs/format.md``, ``docs/files.md`` and ``docs/results.md`` describe the formats.

    Raises:
        InputError: The suffix is another, a label is of a type that JSON cannot keep, or the
            format cannot state the problem.
        OSError: The file cannot be written. What was there before is left as it was.
    """
    given, file = problem_or_result, take_path(path)
    if isinstance(given, Problem):
        text = _PROBLEM_WRITERS[check_suffix(file, _PROBLEM_WRITERS)](given)
    elif isinstance(given, Result):
        text = RESULT_WRITERS[check_suffix(file, RESULT_WRITERS)](given)
    else:
        raise InputError(f"write takes a problem or a result, not a {type(given).__name__}")
    write_text(file, text)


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
    data = text.encode(errors="backslashreplace")
    write_bytes(path, data if without_gz(path) == path else gzip.compress(data, 6, mtime=0))


def is_stream(path: Path) -> bool:
    """Whether it is a named pipe or a device."""
    return path.exists() and not (path.is_file() or path.is_dir())


def write_bytes(path: Path, data: bytes) -> None:
    """A file appears only once it is complete."""
    if is_stream(path):
        path.write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".maxfront-{os.urandom(8).hex()}")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()
