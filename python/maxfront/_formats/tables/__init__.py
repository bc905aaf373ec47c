"""Problems in tables: as delimited text, in a workbook, or in a data frame."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..._errors import InputError, listed
from ..._intake.block_models import Slopes
from ..._intake.options import Options
from ..._intake.tables.finding import open_table, refuse_headless, tables_in
from ..._intake.tables.grid import Book
from ..._intake.tables.headers import Layout
from ..._intake.tables.layouts import ARCS, BLOCKS, ITEMS, SETS, TASKS, VARIANTS
from ..._intake.tables.reading import Reading
from ..._intake.tables.table import Table
from ..._problems.base import Problem
from ..._problems.interface import with_reading
from ..base import Format
from ..source import Source, faults_in, take_path
from . import problems, workbook
from .delimited import DelimitedSheet

SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm")
_READERS: dict[str, tuple[Layout, tuple[str, ...], Callable[[Table, str], Problem]]] = {
    "edge-table": (ARCS, problems.ON_ARCS, problems.of_arcs),
    "set-table": (SETS, problems.ON_SETS, problems.of_sets),
    "variant-table": (VARIANTS, ("variants",), problems.of_variants),
    "item-table": (ITEMS, ("variants",), problems.of_variants),
    "task-table": (TASKS, problems.ON_ARCS, problems.of_tasks),
    "block-table": (BLOCKS, ("closure", "schedule"), problems.of_blocks),
}


def book_of(source: Source) -> Book:
    if Book not in source.layouts:
        with faults_in(place := str(source.path)):
            source.layouts[Book] = (
                workbook.book_of(source.zipped, place)
                if source.zipped
                else Book(place, [DelimitedSheet(source)])
            )
    book: Book = source.layouts[Book]
    return book


def read_book(format: str, book: Book, options: Options, problem: str) -> Problem:
    def open_file(path: Any) -> Book:
        return book_of(Source.open(take_path(path), options))

    (layout, _, build), reading = _READERS[format], Reading(options, [book], open_file)
    advice = f"name one by {options.hint('sheet')}"
    made = build(open_table(reading, book, layout, options.sheet, advice), problem)
    return with_reading(made, reading.summary())


def _fits(format: str, book: Book, options: Options) -> bool:
    return any(tables_in(book, _READERS[format][0], options, options.sheet))


def _format(name: str) -> Format:
    def on_source(function: Callable[..., Any], source: Source, *rest: Any) -> Any:
        return function(name, book_of(source), source.options, *rest)

    fits, read = partial(on_source, _fits), partial(on_source, read_book)
    return Format(name, SUFFIXES, fits, _READERS[name][1], read, has_default=False, is_table=True)


FORMATS = list(map(_format, _READERS))


def detect(book: Book, options: Options, problem: str | None, is_table: bool) -> Format | None:
    """By the header, and by the problem and the columns that are named where that leaves a choice.

    Without a header there is none, which is an error if it is known that this ``is_table``.
    """
    fitting = [format for format in FORMATS if _fits(format.name, book, options)]
    if not (fitting or is_table):
        return None
    *others, items, tasks, blocks = FORMATS
    rivals = [format for format in fitting if format in others]
    # Variants, items and tasks may have places too, and blocks a column called block.
    is_mine = any(getattr(options, name) is not None for name in Slopes._fields)
    if is_mine or (blocks in fitting and (fitting == [blocks] or _is_a_pit(problem, fitting))):
        return blocks
    if items in fitting and _are_items(book, options, problem, rivals):
        return items
    # Beside an ID, a column of tasks also makes a table of sets.
    is_free = not any(
        own.name != "set-table" and problem in (None, *own.problems) for own in rivals
    )
    if tasks in fitting and problem in (None, *tasks.problems) and is_free:
        return tasks
    fitting = rivals
    layouts, named = {name: own[0] for name, own in _READERS.items()}, set(options.columns or ())
    likely = [format for format in others if problem in format.problems]
    likely = [format for format in likely if format in fitting] or fitting or likely or others
    likely = [format for format in likely if named & set(layouts[format.name].roles)] or likely
    if not fitting:
        refuse_headless(book, [layouts[format.name] for format in likely], options, options.sheet)
    if len(likely) > 1:
        nouns = listed((format.name for format in likely), "or")
        raise InputError(
            f"{book.place}: it could be read as {nouns}; pass {options.hint('problem')}"
        )
    return likely[0]


def _is_a_pit(problem: str | None, fitting: list[Format]) -> bool:
    return problem in ("closure", "schedule") and all(
        own.name not in ("edge-table", "task-table") for own in fitting
    )


def _are_items(book: Book, options: Options, problem: str | None, rivals: list[Format]) -> bool:
    """Whether no other layout goes before that one. Sets have no use for a weight and a value."""
    if problem is not None:
        return problem == "variants" and not any(problem in own.problems for own in rivals)
    if [format.name for format in rivals] != ["set-table"]:
        return not rivals
    _, header = next(tables_in(book, SETS, options, options.sheet))
    return all(header.candidates(SETS, role, options) for role in ("cost", "value"))
