"""Reruns the dissertation's experiments, and judges each of its findings.

>>> import maxfront as mf
>>> report = mf.experiments.run("3.1")
>>> report.heading, len(report.rows), report.published[1]["nodes"]
('Table 3.1', 16, 6167)
"""

from __future__ import annotations

from .._intake.arguments import check_choice, check_count
from .._solving.progress import counted
from . import _capital, _crews, _exchanges, _networks, _packing, _paired, _variants
from ._report import Finding, Report

__all__ = ["TABLES", "Finding", "Report", "run"]

_DRIVERS = _paired, _packing, _exchanges, _networks, _crews, _variants, _capital
_EXPERIMENTS = {each.table: each for driver in _DRIVERS for each in driver.EXPERIMENTS}
#: The numbers of the tables and sections that can be run.
TABLES = tuple(_EXPERIMENTS)

#: Each row of a table has this many seeds of its own.
_SEEDS_PER_ROW = 1000
#: The seeds of two runs stay apart for tables of up to this many rows.
_MOST_ROWS = 1000


def run(table: str, *, seed: int = 0, progress: bool | None = None) -> Report:
    """Reruns one of ``TABLES``, such as ``"2.4"``, on one thread.

    Args:
        table: The number of a table or section.
        seed: Draws the problems. The same seed gives the same rows, but for their seconds.
        progress: Whether to show a bar; left out, one appears on a terminal after two seconds.

    Raises:
        VerificationError: Two methods disagree on an optimum.
    """
    check_choice("table", table, TABLES)
    check_count("seed", seed, 0, required=True)
    experiment, rows = _EXPERIMENTS[table], []
    for at, (case, _) in enumerate(counted(experiment.cases, experiment.heading, progress)):
        first = (int(seed) * _MOST_ROWS + at) * _SEEDS_PER_ROW
        rows.append(case | experiment.measure(range(first, first + _SEEDS_PER_ROW), **case))
    names = list(max(rows, key=len))
    rows = [{name: row.get(name) for name in names} for row in rows]
    published = [dict(figures) for _, figures in experiment.cases]
    return Report(
        table=table,
        heading=experiment.heading,
        title=experiment.title,
        setup=experiment.setup,
        seed=int(seed),
        rows=rows,
        published=published,
        findings=experiment.judge(rows),
        _plots=experiment.plots,
    )
