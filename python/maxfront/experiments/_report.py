"""The outcome of an experiment, and its forms as text."""

from __future__ import annotations

import csv
import io
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from ._plots import Plot

Row: TypeAlias = dict[str, Any]
Verdict: TypeAlias = Literal["holds", "does not hold", "unclear"]

_WIDTH = 100


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A claim of the dissertation, and what our rows say of it."""

    claim: str
    verdict: Verdict
    #: The figure behind the verdict, and what it had to be.
    figure: str
    #: What we can tell of why it does not hold.
    reason: str | None = None

    def __str__(self) -> str:
        return " ".join(
            filter(None, [self.claim, f"Verdict: {self.verdict}.", self.figure, self.reason])
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """A rerun experiment. It prints as a table, with the published figures in brackets."""

    #: Such as ``"2.4"``, and ``"Table 2.4"``.
    table: str
    heading: str
    title: str
    #: What was run, and what the columns mean.
    setup: str
    seed: int
    #: Our figures by name. ``None`` is an empty cell, and the name of a time ends in ``seconds``.
    rows: list[Row]
    #: For each row, what the dissertation printed under the same names.
    published: list[Row]
    findings: list[Finding]
    _plots: Sequence[Plot] = ()

    def __repr__(self) -> str:
        findings = (
            textwrap.fill(f"- {each}", _WIDTH, subsequent_indent="  ") for each in self.findings
        )
        parts = [f"{self.heading}: {self.title}", textwrap.fill(self.setup, _WIDTH), _table(self)]
        return "\n\n".join([*parts, "\n".join(findings)])


def columns(report: Report) -> list[str]:
    """Our names, each followed by ``published_`` and the name if it has published figures."""
    published = {name for row in report.published for name in row}
    return [
        each
        for name in report.rows[0]
        for each in [name, f"published_{name}"][: 1 + (name in published)]
    ]


def side_by_side(report: Report) -> list[Row]:
    """The rows with all ``columns``."""
    names, pairs = columns(report), zip(report.rows, report.published, strict=True)
    joined = (row | {f"published_{k}": v for k, v in theirs.items()} for row, theirs in pairs)
    return [{name: row.get(name) for name in names} for row in joined]


def cell(value: Any) -> str:
    if isinstance(value, float) and abs(value) < 1000:
        return np.format_float_positional(round(value, 5), 3, fractional=False, trim="-")
    return "-" if value is None else value if isinstance(value, str) else f"{value:.0f}"


def _table(report: Report) -> str:
    laid, rows = [], side_by_side(report)
    for name in report.rows[0]:
        cells = [cell(row[name]) for row in rows]
        if is_published := (key := f"published_{name}") in rows[0]:
            theirs = ["" if row[key] is None else f"({cell(row[key])})" for row in rows]
            width = max(map(len, theirs))
            cells = [f"{ours} {other:<{width}}" for ours, other in zip(cells, theirs, strict=True)]
        width = max(map(len, [*cells, *name.split("_"), " " * 6 * is_published]))
        heading = textwrap.wrap(name.replace("_", " ") + " (1992)" * is_published, width)
        laid.append([line.rjust(width) for line in [*heading, "-" * width, *cells]])
    height = max(map(len, laid))
    padded = ([" " * len(column[0])] * (height - len(column)) + column for column in laid)
    return "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))


def as_csv(report: Report) -> str:
    writer = csv.DictWriter(text := io.StringIO(), columns(report), lineterminator="\n")
    writer.writeheader()
    writer.writerows(side_by_side(report))
    return text.getvalue()
