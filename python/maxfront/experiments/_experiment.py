"""What a driver declares, and how it solves and judges."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import Problem, Result, VerificationError, verify
from ._plots import Plot
from ._report import Finding, Row, Verdict

#: A solve is repeated up to this often. More give a steadier time, and a slower table.
_MOST_REPEATS = 3
#: Solves that have taken this long together are timed well enough, and not repeated.
_REPEAT_SECONDS = 0.05
#: What was published for a problem that ran out of time.
OVER_AN_HOUR = "> 3600"


@dataclass(frozen=True, kw_only=True)
class Experiment:
    table: str
    kind: str = "Table"
    title: str
    setup: str
    #: For each row, its settings and the published figures under the names of ours.
    cases: Sequence[tuple[Row, Row]]
    #: Gets the row's seeds and its settings by name. All times have names that end in "seconds".
    measure: Callable[..., Row]
    judge: Callable[[list[Row]], list[Finding]]
    plots: Sequence[Plot]

    @property
    def heading(self) -> str:
        return f"{self.kind} {self.table}"


def solved(problem: Problem, method: str, **options: Any) -> Result:
    """A verified result, the same in every run but for its time."""
    results: list[Result] = []
    while len(results) < _MOST_REPEATS and sum(r.stats.seconds for r in results) < _REPEAT_SECONDS:
        results.append(problem.solve(method, threads=1, progress=False, **options))
    verify(results[0])
    return min(results, key=lambda result: result.stats.seconds)


def agreed(problem: Problem, *methods: str) -> dict[str, Result]:
    """The result of each method and of ``auto``, which must all prove the same."""
    results = {method: solved(problem, method) for method in (*methods, "auto")}
    check_agreement(problem, {method: (r.status, r.value) for method, r in results.items()})
    return results


def check_agreement(problem: Problem, answers: dict[str, Any]) -> None:
    if len(set(answers.values())) > 1:
        raise VerificationError(f"the methods disagree on {problem}: {answers}")


def effort(results: Sequence[Result] | Result, prefix: str = "") -> Row:
    """The nodes and seconds of a result, or their means."""
    if isinstance(results, Result):
        nodes, seconds = results.stats.nodes, results.stats.seconds
        return {f"{prefix}nodes": nodes, f"{prefix}seconds": seconds}
    each = [effort(result, prefix) for result in results]
    return {name: mean(row[name] for row in each) for name in each[0]}


def excess(bound: Any, optimum: Any) -> float:
    """How far a bound or a value is from the optimum, as a share of it."""
    return float(abs(bound - optimum) / abs(optimum))


def first_gap(results: Iterable[Result]) -> float:
    return mean(excess(result.stats.first_bound, result.value) for result in results)


def mean(values: Iterable[Any]) -> float:
    return float(np.mean(list(values)))


def finding(claim: str, figure: str, *, holds: bool, fails: bool, reason: str = "") -> Finding:
    """Between ``holds`` and ``fails`` it is unclear. ``reason`` is kept unless it holds."""
    verdict: Verdict = "holds" if holds else "does not hold" if fails else "unclear"
    return Finding(
        claim=claim, verdict=verdict, figure=figure, reason=None if holds else reason or None
    )
