"""Reads problems from files, with one module per format."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from numbers import Integral
from typing import Any, Literal, get_args

from .._data.networks import Cover
from .._data.problem import data_of, name_of
from .._errors import InputError, ParseError, listed, shown
from .._intake.arguments import check_choice
from .._intake.libraries import is_frame
from .._intake.options import Options
from .._intake.tables import frames
from .._problems.base import Problem
from .._problems.interface import with_cover, with_reversed_sense
from .._problems.path_cover import MinPathCover
from . import (
    dimacs_flow,
    graph_files,
    graphs,
    minelib,
    programs,
    saved,
    set_files,
    tables,
    variant_files,
    wfformat,
)
from .base import PEAK_PROBLEMS, Format
from .source import Source, faults_in, take_path

_WITH_WORDS: list[Format] = [
    saved.FORMAT,
    *graphs.FORMATS,
    *(module.FORMAT for module in (wfformat, dimacs_flow)),
    *minelib.FORMATS,
    *programs.FORMATS,
    graph_files.DIMACS,
]
#: Formats of bare numbers, which only their counts tell apart.
_BARE = [*set_files.FORMATS, *variant_files.FORMATS, graph_files.METIS]
FORMATS: dict[str, Format] = {
    format.name: format
    for format in [*tables.FORMATS, *_WITH_WORDS, *_BARE, minelib.BLOCKS, graphs.EDGE_LIST]
}
PROBLEMS = list(dict.fromkeys(name for format in FORMATS.values() for name in format.problems))


def read(
    path: str | os.PathLike[str] | Any,
    problem: str | None = None,
    *,
    format: str | None = None,
    index: int = 0,
    encoding: str | None = None,
    maximize: bool | None = None,
    cover: Cover | None = None,
    sheet: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Collection[str] | None = None,
    labels: Literal["exact", "merged"] | None = None,
    separator: str | None = None,
    nodes: str | os.PathLike[str] | Any = None,
    limits: str | os.PathLike[str] | Any = None,
    source: str | None = None,
    sink: str | None = None,
    optional: bool | None = None,
    lower: Mapping[Any, Any] | None = None,
    upper: Mapping[Any, Any] | None = None,
    penalty: Mapping[Any, Any] | None = None,
    carry: Sequence[Sequence[Any]] | None = None,
    elements: str | os.PathLike[str] | Any = None,
    demand: int | None = None,
    shortfall: Any = None,
    surplus: Any = None,
    copies: float | None = None,
    max_sets: int | None = None,
    slope: Any = None,
    benches: int | None = None,
    size: Any = None,
    periods: int | None = None,
    discount: Any = None,
) -> Problem:
    """Reads a problem from a file, plain or gzipped, or from a data frame.

    ``docs/files.md`` describes the formats, and ``docs/tables.md`` the tables, to which the
    arguments from ``sheet`` on apply.

    Args:
        path: The file, or a pandas or polars frame, which is read as the same table in a file.
        problem: What to read it as, such as ``"front"`` or ``"antichain"``. Left out, it is the
            usual problem of the format.
        format: The format's name. Left out, it comes from the content and the suffix.
        index: Which problem to take from a file that holds several, counted from 0.
        encoding: For text that is not in UTF-8, and has no byte-order mark.
        maximize: The sense of a set problem, a variant model or a program, where the file lacks it.
        cover: As for ``MinPathCover``. It implies the problem ``"paths"``.
        sheet: The name of a workbook's sheet.
        delimiter: What stands between cells, if it is no comma, semicolon, tab or ``|``.
        decimal: ``"."`` or ``","``, where the numbers leave their decimal mark open.
        columns: ``{role: heading}``, such as ``{"capacity": "Bytes"}``.
        ignore: The headings of columns, and the names of sheets and totals, that are meant to stay
            unread.
        labels: For labels that differ only in case, spacing or a trailing ``.0``: ``"merged"``
            makes them one, and ``"exact"`` takes every label as it is written.
        separator: What stands between the members of a list in a cell.
        nodes: A file, another sheet or a frame with the nodes and their weights.
        limits: The same with the limits of resources, or of the hours of bases.
        source: The label of the source, for a front, a flow or paths.
        sink: That of the sink.
        optional: Whether a block of variants may stay empty.
        lower: ``{name: number}`` for resources, kinds or bases, in place of what the tables say.
        upper: The same for upper limits.
        penalty: The same for the price of each unit by which a limit of variants is missed.
        carry: Chains of resources. What is left of one upper limit passes on to the next.
        elements: A file, another sheet or a frame with the demands and prices of elements.
        demand: As for ``SetPartitioning``, for each element whose table does not say.
        shortfall: The same.
        surplus: The same.
        copies: The same for each set, with ``inf`` for any number.
        max_sets: How many sets may be taken in all.
        slope: As for ``MaxClosure.from_blocks``, for a table of blocks or a ``.blocks`` file.
        benches: The same.
        size: The same.
        periods: As for ``ClosureSchedule``, whose resources are the columns that ``upper`` or
            ``lower`` name. It implies the problem ``"schedule"``.
        discount: The same.

    Raises:
        InputError: The file is damaged, or does not hold such a problem.
        OSError: The file cannot be opened.
    """
    options = Options(
        encoding=encoding,
        maximize=maximize,
        cover=cover,
        sheet=sheet,
        delimiter=delimiter,
        decimal=decimal,
        columns=columns,
        ignore=ignore,
        labels=labels,
        separator=separator,
        nodes=nodes,
        limits=limits,
        source=source,
        sink=sink,
        optional=optional,
        lower=lower,
        upper=upper,
        penalty=penalty,
        carry=carry,
        elements=elements,
        demand=demand,
        shortfall=shortfall,
        surplus=surplus,
        copies=copies,
        max_sets=max_sets,
        slope=slope,
        benches=benches,
        size=size,
        periods=periods,
        discount=discount,
    )
    return read_with_format(path, problem, format, index, options)[0]


def read_with_format(
    path: Any, problem: str | None, format: str | None, index: int, options: Options
) -> tuple[Problem, Format]:
    if problem is not None:
        check_choice("problem", problem, PROBLEMS)
    if options.cover is not None:
        check_choice("cover", options.cover, get_args(Cover))
        if (problem := problem or "paths") != "paths":
            raise InputError(f"{options.hint('cover')} does not apply to the problem {problem!r}")
    problem = problem or (None if options.periods is None else "schedule")
    if format is not None:
        check_choice("format", format, FORMATS)
    opened = _of_frame if is_frame(path) else _of_file
    place, chosen, read_as = opened(path, problem, FORMATS.get(format or ""), options)
    with faults_in(place):
        # The peaks of disk, memory and cores are one class, and are saved as that.
        own = "peak" if problem in PEAK_PROBLEMS else problem
        if problem is not None and not {problem, own} & {*chosen.problems}:
            choices = listed(chosen.problems, "or")
            raise ParseError(None, f"the format {chosen.name} holds no {problem}, only {choices}")
        found = read_as(problem or chosen.problems[0] * chosen.has_default)
        makers = found if isinstance(found, list) else [lambda: found]
        if not isinstance(index, Integral) or not 0 <= index < len(makers):
            held = "one problem" if len(makers) == 1 else f"problems 0 to {len(makers) - 1}"
            raise ParseError(None, f"index is {shown(index)}, but the file holds {held}")
        made = makers[index]()
        if own not in (None, name_of(made)):
            raise ParseError(None, f"the file's problem is {name_of(made)!r}, not {problem!r}")
        if isinstance(made, MinPathCover) and options.cover not in (None, data_of(made).cover):
            made = with_cover(made, options.cover)
        if options.maximize not in (None, data_of(made).maximize):
            if (turned := with_reversed_sense(made)) is None:
                sense = "maximised" if data_of(made).maximize else "minimised"
                raise ParseError(None, f"the problem {name_of(made)!r} is always {sense}")
            made = turned
        return made, chosen


#: What a message calls the input, its format, and what reads it as a problem.
_Opened = tuple[str, Format, Callable[[str], Any]]


def _of_frame(frame: Any, problem: str | None, format: Format | None, options: Options) -> _Opened:
    book = frames.book_of(frame)
    chosen = format or tables.detect(book, options, problem, is_table=True)
    if chosen is None or not chosen.is_table:
        raise InputError(
            f"a data frame holds only {listed((f.name for f in tables.FORMATS), 'or')}"
        )
    return book.place, chosen, partial(tables.read_book, chosen.name, book, options)


def _of_file(path: Any, problem: str | None, format: Format | None, options: Options) -> _Opened:
    source = Source.open(take_path(path), options)
    with faults_in(source.path):
        chosen = format or _detect(source, problem)
        if not chosen.is_table:
            options.allow(chosen.options, source.path, f"the format {chosen.name}")
            if source.zipped:
                raise ParseError(None, f"this is a workbook, and not in the format {chosen.name}")
    return str(source.path), chosen, partial(chosen.read, source)


def _detect(source: Source, problem: str | None) -> Format:
    """By the content; by the suffix where that leaves a choice, or fits no format."""
    suffix, options = source.plain_path.suffix.lower(), source.options
    named = [format for format in _WITH_WORDS if suffix in format.suffixes]
    fitting = [format for format in named if format.recognises(source)] or [
        format for format in _WITH_WORDS if format not in named and format.recognises(source)
    ]
    if not fitting or suffix in tables.SUFFIXES:
        is_table = not fitting and bool(
            source.zipped or suffix in tables.SUFFIXES or options.columns
        )
        if table := tables.detect(tables.book_of(source), options, problem, is_table):
            return table
    named = [format for format in fitting or FORMATS.values() if suffix in format.suffixes]
    return (named or fitting or [_detect_bare(source, problem)])[0]


def _detect_bare(source: Source, problem: str | None) -> Format:
    """By the counts; by the problem and the first line where they leave a choice, or fit none."""
    fitting = [format for format in _BARE if format.recognises(source)]
    if not fitting and problem in (None, *graphs.PROBLEMS) and graphs.EDGE_LIST.recognises(source):
        return graphs.EDGE_LIST
    likely = fitting or (_BARE if len(source.leading_numbers[0][0]) else [])
    hints: list[Callable[[Format], bool]] = [
        lambda format: problem in format.problems,
        lambda format: source.words_in_first_line in format.first_line,
        # Files of one layout differ only in their usual problem, and the first serves any other.
        lambda format: (problem if problem != "set-packing" else "partition") == format.problems[0],
    ]
    for hint in hints:
        likely = list(filter(hint, likely)) or likely
    if len(likely) == 1:
        return likely[0]
    if not fitting:
        names = listed(FORMATS, "or", most=len(FORMATS))
        raise ParseError(
            None, f"the format is not recognised; name it as {names}{_damage(source, likely)}"
        )
    usual = dict.fromkeys(format.problems[0] for format in likely)
    names = listed((format.name for format in likely), "or", most=len(likely))
    other = f", or the problem as {listed(usual, 'or')}" * (len(usual) == len(likely))
    raise ParseError(None, f"its numbers fit more than one format; name it as {names}{other}")


def _damage(source: Source, formats: list[Format]) -> str:
    """What would be wrong with a file, in the few formats that make sense of most of it."""
    reaches, faults = {format.name: format.reach(source) for format in formats}, []
    for name in sorted(reaches, key=lambda name: -reaches[name])[:3]:
        try:
            if reaches[name] > 0.5:
                FORMATS[name].read(source, FORMATS[name].problems[0])
        except ParseError as fault:
            faults.append(f"\n  line {fault.line}: {fault.cause}")
    return ". Or it is damaged:" * bool(faults) + "".join(faults)
