"""A solve with a proof: the problem's own search finds the optimum, and its program is proved."""

from __future__ import annotations

import errno
import os
import time
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core
from .._data.drafts import draft_of
from .._data.opb import check_columns, comments_on
from .._data.problem import data_of
from .._errors import InputError, shown
from .._intake.arguments import check_number
from .._results.interrupted import Interrupted
from .._results.result import ProgramResult, Result
from .._solving.request import Outcome
from .._solving.run import Run
from .._solving.techniques import print_techniques, take_disabled
from .program import IntegerProgram
from .search import Call, SearchProblem

#: The share of the time limit that the search for the optimum may take.
_FIRST_SHARE = 1 / 3


def proof_paths(name: Any) -> list[Path]:
    """Of the model, and of its proof."""
    if not isinstance(name, str | os.PathLike) or not os.path.basename(name):
        raise InputError(f"proof must be the name of two files without a suffix, not {shown(name)}")
    return [Path(f"{os.fspath(name)}{suffix}") for suffix in (".opb", ".pbp")]


def proved(problem: SearchProblem, call: Call, name: Any) -> Result:
    """The result says no more than the proof shows."""
    began, paths, program = time.perf_counter(), proof_paths(name), problem.to_program()
    for path in filter(Path.is_dir, paths):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    advice = "give it bounds, and make it an integer in a small unit if it is none"
    check_columns(data_of(program), "a proof", advice, has_steps=program is not problem)
    if call.time_limit is not None:
        check_number("time_limit", call.time_limit, "of seconds from 0")

    def left(share: float = 1) -> float | None:
        spent = time.perf_counter() - began
        return None if call.time_limit is None else max(0.0, share * call.time_limit - spent)

    call = call._replace(disable=call.disable if isinstance(call.disable, str) else [*call.disable])
    with draft_of(paths[0]) as model, draft_of(paths[1]) as proof:
        first = problem._best(call._replace(time_limit=left(_FIRST_SHARE), verbose=False))[0]
        nodes = None if call.node_limit is None else call.node_limit - first.stats.nodes
        seconds = 0.0 if first.stop_reason == "callback" else left()
        rest = call._replace(time_limit=seconds, node_limit=nodes)
        start = None if first.x is None else problem._levels_in(first)
        second = _prove(program, start, rest, [model, proof])
    result = _merged(problem, first, second, time.perf_counter() - began)
    vars(result).update(_proof=tuple(map(str, paths)))
    if call.verbose:
        print_techniques(result.stats)
    if result.stop_reason == "interrupt":
        raise Interrupted(result)
    return result


def _prove(program: IntegerProgram, start: Any, call: Call, paths: list[Path]) -> Result:
    """``start`` has the values of the first columns."""
    data, outcomes = data_of(program), list[Outcome]()
    run = Run[Result](program, ProgramResult, call.time_limit, 1, call.progress, data.value_of)
    if start is not None and start.dtype.kind in "biu" and np.abs(start).max(initial=0) < 2**53:
        levels: Any = np.full(len(data.objective), np.nan)
        levels[: len(start)], levels[len(data.names) :] = start, 1
    elif start is not None:
        levels = [*start.tolist(), *[1] * (len(data.objective) - len(start))]
    else:
        levels = None

    def search() -> Result:
        alone = call._replace(threads=1, options={})
        request = alone.request(run, start=None, disable=take_disabled(call.disable))
        core = data.core(data.objective.gains(data.maximize))
        steps = [step.as_integer_ratio() for step in data.steps]
        with data.faults_named():
            fields = _core.prove_program(core, steps, levels, comments_on(data), paths, request)
        outcomes.append(outcome := Outcome(**fields))
        if outcome.solutions:
            return program._found(run, outcome, outcome.stop_reason, *outcome.solutions[0])
        return program._none_found(run, outcome, outcome.stop_reason)

    try:
        return run.finish(search)
    except Interrupted as stop:
        if not outcomes:
            raise
        return stop.result


def _merged(problem: SearchProblem, first: Result, proof: Result, seconds: float) -> Result:
    """The better solution of the two, with the status and the bound of the proof."""
    sign, own = 1 if data_of(problem).maximize else -1, problem._from_program(proof, seconds)
    is_better = own.value is not None and (
        first.value is None or sign * own.value > sign * first.value
    )
    result = own if is_better or (first.x is None and first.status != own.status) else copy(first)
    if result.value is not None and own.status != "optimal":
        vars(result).update(
            status="feasible", bound=sign * max(sign * own.bound, sign * result.value)
        )
    elif result.value is not None:
        vars(result).update(status="optimal", bound=result.value)
    else:
        vars(result).update(bound=own.bound)
    stats = replace(
        own.stats,
        nodes=first.stats.nodes + own.stats.nodes,
        nodes_to_best=first.stats.nodes + own.stats.nodes_to_best
        if is_better
        else first.stats.nodes_to_best,
        work=first.stats.work + own.stats.work,
        solutions=first.stats.solutions + is_better,
    )
    stop = "callback" if first.stop_reason == "callback" else own.stop_reason
    vars(result).update(stop_reason=stop, stats=stats, _history=proof._history)
    return result
