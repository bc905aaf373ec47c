"""``maxfront solve``."""

from __future__ import annotations

import argparse
import errno
import json
import os
from contextlib import ExitStack, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

from .._data.networks import Cover
from .._errors import InputError, shown
from .._formats import FORMATS, PROBLEMS, read_with_format
from .._formats.results import fields_of
from .._formats.writing import RESULT_SUFFIXES, check_suffix, is_stream, write
from .._intake.options import Options
from .._problems.base import Problem
from .._problems.proofs import proof_paths
from .._problems.search import SearchProblem
from .._results.answers import Answer
from .._results.closures import NestedClosures
from .._results.interface import question_of
from .._results.interrupted import Interrupted
from .._results.result import Result
from .._results.wording import summary_of
from .._results.workflows import Cap
from . import planning
from .codes import DONE, INTERRUPTED, UNSOLVED

#: Seconds for reaching a cluster.
_CONNECTING = 10


def add_to(commands: Any) -> None:
    solve = commands.add_parser(
        "solve",
        help="solve the problem in a file",
        description="Solve the problem in a table, a workbook or another file, plain or gzipped.",
        epilog="Exit codes: 0 with a solution, 1 without one, 2 for bad input, 130 after Ctrl-C.",
        allow_abbrev=False,
    )
    solve.set_defaults(run=_solve)
    add = solve.add_argument
    add("file", metavar="FILE")
    add("--problem", choices=PROBLEMS, metavar="NAME", help="%(choices)s (default: by the file)")
    add("--format", choices=list(FORMATS), metavar="NAME", help="%(choices)s (default: by content)")
    add("--index", type=int, default=0, metavar="N", help="which of a file's problems, from 0")
    add(
        "--cover", choices=get_args(Cover), help="what the problem paths must pass (default: nodes)"
    )
    add("--encoding", metavar="NAME", help="such as cp1252 (default: UTF-8, or by the file's mark)")
    sense = solve.add_mutually_exclusive_group().add_argument
    for flag, maximize in ("--maximize", True), ("--minimize", False):
        what = "the sense, where the file lacks it"
        sense(flag, dest="maximize", action="store_const", const=maximize, help=what)

    add = solve.add_argument_group("solving").add_argument
    add("--method", default="auto", metavar="NAME", help="the algorithm (default: auto)")
    add("--time-limit", type=float, metavar="S", help="stop solving after this many seconds")
    add("--gap", type=float, default=0, metavar="SHARE", help="stop within this of the bound")
    add("--threads", type=int, metavar="N", help="use this many threads at most")
    add("--verbose", action="store_true", help="print what each technique of a search has done")
    add("--cluster", metavar="ADDRESS", help="split a search over this trusted Dask cluster")

    add = solve.add_argument_group("the answer").add_argument
    add("--json", action="store_true", help="print the whole result as JSON")
    add("--output", type=Path, metavar="FILE", help="save it as .xlsx, .csv or .json")
    add("--plot", type=Path, metavar="FILE", help="draw it as .png, .svg or .pdf")
    add("--proof", metavar="NAME", help="write NAME.opb, and NAME.pbp with a proof for VeriPB")

    add = solve.add_argument_group(
        "tables",
        "The header says what a table holds: source, target and capacity for arcs; set, elements "
        "and cost for sets; pairing, flights, cost, base and hours for crews; block, variant, "
        "value or cost, and resources for variants, with their limits in a row called "
        "upper or lower.",
    ).add_argument
    add(
        "--column",
        action="append",
        metavar="ROLE=HEADING",
        help="such as capacity=Bytes; repeat it",
    )
    add(
        "--ignore",
        action="append",
        metavar="HEADING",
        help="a column, sheet or total that is meant to stay unread; repeat it",
    )
    add(
        "--labels",
        choices=["exact", "merged"],
        help="for labels that differ only in case, spacing or a trailing .0",
    )
    add("--nodes", metavar="FILE", help="a table or sheet with the columns node and weight")
    add("--limits", metavar="FILE", help="a table or sheet with resource or base, lower and upper")
    add("--source", metavar="NODE", help="where a front, a flow or all paths start")
    add("--sink", metavar="NODE", help="where it ends")
    add("--optional", action="store_true", default=None, help="a block may have no variant")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--decimal", metavar="MARK", help="the decimal mark, . or , (default: by the numbers)")
    add("--delimiter", type=_sign, metavar="SIGN", help="between cells (default: , ; | or tab)")
    add("--separator", type=_sign, metavar="SIGN", help="between the members of a list in a cell")
    planning.add_flags(solve)


def _sign(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


def _solve(arguments: argparse.Namespace) -> int:
    _check_targets(arguments)
    problem, _ = read_with_format(
        arguments.file, arguments.problem, arguments.format, arguments.index, _options(arguments)
    )
    try:
        result, answers, is_interrupted = _solved(problem, arguments)
    except InputError as error:
        raise InputError(f"{arguments.file}: {error}") from None
    text = "\n\n".join(map(_text, [result, *answers]))
    cap = next((own for own in answers if isinstance(own, Cap)), None)
    try:
        # A reader that has gone changes neither the files nor the exit code.
        with suppress(BrokenPipeError):
            print(json.dumps(fields_of(result, answers)) if arguments.json else text)
    finally:
        if arguments.output and check_suffix(arguments.output, RESULT_SUFFIXES) == ".csv":
            tables = (own for own in answers if isinstance(own, Cap | NestedClosures))
            write(next(tables, result), arguments.output)
        elif arguments.output:
            write(result, arguments.output, answers=answers)
        if arguments.plot:
            from .._plots import plot

            plot(result, arguments.plot, [own for own in answers if not isinstance(own, Result)])
    is_solved = result.x is not None and (cap is None or cap.status == "feasible")
    return INTERRUPTED if is_interrupted else DONE if is_solved else UNSOLVED


def _text(answer: Answer) -> str:
    """Of the answer to a why-not, only what differs."""
    if isinstance(answer, Result) and (question := question_of(answer)):
        rows = question.lines() | {"value": answer.value}
        return summary_of(f"Why not {rows.pop('why not')}", rows)
    return str(answer)


def _options(arguments: argparse.Namespace) -> Options:
    columns: dict[str, str] = {}
    for each in arguments.column or ():
        role, is_split, heading = each.partition("=")
        if not is_split:
            raise InputError(f"--column takes ROLE=HEADING, as in cost=Price, not {shown(each)}")
        if columns.setdefault(role.strip().lower(), heading) != heading:
            raise InputError(f"--column names two columns for {shown(role)}")
    given: dict[str, Any] = vars(arguments) | {"columns": columns or None, "caller": "command"}
    given |= planning.rules(arguments)
    return Options(**{field.name: given[field.name] for field in fields(Options)})


def _check_targets(arguments: argparse.Namespace) -> None:
    """Before a solve, whose time would otherwise be lost."""
    if arguments.output:
        check_suffix(arguments.output, RESULT_SUFFIXES)
    if arguments.plot:
        try:
            from .._plots import SUFFIXES
        except ImportError as error:
            raise InputError(str(error)) from None
        check_suffix(arguments.plot, SUFFIXES, may_be_packed=False)
    inputs = list(
        filter(None, [arguments.file, arguments.nodes, arguments.limits, arguments.elements])
    )
    proofs = [] if arguments.proof is None else proof_paths(arguments.proof)
    for target in filter(None, [arguments.output, arguments.plot, *proofs]):
        if target.exists() and any(
            os.path.exists(each) and target.samefile(each) for each in inputs
        ):
            raise InputError(f"{target}: this is the input, and would be lost; choose another name")
        folder = target.resolve().parent
        faults = {
            errno.ENOENT: not (folder.is_dir() or target.exists()),
            errno.EISDIR: target.is_dir(),
            errno.EACCES: not os.access(target if is_stream(target) else folder, os.W_OK),
        }
        for code in filter(faults.get, faults):
            raise OSError(code, os.strerror(code), str(target))


def _solved(problem: Problem, arguments: argparse.Namespace) -> tuple[Result, list[Answer], bool]:
    """The result, the answers to the questions, and whether Ctrl-C has cut those short.

    A problem that needs no search is solved here and without a gap, which meets any.
    """
    questions, answers = planning.Questions(problem, arguments), list[Answer]()
    options = {"time_limit": arguments.time_limit, "threads": arguments.threads}
    with ExitStack() as stack:
        own: dict[str, Any] = {}
        if arguments.proof is not None and not isinstance(problem, SearchProblem):
            kind = type(problem).__name__
            raise InputError(f"--proof is for a search; a {kind} has its certificate in --json")
        if isinstance(problem, SearchProblem):
            own = {"verbose": arguments.verbose, "proof": arguments.proof}
            options["gap"] = arguments.gap
            if arguments.cluster is not None:
                options["executor"] = stack.enter_context(_connect(arguments.cluster))
        try:
            result = problem.solve(arguments.method, **options, **own)
        except Interrupted as interrupted:
            return interrupted.result, [], True
        try:
            answers.extend(questions.answers(result, options))
        except KeyboardInterrupt:
            return result, answers, True
    return result, answers, False


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask: pip install distributed") from None
    # Given no address, Dask would start a cluster of its own.
    if not address.strip():
        raise InputError("--cluster needs the scheduler's address, as in tcp://HOST:8786")
    try:
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, ImportError, TypeError) as error:
        raise InputError(f"--cluster {shown(address)}: {error}") from None
