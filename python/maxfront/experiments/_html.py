"""All reports as one page that loads nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from importlib.util import find_spec

from .._core import VERSION
from ._plots import Plot
from ._report import Finding, Report, Row, cell, columns, side_by_side

_TITLE = "Voitishin's 1992 experiments, rerun"
_STYLE = """
:root { color-scheme: light dark; font: 16px/1.45 system-ui, sans-serif }
body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
p, li { max-width: 50rem } li { margin: .5rem 0 } h2 { margin-top: 3rem }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
td, th { padding: .2rem .5rem; border-bottom: 1px solid #8884; text-align: left }
.figures { font-size: .78rem } .figures td { white-space: nowrap }
.figures td, .figures th { text-align: right; vertical-align: bottom; padding: .2rem .3rem }
.published { background: #8882; font-style: italic }
.plots { display: flex; flex-wrap: wrap; gap: 1.5rem; margin: 1.5rem 0 }
svg { width: 100%; height: auto }
figure { margin: 0; flex: 0 1 35rem } figcaption { font-size: .9rem; text-align: center }
b { padding: 0 .4rem; border-radius: .3rem; white-space: nowrap; background: #e69f0055 }
b.holds { background: #009e7344 } b.does-not-hold { background: #d5202055 }
"""


def as_html(reports: Sequence[Report]) -> str:
    summary = (
        f'<tr><td><a href="#{report.table}">{report.heading.replace(" ", "&nbsp;")}</a></td>'
        f"<td>{escape(each.claim)}</td><td>{_verdict(each)}</td></tr>"
        for report in reports
        for each in report.findings
    )
    return _lines(
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_TITLE}</title><style>{_STYLE}</style><h1>{_TITLE}</h1>",
        f"<p>By maxfront {VERSION} with seed {reports[0].seed}, on one thread. The problems of "
        "1992 are lost, so ours are new ones of the same families. Shaded columns are the "
        "published ones, with times from a 12.5 MHz PC AT, or for Table 3.1 an ES-1040.</p>",
        "<table><tr><th>Where</th><th>Finding</th><th>Verdict</th></tr>",
        *summary,
        "</table>",
        *map(_section, reports),
        "</html>\n",
    )


def _section(report: Report) -> str:
    rows = side_by_side(report)
    plots = report._plots  # noqa: SLF001  (hidden from users, and kept for this page)
    drawn = ((_drawn(plot, rows), escape(plot.caption)) for plot in plots)
    findings = (
        f"<li>{escape(each.claim)} {_verdict(each)} {escape(each.figure)} "
        f"{escape(each.reason or '')}</li>"
        for each in report.findings
    )
    return _lines(
        f'<h2 id="{report.table}">{report.heading}: {escape(report.title)}</h2>',
        f"<p>{escape(report.setup)}</p>",
        _lines("<ul>", *findings, "</ul>", '<div class="plots">'),
        *(f"<figure>{svg}<figcaption>{words}</figcaption></figure>" for svg, words in drawn if svg),
        '</div><div class="scroll"><table class="figures">',
        _row("th", ((name, _heading(name)) for name in columns(report))),
        *(_row("td", ((name, cell(value)) for name, value in row.items())) for row in rows),
        "</table></div>",
    )


def can_draw() -> bool:
    return find_spec("matplotlib") is not None


def _drawn(plot: Plot, rows: Sequence[Row]) -> str:
    series = plot.points(rows)
    if not (can_draw() and any(series.values())):
        return ""
    from .._plots.scatter import as_svg  # which loads matplotlib

    return as_svg(series, plot.x.replace("_", " "), plot.y, plot.logarithmic)


def _heading(name: str) -> str:
    return "1992" if name.startswith("published_") else name.replace("_", " ")


def _row(tag: str, cells: Iterable[tuple[str, str]]) -> str:
    shade = {True: ' class="published"', False: ""}
    each = (
        f"<{tag}{shade[name.startswith('published_')]}>{escape(text)}</{tag}>"
        for name, text in cells
    )
    return f"<tr>{''.join(each)}</tr>"


def _verdict(finding: Finding) -> str:
    return f'<b class="{finding.verdict.replace(" ", "-")}">{finding.verdict}</b>'


def _lines(*lines: str) -> str:
    return "\n".join(lines)
