"""``maxfront reproduce``."""

from __future__ import annotations

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._formats.writing import write_text
from .._intake.arguments import check_choice, check_count
from .codes import DONE


def add_to(commands: Any) -> None:
    reproduce = commands.add_parser(
        "reproduce",
        help="rerun the dissertation's experiments",
        description="Rerun the dissertation's experiments, and judge each of its findings.",
        allow_abbrev=False,
    )
    reproduce.set_defaults(run=_reproduce)
    add = reproduce.add_argument
    add("tables", nargs="*", metavar="TABLE", help="a table or section, such as 2.4 (default: all)")
    add("--seed", type=int, default=0, metavar="N", help="draws the problems (default: 0)")
    add("--output", type=Path, metavar="FOLDER", help="write a CSV for each, and report.html")


def _reproduce(options: argparse.Namespace) -> int:
    # The other commands start sooner without these.
    from .. import experiments
    from ..experiments._html import as_html, can_draw
    from ..experiments._report import as_csv

    tables, reports = dict.fromkeys(options.tables or experiments.TABLES), []
    for table in tables:
        check_choice("TABLE", table, experiments.TABLES)
    check_count("seed", options.seed, 0)
    if folder := options.output:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: --output must be a folder, and this is a file")
        folder.mkdir(parents=True, exist_ok=True)
    for table in tables:
        reports.append(report := experiments.run(table, seed=options.seed))
        if folder:
            write_text(folder / f"{report.heading.lower().replace(' ', '-')}.csv", as_csv(report))
            write_text(folder / "report.html", as_html(reports))
        print(report, end="\n\n\n", flush=True)
    verdicts = Counter(finding.verdict for report in reports for finding in report.findings)
    print("Verdicts:", ", ".join(f"{verdict} {count}" for verdict, count in verdicts.most_common()))
    if folder:
        print(f"The report is {folder / 'report.html'}")
        if not can_draw():
            print("It has no plots, since those need the extra 'plot': pip install matplotlib")
    return DONE
