"""Problems in tables: as delimited text, in a workbook, or in a data frame."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..._errors import InputError, listed
from ..._intake.block_models import Slopes
from ..._intake.headings import plain
from ..._intake.options import Options
from ..._intake.tables.finding import open_table, refuse_headless, tables_in
from ..._intake.tables.grid import Book
from ..._intake.tables.headers import Layout
from ..._intake.tables.layouts import ARCS, BLOCKS, ITEMS, LIMITS, ROW_OF, SETS, TASKS, VARIANTS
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
    if is_mine or (blocks in fitting and _is_a_pit(book, options, problem, fitting)):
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
        likely += [own for own in (tasks, blocks) if _nearly_fits(own, book, options)]
        refuse_headless(book, [layouts[format.name] for format in likely], options, options.sheet)
    if len(likely) > 1:
        nouns = listed((format.name for format in likely), "or")
        raise InputError(
            f"{book.place}: it could be read as {nouns}; pass {options.hint('problem')}"
        )
    return likely[0]


def _is_a_pit(book: Book, options: Options, problem: str | None, fitting: list[Format]) -> bool:
    """Unless it is asked for, it must lack what makes a variant model: variants, or limits."""
    names = {own.name for own in fitting} - {"block-table"}
    if problem in ("closure", "schedule") or not names:
        return names.isdisjoint(["edge-table", "task-table"])
    if problem or not names <= {"variant-table", "item-table"}:
        return False
    sheet, header = next(tables_in(book, BLOCKS, options, options.sheet))
    places = [at for own in (VARIANTS, ITEMS) for at in header.candidates(own, "block", options)]
    labels = (sheet.grid(header).widened(len(header.headings)).columns[at].shown for at in places)
    return not (
        header.candidates(VARIANTS, "variant", options)
        or {"limits", "lower", "upper", "optional"} & {*options.given()}
        or any(plain(own.name) == LIMITS.noun for own in book.sheets)
        or any(len(own.folded().containing(list(ROW_OF))) for own in labels)
    )


def _nearly_fits(format: Format, book: Book, options: Options) -> bool:
    """Whether a header has the dependencies of tasks, or two axes of blocks."""
    layout = _READERS[format.name][0]
    roles, least = (["dependencies"], 1) if layout is TASKS else (["x", "y", "z"], 2)
    return any(
        sum(bool(header.candidates(layout, role, options)) for role in roles) >= least
        for sheet in book.sheets
        for header in sheet.headers()
    )


def _are_items(book: Book, options: Options, problem: str | None, rivals: list[Format]) -> bool:
    """Whether no other layout goes before that one. Sets have no use for a weight and a value."""
    if problem is not None:
        return problem == "variants" and not any(problem in own.problems for own in rivals)
    if [format.name for format in rivals] != ["set-table"]:
        return not rivals
    _, header = next(tables_in(book, SETS, options, options.sheet))
    return all(header.candidates(SETS, role, options) for role in ("cost", "value"))
