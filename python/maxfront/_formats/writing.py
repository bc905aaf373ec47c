"""Writes files whole or not at all."""

from __future__ import annotations

import gzip
import os
import stat
from pathlib import Path

from .._errors import InputError, listed, shown
from .._problems.base import Problem
from . import mps, saved
from .source import take_path, without_gz

_WRITERS = {".json": saved.text_of, ".mps": mps.text_of}


def write(problem_or_result: Problem, path: str | os.PathLike[str]) -> None:
    """Saves a problem as ``.json`` or ``.mps``, gzipped if the name ends in ``.gz``.

    JSON keeps the labels and the exact numbers, and every later version reads it. MPS is for other
    solvers. ``docs/format.md`` and ``docs/files.md`` describe them.

    Raises:
        InputError: The suffix is another, a label is of a type that JSON cannot keep, or the
            problem is no 0-1 program for MPS.
        OSError: The file cannot be written. What was there before is left as it was.
    """
    if not isinstance(problem := problem_or_result, Problem):
        raise InputError(f"write takes a problem, not a {type(problem).__name__}")
    file = take_path(path)
    suffix = without_gz(file).suffix.lower()
    if suffix not in _WRITERS:
        known = listed(_WRITERS, "or")
        raise InputError(f"{file}: the suffix must be {known}, and is {shown(suffix)}")
    write_text(file, _WRITERS[suffix](problem))


def write_text(path: Path, text: str) -> None:
    """As UTF-8, gzipped if the name says so. The file appears only once it is complete."""
    # Half a surrogate pair has no UTF-8, and this makes it an escape that JSON reads back.
    data = text.encode(errors="backslashreplace")
    if without_gz(path) != path:
        data = gzip.compress(data, 6, mtime=0)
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
