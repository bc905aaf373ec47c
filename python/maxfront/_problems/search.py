"""What the problems that need a search share."""

from __future__ import annotations

import math
import os
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Ids, frozen, greatest
from .._data.numbers import Number, reported
from .._errors import InputError, Stopped, StopReason, listed, shown, warn
from .._intake.arguments import check_choice, check_count, check_flag, check_number
from .._intake.labels import is_hashable
from .._results.interface import levels_of
from .._results.result import History, Result
from .._solving.progress import ProgressOption
from .._solving.request import Outcome, Request, Solution, cores
from .._solving.run import Limits, Run
from .._solving.split import SplitSearch
from .._solving.techniques import print_techniques, take_disabled
from .base import Problem

#: Counts beyond this are as good as none, and still fit the core's integers.
_COUNTLESS = 2**62
#: Results that are made at a time. More hide NumPy's overhead, and delay the look at the clock.
_BATCH_RESULTS = 1000
#: The most items of those results together, which bounds the memory of a batch.
_BATCH_ITEMS = 1 << 22
#: Seconds after a stop in which further results are still made.
_GRACE = 0.1

_R = TypeVar("_R", bound=Result, covariant=True)


class Call(NamedTuple):
    """The arguments of ``solutions``."""

    keep: int
    method: str
    time_limit: float | None
    node_limit: int | None
    gap: Any
    threads: int | None
    start: Any
    progress: ProgressOption
    seed: int
    executor: Any
    disable: Iterable[str]
    verbose: bool
    options: Mapping[str, Any]

    def request(self, run: Run[Any], **further: Any) -> Request:
        """For the core, whose counts have 64 bits."""
        threads = self.threads or (cores() if self.executor is None else 1)
        return Request(
            lambda: run.limits,
            None if self.node_limit is None else min(int(self.node_limit), _COUNTLESS),
            float(self.gap),
            min(int(threads), _COUNTLESS),
            min(int(self.keep), _COUNTLESS),
            int(self.seed or 0) % 2**64,
            options=self.options,
            **further,
        )


class Yields(Protocol[_R]):
    """Tells a type checker which class of result a problem has."""

    @property
    def _result_type(self) -> type[_R]: ...
    @property
    def _best(self) -> Callable[..., Sequence[Any]]: ...
    @property
    def _proved(self) -> Callable[..., Any]: ...


class SearchProblem(Problem):
    """A problem whose optimum is proved by a search."""

    _methods: ClassVar[tuple[str, ...]]
    #: The names of the options that a method takes.
    _options: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    def solve(
        self: Yields[_R],
        method: str = "auto",
        *,
        time_limit: float | None = None,
        node_limit: int | None = None,
        gap: float = 0,
        threads: int | None = None,
        start: Any = None,
        progress: ProgressOption = None,
        seed: int = 0,
        executor: Any = None,
        disable: Iterable[str] = (),
        verbose: bool = False,
        proof: str | os.PathLike[str] | None = None,
        **options: Any,
    ) -> _R:
        """Finds an optimum and proves it, unless a limit comes first.

        Args:
            method: ``"auto"``, or one of the dissertation's methods.
            time_limit: The most seconds.
            node_limit: The most nodes of the search.
            gap: The relative gap at which a solution is good enough. It is then ``feasible``.
            threads: The most threads. ``None`` uses all cores on a search that lasts.
            start: A known solution: a result, a bool mask or a list of labels. For a program, also
                the values of its columns, of which a dict may have only some.
            progress: ``None`` for a bar on a terminal after two seconds, a bool, or a callable that
                gets a ``Progress`` and may return ``True`` to stop.
            seed: For methods that draw random numbers.
            executor: A ``concurrent.futures.Executor`` or a Dask ``Client``, among whose workers
                the search is split. ``threads`` is then that of each task, and by default 1.
            disable: Names of techniques to switch off, to see what they gain.
            verbose: Whether to print each technique's calls, work and successes at the end.
            proof: A name, under which it writes the model (``.opb``) and a proof of the result
                (``.pbp``) that VeriPB checks. See ``docs/proofs.md``.
            options: Those of the method, if it has any.
        """
        common = time_limit, node_limit, gap, threads, start, progress, seed, executor
        call = Call(1, method, *common, disable, verbose, options)
        best: _R = self._best(call)[0] if proof is None else self._proved(call, proof)
        return best

    def solutions(
        self: Yields[_R],
        k: int,
        method: str = "auto",
        *,
        time_limit: float | None = None,
        node_limit: int | None = None,
        gap: float = 0,
        threads: int | None = None,
        start: Any = None,
        progress: ProgressOption = None,
        seed: int = 0,
        executor: Any = None,
        disable: Iterable[str] = (),
        verbose: bool = False,
        **options: Any,
    ) -> list[_R]:
        """The ``k`` best distinct solutions, best first, or all if there are fewer.

        Those that equal the bound are ``optimal``, and the others ``feasible``. If their
        ``stop_reason`` is not ``"done"``, better ones may be missing.
        """
        check_count("k", k, 1, required=True)
        common = time_limit, node_limit, gap, threads, start, progress, seed, executor
        results = self._best(Call(k, method, *common, disable, verbose, options))
        return [result for result in results if result.x is not None]

    @abstractmethod
    def _search(self, method: str, request: Request) -> Outcome:
        """Runs the search in the core, which maximises."""

    def _why_infeasible(self, limits: Limits) -> str:
        """Called once a search has proved that there is no solution."""
        return "no choice meets all constraints"

    def _distinct_items(self) -> int | None:
        """Solutions count as one unless they differ in an item below this."""
        return None

    def _check_method(self, call: Call) -> None:
        check_choice("method", call.method, self._methods)
        for name in call.options and call.options.keys() - self._options.get(call.method, ()):
            if owners := [each for each, names in self._options.items() if name in names]:
                raise InputError(f"{name} needs the method {listed(owners, 'or')}")
            raise TypeError(f"a {type(self).__name__} is solved with no option {name!r}")

    def _best(self, call: Call) -> list[Result]:
        method, time_limit, node_limit, gap, threads, start, progress = call[1:8]
        seed, executor, disable, verbose = call[8:12]
        self._check_method(call)
        check_count("node_limit", node_limit, 0)
        check_count("seed", seed, 0)
        check_number("gap", gap)
        check_flag("verbose", verbose)
        disabled = take_disabled(disable)
        run = Run(self, self._result_type, time_limit, threads, progress, self._data.value_of)
        taken = None if start is None else self._take_start(start)
        results: list[Result] = []

        def search() -> Result:
            request = call.request(
                run,
                start=taken,
                disable=disabled,
                is_rounded=self._data.is_rounded,
                distinct_items=self._distinct_items(),
            )
            if executor is None:
                outcome = self._search_keeping_start(method, request)
            else:
                outcome = SplitSearch(ProblemSearcher(self), method, request, executor).run()
            if not outcome.start_is_feasible:
                warn("start is not a feasible solution, and was ignored")
            if outcome.is_unbounded:
                return run.result(
                    "unbounded",
                    reason="the objective improves without end",
                    effort=_effort(outcome, lambda _: run.no_bound),
                )
            # A method that is no full search can end with a gap that nobody allowed.
            is_whole = not (gap or outcome.has_losses)
            stop = "done" if outcome.stop_reason == "gap" and is_whole else outcome.stop_reason
            if not outcome.solutions:
                return self._none_found(run, outcome, stop)
            results.append(self._found(run, outcome, stop, *outcome.solutions[0]))
            if len(outcome.solutions) > 1:
                self._add_runners_up(results, run, outcome)
            return results[0]

        best = run.finish(search)
        if verbose:
            print_techniques(best.stats)
        return [best, *results[1:]]

    def _proved(self, call: Call, name: Any) -> Result:
        from .proofs import proved  # which builds on this class

        return proved(self, call, name)

    def _levels_in(self, result: Result) -> NDArray[Any]:
        """The values that a solution gives to the first columns of the problem's program."""
        levels = levels_of(result)
        assert levels is not None
        return levels

    def _fields_at(self, levels: NDArray[Any]) -> dict[str, Any]:
        """The other way: the fields of a result, from the values of all columns."""
        x = frozen(levels[: len(self.labels)] != 0)
        return {
            "x": x,
            "value": self._data.weights.total(x, self._data.weights.units[x].sum(dtype=object)),
        }

    def _from_program(self, result: Result, seconds: float) -> Result:
        """A result of the problem's program as one of its own, without the helper columns."""
        data = self._data

        def in_kind(number: Number) -> Number:
            return reported(number, data.weights.kind)

        own = {field.name: getattr(result, field.name) for field in dataclass_fields(Result)}
        del own["gap"], own["selected"]
        stats = replace(
            result.stats, seconds=seconds, first_bound=in_kind(result.stats.first_bound)
        )
        own |= {
            "problem": self,
            "exact": data.exact,
            "bound": in_kind(result.bound),
            "stats": stats,
        }
        if (levels := levels_of(result)) is not None:
            own |= self._fields_at(levels)
            bound = (max if data.maximize else min)(own["value"], own["bound"])
            own["bound"] = own["value"] if result.status == "optimal" else bound
        return self._result_type(**own)

    def _search_keeping_start(self, method: str, request: Request) -> Outcome:
        """A method may be stopped while it reduces the problem to another."""
        try:
            return self._search(method, request)
        except Stopped as stopped:
            if request.start is None:
                raise
            checked = self._search("auto", replace(request, limits=lambda: (0.0, None)))
            return replace(checked, stop_reason=stopped.reason)

    def _add_runners_up(self, results: list[Result], run: Run[Result], outcome: Outcome) -> None:
        """As copies of the best, a batch at a time for as long as the time limit allows."""
        data = self._data
        best, count, sign = results[0], len(data.weights), 1 if data.maximize else -1
        size = max(1, min(_BATCH_RESULTS, _BATCH_ITEMS // (count + 1)))
        stopped = {"interrupt": -math.inf, "callback": run.seconds}.get(best.stop_reason, math.inf)
        for first in range(1, len(outcome.solutions), size):
            if run.is_overdue(_GRACE) or run.seconds > stopped + _GRACE:
                for result in results if best.stop_reason == "done" else ():
                    vars(result)["stop_reason"] = "time_limit"
                return
            batch = outcome.solutions[first : first + size]
            for (units, _), fields in zip(batch, self._solutions(batch), strict=True):
                value, result = fields["value"], object.__new__(type(best))
                vars(result).update(vars(best), **fields, status="feasible")
                if units == outcome.bound:
                    vars(result).update(status="optimal", bound=value)
                elif sign * value > sign * best.bound:
                    vars(result).update(bound=value)
                results.append(result)

    def _solution(self, units: int, items: Ids) -> dict[str, Any]:
        """The fields of a result that one solution decides."""
        data = self._data
        x = np.zeros(len(data.weights), bool)
        # Items beyond the problem's own are those that a reduction added.
        is_own = not len(items) or greatest(items) < len(x)
        x.put(items if is_own else items[items < len(x)], True)
        return {"x": x, "value": data.weights.total(x, units if data.maximize else -units)}

    def _solutions(self, solutions: Sequence[Solution]) -> Iterator[dict[str, Any]]:
        """The same for many."""
        data, (values, items) = self._data, zip(*solutions, strict=True)
        count, sign = len(data.weights), 1 if data.maximize else -1
        masks = np.zeros((len(items), count + 1), bool)
        rows = np.repeat(np.arange(len(items)), list(map(len, items)))
        masks[rows, np.concatenate(items).clip(max=count)] = True
        for units, x in zip(values, frozen(masks[:, :count].copy()), strict=True):
            yield {"x": x, "value": data.weights.total(x, sign * units)}

    def _found(
        self, run: Run[Result], outcome: Outcome, stop: StopReason, units: int, items: Any
    ) -> Result:
        data, fields = self._data, self._solution(units, items)
        value: Number = fields["value"]

        def as_bound(bound: int | None) -> Number:
            if bound is None or bound == units:
                return run.no_bound if bound is None else value
            return (max if data.maximize else min)(value, data.value_of(bound))

        return run.result(
            "optimal" if units == outcome.bound else "feasible",
            stop,
            bound=as_bound(outcome.bound),
            effort=_effort(outcome, as_bound),
            _history=() if units == outcome.bound else self._history(outcome),
            **fields,
            **self._more_fields(run, outcome, stop),
        )

    def _history(self, outcome: Outcome) -> History:
        def as_value(units: int | None) -> Number | None:
            return None if units is None else self._data.value_of(units)

        return [(at, as_value(value), as_value(bound)) for at, value, bound in outcome.history]

    def _more_fields(self, run: Run[Result], outcome: Outcome, stop: StopReason) -> dict[str, Any]:
        """Those of this problem's own type of result."""
        return {}

    def _none_found(self, run: Run[Result], outcome: Outcome, stop: StopReason) -> Result:
        def as_bound(bound: int | None) -> Number:
            if bound is not None:
                return self._data.value_of(bound)
            return -run.no_bound if outcome.is_infeasible else run.no_bound

        effort = _effort(outcome, as_bound)
        if not outcome.is_infeasible:
            return run.result(
                "unknown",
                stop,
                bound=as_bound(outcome.bound),
                effort=effort,
                _history=self._history(outcome),
            )
        # Whoever has asked to stop gets only a reason that is at hand.
        limits = (0.0, None) if stop in ("interrupt", "callback") else run.limits
        try:
            reason = self._why_infeasible(limits)
        except Stopped as stopped:
            reason = SearchProblem._why_infeasible(self, limits)
            stop = "interrupt" if stopped.reason == "interrupt" else stop
        return run.result("infeasible", stop, reason=reason, effort=effort)

    def _take_start(self, start: Any) -> Any:
        """As the request has it: here a mask, or ``None``."""
        labels = self.labels
        if isinstance(start, Result):
            if start.selected is None:
                return None
            start = start.selected
        elif isinstance(start, str | bytes) or not isinstance(start, Iterable):
            raise InputError(f"start must be a result, a bool mask or labels, not {shown(start)}")
        given = list(start)
        if given and set(map(type, given)) <= {bool, np.bool_}:
            if len(given) != len(labels):
                raise InputError(f"start has {len(given)} flags for {len(labels)} items")
            return np.array(given, bool)
        position, mask = labels.positions(), np.zeros(len(labels), bool)
        for label in given:
            if not is_hashable(label) or label not in position:
                raise InputError(f"start has {shown(label)}, which is no item of the problem")
            mask[position[label]] = True
        return mask


class ProblemSearcher:
    """A problem as the ``Searcher`` of a split search."""

    def __init__(self, problem: SearchProblem) -> None:
        has_source = getattr(problem._data, "source", None) is not None
        self._problem = problem._with(source=None) if has_source else problem
        self.item_count = len(problem.labels)

    def search(self, method: str, request: Request) -> Outcome:
        return self._problem._search(method, request)


def _effort(outcome: Outcome, as_bound: Callable[[int | None], Number]) -> dict[str, Any]:
    first = outcome.bound if outcome.first_bound is None else outcome.first_bound
    return {
        "nodes": outcome.nodes,
        "nodes_to_best": outcome.nodes_to_best,
        "work": outcome.work,
        "techniques": outcome.techniques,
        "first_bound": as_bound(first),
        "solutions": outcome.improvements,
    }
