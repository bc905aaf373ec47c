"""``maxfront solve``."""

from __future__ import annotations

import argparse
import json
import textwrap
from typing import Any

from .._errors import InputError, Interrupted
from .._formats import FORMATS, PROBLEMS, read_with_format
from .codes import DONE, INTERRUPTED, UNSOLVED


def add_to(commands: Any) -> None:
    solve = commands.add_parser(
        "solve",
        help="solve the problem in a file",
        description="Solve the problem in a file, plain or gzipped.",
        epilog="Exit codes: 0 with a solution, 1 without one, 2 for bad input, 130 after Ctrl-C.",
        allow_abbrev=False,
    )
    solve.set_defaults(run=_solve)
    add = solve.add_argument
    add("file", metavar="FILE")
    add("--problem", choices=PROBLEMS, help="what to solve (default: by the format)")
    add("--format", choices=list(FORMATS), help="the file's format (default: by its content)")
    add("--index", type=int, default=0, metavar="N", help="which of a file's problems, from 0")
    add("--method", default="auto", metavar="NAME", help="the algorithm (default: auto)")
    add("--time-limit", type=float, metavar="S", help="stop solving after this many seconds")
    add("--threads", type=int, metavar="N", help="use this many threads at most")
    add("--json", action="store_true", help="print the whole result as JSON")


def _solve(options: argparse.Namespace) -> int:
    problem, format = read_with_format(options.file, options.problem, options.format, options.index)
    try:
        result = problem.solve(
            options.method, time_limit=options.time_limit, threads=options.threads
        )
    except Interrupted as interrupted:
        result = interrupted.result
    except InputError as error:
        raise InputError(f"{options.file}: {error}") from None
    if options.json:
        print(json.dumps(result.to_dict()))
    else:
        print(result)
        if result.status == "optimal" and (meaning := format.meanings.get(problem._name)):
            print(textwrap.fill(meaning, 79))
    if result.stop_reason == "interrupt":
        return INTERRUPTED
    return UNSOLVED if result.x is None else DONE
