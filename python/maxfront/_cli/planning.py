"""The flags of ``maxfront solve`` that state a planner's rules, and those that ask questions."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from .._data.limits import caption_of
from .._data.problem import data_of
from .._data.sizes import size_in
from .._data.variants import VariantData
from .._errors import InputError, listed, shown
from .._intake.headings import called
from .._intake.tables.sets import counts_sets
from .._problems.base import Problem
from .._problems.closure import MaxClosure
from .._problems.peak import PeakUsage
from .._problems.planning import PlanningProblem
from .._problems.sets import SetProblem
from .._results.answers import A_MOMENT, Answer
from .._results.result import Result

#: The most limits of a sweep that is given as a range.
_MOST_STEPS = 1000


def add_flags(solve: argparse.ArgumentParser) -> None:
    add = solve.add_argument_group("rules", "They go before what the tables say.").add_argument
    for flag, what in [
        ("--lower", "the least of a resource, a base's hours, or a kind such as 'region: north'"),
        ("--upper", "the most; a schedule's may go by period, as in tonnes=6000/9000"),
        ("--penalty", "the price of each unit by which a limit of variants is missed"),
    ]:
        add(
            flag,
            action="append",
            type=_named_number,
            metavar="NAME=NUMBER",
            help=f"{what}; repeat it",
        )
    add(
        "--carry",
        action="append",
        nargs="+",
        metavar="NAME",
        help="what is left of each upper limit passes on to the next",
    )
    add(
        "--elements",
        metavar="FILE",
        help="a table or sheet with element or flight, demand, shortfall and surplus",
    )
    add("--demand", type=_number, metavar="N", help="how often each element must be held")
    add(
        "--shortfall",
        type=_number,
        metavar="PRICE",
        help="of each time below that, such as a cancellation",
    )
    add(
        "--surplus", type=_number, metavar="PRICE", help="of each time above it, such as a deadhead"
    )
    add("--copies", type=_number, metavar="N", help="how often a set may be taken, or inf")
    add("--max-sets", type=int, metavar="N", help="how many sets may be taken in all")

    add = solve.add_argument_group("mines and schedules").add_argument
    add(
        "--slope",
        type=_slope,
        metavar="ANGLE",
        help="in degrees, or by azimuth as 0:45,90:38 (default: 45)",
    )
    add(
        "--benches",
        type=int,
        metavar="N",
        help="up to which height the slope is exact (default: 8)",
    )
    add(
        "--size",
        type=_size,
        nargs="+",
        metavar="DX,DY,DZ",
        help="of a block (default: by the centres)",
    )
    add(
        "--factors",
        type=_numbers,
        metavar="NUMBERS",
        help="nested pits for these factors on the positive values: 0.5,1 or FROM:TO:STEP",
    )
    add(
        "--periods",
        type=int,
        metavar="N",
        help="schedule the nodes, within --upper and --lower in each period",
    )
    add("--discount", type=_rate, metavar="RATE", help="for each period, such as 0.08 or 8%%")

    add = solve.add_argument_group("questions", "Each solve has the time limit.").add_argument
    for flag, what in [
        (
            "--sweep",
            "solve for each upper limit, or lower one if there is no other: 1,2,5 or FROM:TO:STEP",
        ),
        ("--sweep-lower", "the same for the lower limit"),
    ]:
        add(flag, action="append", default=[], type=_named_limits, metavar="NAME=LIMITS", help=what)
    add(
        "--why-not",
        action="append",
        default=[],
        metavar="LABEL",
        help="the best plan with this item or block, and what it displaces",
    )
    add(
        "--cap",
        type=_limit,
        metavar="SIZE",
        help="arcs that keep a workflow's peak within this, such as 8GB; a .csv output has those",
    )
    add(
        "--explain",
        action="store_true",
        help=f"name a conflict and its repairs, even if that takes over {A_MOMENT} s",
    )


def _number(text: str) -> Decimal | int:
    if re.fullmatch(r"\s*-?[1-9]\d{0,2}\.\d{3}\s*", text):
        both = f"{text.replace('.', '')} or {text.strip()}0"
        raise argparse.ArgumentTypeError(f"{shown(text)} may have thousands; write it as {both}")
    try:
        if not (number := Decimal(text)).is_nan():
            return int(number) if re.fullmatch(r"\s*-?\d{1,99}\s*", text) else number
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"{shown(text)} is no number; write it as 42.5")


def _limit(text: str) -> Decimal | int | str:
    return text if size_in(text) is not None else _number(text)


def _plain(number: Decimal) -> Decimal | int:
    return int(number) if number == number.to_integral_value() else number


def _split(text: str) -> tuple[str, str]:
    name, is_split, value = text.rpartition("=")
    if not is_split:
        raise argparse.ArgumentTypeError(f"{shown(text)} has no name; write it as spend=700")
    return name.strip(), value


def _named_number(text: str) -> tuple[str, Any]:
    name, value = _split(text)
    if "/" in value:
        return name, list(map(_number, value.split("/")))
    if "," in value:
        cause = "is no number; write it as 1250.5, or one for each period as 6000/9000"
        raise argparse.ArgumentTypeError(f"{shown(value)} {cause}")
    if clock := re.fullmatch(r"(\d{1,9}):([0-5]\d)", value):
        return name, int(clock[1]) + Fraction(int(clock[2]), 60)
    return name, _number(value)


def _slope(text: str) -> Any:
    if not re.search("[:=]", text):
        return _number(text)
    pairs = [re.split("[:=]", own, maxsplit=1) for own in text.split(",")]
    return {_number(own[0]): _number("".join(own[1:])) for own in pairs}


def _size(text: str) -> list[Decimal | int]:
    return list(map(_number, filter(None, re.split("[,x ]", text))))


def _rate(text: str) -> Decimal | int:
    if text.endswith("%"):
        return Decimal(_number(text[:-1])) / 100
    if (rate := _number(text)) >= 1:
        raise argparse.ArgumentTypeError(f"{rate} is {100 * rate}%; write that, or {rate}%")
    return rate


def _named_limits(text: str) -> tuple[str, list[Decimal | int]]:
    name, value = _split(text)
    return name, _numbers(value)


def _numbers(value: str) -> list[Decimal | int]:
    if ":" not in value:
        if re.search(r",0\d\d\b", value):
            raise argparse.ArgumentTypeError(f"{shown(value)} is a list; write 1,000 as 1000")
        return list(map(_number, value.split(",")))
    ends = list(map(Decimal, map(_number, value.split(":"))))
    if len(ends) == 3 and all(own.is_finite() for own in ends) and ends[2]:
        first, last, step = ends[0], ends[1], ends[2].copy_sign(ends[1] - ends[0])
        if (count := (last - first) / step) < _MOST_STEPS:
            return [_plain(first + at * step) for at in range(int(count) + 1)]
    raise argparse.ArgumentTypeError(
        f"{shown(value)} is not FROM:TO:STEP with up to {_MOST_STEPS:,} steps"
    )


def rules(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options of ``read`` that take several words."""
    size = [own for word in arguments.size or () for own in word]
    return {"size": size[0] if len(size) == 1 else size or None} | {
        name: _by_name(name, arguments) for name in ("lower", "upper", "penalty")
    }


def _by_name(flag: str, arguments: argparse.Namespace) -> dict[str, Any] | None:
    numbers: dict[str, Any] = {}
    for name, own in getattr(arguments, flag) or ():
        if numbers.setdefault(name, own) != own:
            hint = "; for one in each period, write 6000/9000" * bool(arguments.periods)
            raise InputError(f"--{flag} has two numbers for {shown(name)}{hint or '; drop one'}")
        if isinstance(own, list) and arguments.periods is None:
            raise InputError(f"--{flag} has several numbers for {shown(name)}, but no --periods")
    return numbers or None


class Questions:
    """Their names are looked up before the solve, whose time would otherwise be lost."""

    def __init__(self, problem: Problem, arguments: argparse.Namespace) -> None:
        self._problem, self._explain = problem, arguments.explain
        self._sweeps: list[Callable[..., Answer]] = []
        self._labels: list[Any] = []
        self._cap, self._factors = arguments.cap, arguments.factors
        if self._factors is not None and not isinstance(problem, MaxClosure):
            raise InputError(f"--factors is for a closure, and no {type(problem).__name__}")
        if self._cap is not None and not isinstance(problem, PeakUsage):
            raise InputError(
                f"--cap is for the peak of a workflow, and no {type(problem).__name__}"
            )
        if not (arguments.sweep or arguments.sweep_lower or arguments.why_not or arguments.explain):
            return
        if not isinstance(problem, PlanningProblem):
            kind = type(problem).__name__
            raise InputError(f"questions are for variants, sets, crews and programs, and no {kind}")
        for flag, sweeps in ("--sweep", arguments.sweep), ("--sweep-lower", arguments.sweep_lower):
            for name, values in sweeps:
                name = "max_sets" if isinstance(problem, SetProblem) and counts_sets(name) else name
                data = data_of(problem).with_limit(name)
                spellings = [
                    (text, own)
                    for own in data.limits
                    for text in (caption_of(own.name), own.caption)
                ]
                alike = [spellings[at][1] for at in called([text for text, _ in spellings], name)]
                limit = alike[0] if alike else data.limits[data.limit_at(name, flag)]
                is_lower = flag == "--sweep-lower" or (
                    limit.bounds[1] is None and limit.bounds[0] is not None
                )
                self._sweeps.append(
                    partial(problem.sweep, limit.name, **{"lower" if is_lower else "upper": values})
                )
        self._labels = [_label(problem, text) for text in arguments.why_not]

    def answers(self, result: Result, options: Mapping[str, Any]) -> Iterator[Answer]:
        """``options`` are those of each solve."""
        problem, seconds = self._problem, options["time_limit"]
        moment = A_MOMENT if seconds is None else min(seconds, A_MOMENT)
        if isinstance(problem, PlanningProblem) and (
            self._explain or result.status == "infeasible"
        ):
            yield problem.explain(seconds if self._explain else moment)
        if isinstance(problem, PeakUsage) and self._cap is not None:
            yield problem.cap(self._cap, time_limit=seconds)
        if isinstance(problem, MaxClosure) and self._factors is not None:
            yield problem.nested(factors=sorted(self._factors))
        yield from (sweep(**options) for sweep in self._sweeps)
        for label in self._labels if result.x is not None else ():
            yield (other := result.why_not(label, **options))
            if other.status == "infeasible" and isinstance(other.problem, PlanningProblem):
                yield other.problem.explain(seconds if self._explain else moment)


def _label(problem: PlanningProblem, text: str) -> Any:
    """The item or the block that is spelled so, or else most like it."""
    data, labels = data_of(problem), list(problem.labels)
    spellings = list(map(caption_of, labels))
    if isinstance(data, VariantData):
        columns = data.columns(np.arange(len(labels)))
        spellings += [
            *map(caption_of, data.blocks.labels),
            *map(caption_of, zip(columns["block"], columns["variant"], strict=True)),
        ]
        labels += [*data.blocks.labels, *labels]
    if not (found := called(spellings, text)):
        known = listed(dict.fromkeys(spellings), "or")
        raise InputError(f"--why-not names {shown(text)}, which is none of {known}")
    if spellings[found[0]] != text and len({labels[at] for at in found}) > 1:
        raise InputError(
            f"--why-not {shown(text)} could be {listed((spellings[at] for at in found), 'or')}"
        )
    return labels[found[0]]
