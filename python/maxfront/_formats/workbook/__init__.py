"""A result as a workbook to hand on: the plan, its limits, and the answers to some questions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._data.limits import RowData, caption_of
from ..._data.problem import data_of
from ..._data.sets import SetData
from ..._data.source import SourceTable
from ..._intake.programs import unused
from ..._results.answers import Answer, Explanation, Sweep
from ..._results.closures import NestedClosures, ScheduleResult
from ..._results.interface import (
    clauses_of,
    facts_of,
    levels_of,
    periods_of,
    question_of,
    repairs_of,
    steps_of,
    swept_limit,
    table_of,
    verdict_of,
)
from ..._results.result import Result
from ..._results.workflows import Cap
from ..stages import own_rows
from .sheets import MOST_ROWS, Sheets

#: The columns of a solution's table that have numbers. All others have labels.
_AMOUNTS = (
    "value",
    "cost",
    "weight",
    "capacity",
    "lower",
    "upper",
    "flow",
    "hours",
    "count",
    "coefficient",
    "path",
    "usage",
    "period",
    *"xyz",
)


def workbook_of(result: Result, answers: Sequence[Answer]) -> bytes:
    sheets, data, levels = Sheets(), data_of(result.problem), levels_of(result)
    explanations = [own for own in answers if isinstance(own, Explanation)]
    caps = [own for own in answers if isinstance(own, Cap)]
    for at, cap in enumerate(caps):
        arcs = (list(map(caption_of, arc)) for arc in cap.arcs)
        sheets.add(_numbered("Arcs", at), ["source", "target"], arcs)
        sheets.add(_numbered("Cap", at), ["Limit", caption_of(cap.limit)], facts_of(cap).items())
    nested = next((own for own in answers if isinstance(own, NestedClosures)), None)
    if own := own_rows(nested or result):
        _add_own_rows(sheets, own.source, own.heading, own.cells, own.is_taken)
    elif levels is not None or not explanations:
        _add_plan(sheets, result)
    if nested:
        _add_table(sheets, "Pits", table_of(nested))
    if isinstance(result, ScheduleResult) and result.x is not None:
        _add_table(sheets, "Periods", periods_of(result))
    for at, explanation in enumerate(explanations):
        _add_conflict(sheets, _numbered("Conflict", at), explanation)
    if isinstance(data, RowData) and levels is not None:
        _add_limits(sheets, data, levels)
    if isinstance(data, SetData) and data.demands and levels is not None:
        _add_elements(sheets, data, levels)
    for at, sweep in enumerate(own for own in answers if isinstance(own, Sweep)):
        _add_sweep(sheets, _numbered("Sweep", at), sweep)
    if others := [own for own in answers if isinstance(own, Result)]:
        _add_why_not(sheets, others)
    facts = facts_of(result) | {"value": result.value} if result.exact else facts_of(result)
    rows = [
        (name, own)
        for name, own in facts.items()
        if name not in ("selected", "usage", "binding", "periods")
    ]
    sheets.add("Summary", ["Problem", repr(result.problem)], rows)
    return sheets.finished()


def _numbered(name: str, at: int) -> str:
    return f"{name} {at + 1}" if at else name


def _add_plan(sheets: Sheets, result: Result) -> None:
    data, levels = data_of(result.problem), levels_of(result)
    if isinstance(data, RowData) and data.source is not None:
        counts = np.zeros(len(data.labels), int) if levels is None else levels.astype(int)
        counts, many = counts[data.source.items], counts.max(initial=0) > 1
        cells = [own or None if many else "yes" * own for own in counts.tolist()]
        _add_own_rows(
            sheets, data.source, unused("Chosen", set(data.source.headings)), cells, counts > 0
        )
        return
    table = table_of(result)
    columns = (own if name in _AMOUNTS else map(_label, own) for name, own in table.items())
    sheets.add("Plan", list(table), zip(*columns, strict=True), has_filter=True)


def _label(label: Any) -> Any:
    return label if isinstance(label, list) else caption_of(label)


def _add_table(sheets: Sheets, name: str, table: dict[str, Any]) -> None:
    headings = [own[:1].upper() + own[1:].replace("_", " ") for own in table]
    sheets.add(name, headings, zip(*table.values(), strict=True))


def _add_own_rows(
    sheets: Sheets, source: SourceTable, heading: str, cells: list[Any], is_taken: Any
) -> None:
    """After a column of ``cells``: all of them if they fit, and otherwise those that are taken."""
    rows = np.arange(len(cells)) if len(cells) <= MOST_ROWS else np.flatnonzero(is_taken)
    columns = [list(map(cells.__getitem__, rows.tolist()))]
    for at, texts in enumerate(source.texts):
        numbers = source.numbers.get(at, np.full(len(cells), np.nan))[rows].tolist()
        columns.append(
            [
                own if own == own else text
                for own, text in zip(numbers, texts.take(rows), strict=True)
            ]
        )
    headings, marked = [heading, *source.headings], set(np.flatnonzero(is_taken[rows]).tolist())
    sheets.add("Plan", headings, zip(*columns, strict=True), marked, has_filter=True)


def _add_limits(sheets: Sheets, data: RowData, levels: Any) -> None:
    uses = data.uses(levels)
    rows = [
        {
            "Limit": use.limit.caption,
            "At least": use.limit.bounds[0],
            "At most": use.limit.bounds[1],
            **({"Carried in": use.carried or None} if data.carry else {}),
            "Used": use.total,
            "Slack": use.slack,
            **({"Missed": use.missed or None, "Price": use.price} if data.penalties else {}),
            **({"Penalty": use.missed * (use.price or 0) or None} if data.penalties else {}),
            "Binds": "yes" * binds,
        }
        for use, binds in zip(uses, data.binding(levels, uses), strict=True)
        if not use.limit.group.is_rule
    ]
    if rows:
        marked = {at for at, row in enumerate(rows) if row["Binds"]}
        sheets.add("Limits", list(rows[0]), (list(row.values()) for row in rows), marked)


def _add_elements(sheets: Sheets, data: SetData, levels: Any) -> None:
    demands, excess = data.stated_demands, data.excess(levels).tolist()
    each = zip(
        data.family.elements,
        demands.counts.tolist(),
        excess,
        demands.shortfall,
        demands.surplus,
        strict=True,
    )
    rows = (
        [
            _label(element),
            count,
            count + own,
            max(-own, 0) or None,
            max(own, 0) or None,
            abs(own) * ((above if own > 0 else below) or 0) or None,
        ]
        for element, count, own, below, above in each
    )
    noun = data.nouns[1].capitalize()
    headings = [noun, "Demand", "Met", "Shortfall", "Surplus", "Penalty"]
    sheets.add(f"{noun}s", headings, rows, set(np.flatnonzero(excess).tolist()), has_filter=True)


def _add_sweep(sheets: Sheets, name: str, sweep: Sweep[Any]) -> None:
    stated, table = swept_limit(sweep), steps_of(sweep)
    title = f"{sweep.side.capitalize()} limit on {stated.caption}"
    marked = {
        at for at, own in enumerate(sweep.limits) if own == stated.bounds[sweep.side == "upper"]
    }
    headings = [title, *map(str.capitalize, list(table)[1:])]
    sheet = sheets.add(name, headings, zip(*table.values(), strict=True), marked)
    sheets.add_chart(sheet, len(sweep), (0, list(table).index("value")), (title, "Value"))


def _add_why_not(sheets: Sheets, results: list[Result]) -> None:
    rows = (
        [
            _label(own.label),
            own.verdict,
            result.value,
            own.cost,
            own.dropped,
            own.added,
            result.reason,
        ]
        for result in results
        if (own := question_of(result))
    )
    sheets.add("Why not", ["Why not", "Answer", "Value", "Cost", "Drops", "Adds", "Reason"], rows)


def _add_conflict(sheets: Sheets, name: str, explanation: Explanation) -> None:
    repairs = {own.name: own for own in repairs_of(explanation)}
    rows = [
        [
            clause.text,
            clause.kind,
            *([own.text, own.value] if (own := repairs.get(clause.name)) else [None] * 2),
        ]
        for clause in clauses_of(explanation)
    ]
    headings = [verdict_of(explanation), "Kind", "Repair", "New limit"]
    sheets.add(name, headings, rows, {at for at, row in enumerate(rows) if row[2]})
