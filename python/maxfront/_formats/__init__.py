"""Reads problems from files, with one module per format."""

from __future__ import annotations

import os
from pathlib import Path

from .._errors import InputError, ParseError, check_choice, listed, shown
from .._problems.base import Problem
from . import dimacs_flow, edge_table, minelib, wfformat
from .base import Format
from .source import Source, faults_in

FORMATS: dict[str, Format] = {
    module.FORMAT.name: module.FORMAT for module in (wfformat, dimacs_flow, minelib, edge_table)
}
PROBLEMS = list(dict.fromkeys(name for format in FORMATS.values() for name in format.problems))


def read(
    path: str | os.PathLike[str],
    problem: str | None = None,
    *,
    format: str | None = None,
    index: int = 0,
) -> Problem:
    """Reads a problem from a file, plain or gzipped. ``docs/files.md`` describes the formats.

    Args:
        path: The file.
        problem: What to read it as, such as ``"front"`` or ``"antichain"``. Left out, it is the
            usual problem of the format.
        format: The format's name. Left out, it comes from the content and the suffix.
        index: Which problem to take from a file that holds several, counted from 0.

    Raises:
        InputError: The file is damaged, or does not hold such a problem.
        OSError: The file cannot be opened.
    """
    return read_with_format(path, problem, format, index)[0]


def read_with_format(
    path: str | os.PathLike[str], problem: str | None, format: str | None, index: int = 0
) -> tuple[Problem, Format]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not {shown(path)}")
    if problem is not None:
        check_choice("problem", problem, PROBLEMS)
    if format is not None:
        check_choice("format", format, FORMATS)
    source = Source.open(Path(path))
    with faults_in(source.path):
        chosen = _detect(source) if format is None else FORMATS[format]
        if problem is not None and problem not in chosen.problems:
            choices = listed(chosen.problems, "or")
            raise ParseError(None, f"the format {chosen.name} holds no {problem}, only {choices}")
        if index != 0:
            raise ParseError(None, f"index is {shown(index)}, but the file holds one problem")
        return chosen.read(source, problem or chosen.problems[0]), chosen


def _detect(source: Source) -> Format:
    """By the content; by the suffix where that leaves a choice, or fits no format."""
    suffix = source.plain_path.suffix.lower()
    fitting = [format for format in FORMATS.values() if format.recognises(source)]
    named = [format for format in fitting or FORMATS.values() if suffix in format.suffixes]
    if not named and not fitting:
        choices = listed(FORMATS, "or", most=len(FORMATS))
        raise ParseError(None, f"the format is not recognised; name it as {choices}")
    return (named or fitting)[0]
