"""Set partitioning."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, ClassVar

from .._errors import InputError
from .._intake.arguments import check_count
from .._results.result import Result
from .._solving.request import Outcome, Request
from .._solving.run import Limits, Run, only_ctrl_c
from .conflicts import ConflictPacking
from .packing import Reduction
from .sets import SetCovering, SetPacking, SetProblem


class SetPartitioning(SetProblem):
    """The cheapest sets that hold each element exactly once.

    ``docs/sets.md`` describes the methods ``"front"``, ``"antichain"`` and ``"integral_simplex"``.
    The last takes ``max_depth``.

    Args:
        sets: A list of iterables, a dict of them by name, or a 0-1 matrix of elements by sets.
        cost: A number for each set, by default 1; the worst infinity forbids the set.
        elements: The elements, or their count. Left out, they are the union, or the rows.
        constraints: More rows, as ``(matrix, lower, upper)`` with a column for each set.
        maximize: Whether ``cost`` is a gain.
        demand: How often each element must be held: one number, one for each, or a dict.
        shortfall: The same for the price of each time below that; ``None`` allows none.
        surplus: The same for each time above it. A cover allows those for free.
        copies: How often each set may be taken; ``None`` is any number of times.
        max_sets: How many sets may be taken in all.

    >>> SetPartitioning([{"a", "b"}, {"b", "c"}, {"a"}, {"c"}], [2, 2, 3, 4]).solve().selected
    [1, 2]
    """

    _name = "partition"
    _element_bounds = 1, 1
    _methods = ("auto", "front", "antichain", "integral_simplex")
    _options: ClassVar = {"integral_simplex": ("max_depth",)}

    def to_paired_antichain(self) -> Reduction:
        """The same problem as a paired antichain, through the graph of the sets that conflict.

        Its first nodes are the sets, in order. Each weighs a large reward for each element, less
        its cost, so the heaviest solution is the best partition if there is any.
        """
        with only_ctrl_c():
            conflicts = self._conflicts((None, None))
        reduced, to_packing = conflicts.packing.to_paired_antichain()

        return Reduction(reduced, lambda result: self._restored(to_packing(result), conflicts))

    def _restored(self, packed: Result, conflicts: ConflictPacking) -> Result:
        run = Run(self, self._result_type, None, None, False)
        gain, bound, first = (
            conflicts.gain(weight) if isinstance(weight, int) else None
            for weight in (packed.value, packed.bound, packed.stats.first_bound)
        )
        limit = None if bound is None else self._data.value_of(bound)
        if isinstance(packed.bound, int) and bound is None:
            own = run.result("infeasible", reason=self._why_infeasible((None, None)))
        elif gain is None or packed.x is None:
            own = run.result("unknown", packed.stop_reason, bound=limit)
        else:
            value = self._data.weights.total(packed.x, gain if self._data.maximize else -gain)
            limit = value if bound == gain else limit
            own = run.result(
                packed.status, packed.stop_reason, value=value, bound=limit, x=packed.x
            )
        first_bound = own.bound if first is None else self._data.value_of(first)
        return replace(own, stats=replace(packed.stats, first_bound=first_bound))

    def _conflicts(self, limits: Limits) -> ConflictPacking:
        self._refuse_side_rows("the reduction to an antichain")
        gains = replace(self._data.weights, units=self._data.weights.gains(self._data.maximize))
        return ConflictPacking(self._data.family, gains, limits)

    def _refuse_side_rows(self, what: str) -> None:
        self._check_plain(what)
        if self._data.groups:
            raise InputError(f"{what} takes no side rows; use the method 'auto' or 'front'")

    def _search(self, method: str, request: Request) -> Outcome:
        if method == "antichain":
            return self._search_packings(request)
        if method == "integral_simplex":
            self._refuse_side_rows("the integral simplex")
            check_count("max_depth", request.options.get("max_depth"), 1)
            if request.keep > 1:
                raise InputError(
                    "the integral simplex finds one optimum; use another method for more"
                )
        return super()._search(method, request)

    def _search_packings(self, request: Request) -> Outcome:
        conflicts = self._conflicts(request.limits())
        gain = conflicts.gain

        def limits() -> Limits:
            seconds, poll = request.limits()
            return seconds, poll and (
                lambda nodes, value, bound: poll(nodes, gain(value), gain(bound))
            )

        # A gap or a tie would be relative to the rewards, so none is allowed.
        exact = replace(request, limits=limits, gap=0.0, is_rounded=False)
        outcome = conflicts.packing._search("heuristic", exact)
        start, count = request.start, len(self.elements)
        is_whole = start is None or self._data.family.sizes()[start].sum() == count
        solutions = [(gain(weight), sets) for weight, sets in outcome.solutions]
        return replace(
            outcome,
            solutions=[(value, sets) for value, sets in solutions if value is not None],
            bound=gain(outcome.bound),
            first_bound=gain(outcome.first_bound),
            history=[(at, gain(value), gain(bound)) for at, value, bound in outcome.history],
            is_infeasible=outcome.bound is not None and gain(outcome.bound) is None,
            start_is_feasible=outcome.start_is_feasible and is_whole,
        )

    def _more_fields(self, run: Run[Result], outcome: Outcome, stop: Any) -> dict[str, Any]:
        if outcome.sequence is None:
            return {}
        plain = replace(outcome, sequence=None)
        return {"sequence": [self._found(run, plain, stop, *step) for step in outcome.sequence]}


#: The plain set problems, by name.
SET_CLASSES: dict[str, type[SetProblem]] = {
    kind._name: kind for kind in (SetPartitioning, SetCovering, SetPacking)
}
