"""Problems in tables, as delimited text or in a workbook. ``docs/tables.md`` has the layouts."""

from __future__ import annotations

from collections.abc import Callable

from ..._errors import ParseError, listed
from ..._problems.base import Problem
from ..base import Format
from ..source import Source
from . import arcs, sets, variants
from .finding import open_table, refuse_headless, tables_in
from .headers import Layout
from .table import Table

SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm")
_LAYOUTS: dict[str, Layout] = {}


def _format(
    name: str, layout: Layout, problems: tuple[str, ...], read: Callable[[Table, str], Problem]
) -> Format:
    def read_source(source: Source, problem: str) -> Problem:
        advice = f"name one by {source.options.hint('sheet')}"
        return read(open_table(source, layout, source.options.sheet, advice), problem)

    _LAYOUTS[name] = layout
    return Format(
        name,
        SUFFIXES,
        lambda source: any(tables_in(source, layout, source.options.sheet)),
        problems,
        read_source,
        has_default=False,
        is_table=True,
    )


FORMATS = [
    _format("edge-table", arcs.ARCS, arcs.PROBLEMS, arcs.read),
    _format("set-table", sets.SETS, sets.PROBLEMS, sets.read),
    _format("variant-table", variants.VARIANTS, ("variants",), variants.read),
]


def detect(source: Source, problem: str | None, others: list[Format]) -> Format | None:
    """By the header, and by the problem and the columns that are named where that leaves a choice.

    A file without a header is a damaged table if it is called like one, and fits no ``others``.
    """
    named = set(source.options.columns or ())
    fitting = [format for format in FORMATS if format.recognises(source)]
    is_table = source.workbook or source.plain_path.suffix.lower() in SUFFIXES
    if not fitting and (others or not (is_table or named)):
        return None
    likely = [format for format in FORMATS if problem in format.problems]
    likely = [format for format in likely if format in fitting] or fitting or likely or FORMATS
    likely = [format for format in likely if named & set(_LAYOUTS[format.name].roles)] or likely
    if not fitting:
        refuse_headless(source, [_LAYOUTS[format.name] for format in likely], source.options.sheet)
    if len(likely) > 1:
        nouns = listed((format.name for format in likely), "or")
        raise ParseError(
            None, f"it could be read as {nouns}; pass {source.options.hint('problem')}"
        )
    return likely[0]
