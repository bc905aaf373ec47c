"""Column generation (Gilmore and Gomory, 1961): a set problem grows by proposed sets."""

from __future__ import annotations

import itertools
import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._data.arrays import frozen
from .._data.labels import Labels
from .._data.numbers import Numbers
from .._data.sets import CrewData, Family, SetData
from .._errors import InputError, Stopped, listed, shown, warn
from .._intake.bases import base_row, with_idle_bases
from .._intake.demands import check_not_a_dict
from .._intake.labels import is_hashable, positions_in
from .._intake.numbers import FINITE, exact_numbers
from .._results.relaxation import Relaxation
from .set_master import Master, NewSet

Propose: TypeAlias = Callable[[Relaxation], Any]


class _Proposal(NamedTuple):
    #: Positions of elements, rising, each as often as it is held.
    members: list[int]
    cost: Any
    label: Any = None
    base: Any = None
    hours: Any = None


def grown(data: SetData, propose: Propose, rounds: int | None, seconds: float | None) -> SetData:
    end = time.perf_counter() + (math.inf if seconds is None else seconds)
    master, growth = Master(data), _Growth(data)
    for _ in itertools.count() if rounds is None else range(rounds):
        if (left := end - time.perf_counter()) <= 0:
            break
        try:
            relaxed = master.solve((None if seconds is None else min(left, 1e9), None))
        except Stopped as stopped:
            if stopped.reason == "time_limit":
                break
            raise
        if relaxed.duals is None:
            warn(f"growth has ended, since {relaxed.reason}")
            break
        proposals = list(growth.checked(propose(relaxed)))
        taken = master.take(list(map(growth.column, proposals)), growth.copies)
        growth.keep(proposals[at] for at in taken)
        if not taken and (relaxed.status == "optimal" or not master.raise_price()):
            break
    return growth.finished()


class _Growth:
    """The new sets of a problem."""

    def __init__(self, data: SetData) -> None:
        self._data, self._new = data, list[_Proposal]()
        self._positions, self._labels = data.family.elements.positions(), set(data.labels)
        self._counts = data.stated_demands.counts.tolist()
        self._crew = crew = data if isinstance(data, CrewData) else None
        needs = ["base"] * bool(crew and crew.bases) + ["hours"] * bool(
            crew and crew.hours is not None
        )
        #: What a proposal must have after its label.
        self._needs = needs
        rows = enumerate(crew.base_rows if crew else (), count := len(self._positions))
        self._base_rows = {group.names[0][0]: row for row, group in rows}
        self._last_rows = [count + len(data.limits) - 1] * len(data.max_sets)
        copies = np.unique(data.stated_demands.copies)
        #: How often a new set may be taken: as often as all others, or else once.
        self.copies = float(copies[0]) if len(copies) == 1 else 1.0

    def checked(self, answer: Any) -> Iterator[_Proposal]:
        # One set has a cost where several would have another set.
        is_one = (
            isinstance(answer, tuple) and len(answer) > 1 and isinstance(answer[1], Real | Decimal)
        )
        each = [] if answer is None else [answer] if is_one else answer
        if isinstance(each, str) or not isinstance(each, Iterable):
            raise InputError(f"propose gave {shown(answer)}, not a list of (members, cost)")
        return map(self._proposal, each)

    def _proposal(self, given: Any) -> _Proposal:
        sizes = range(4 + ("hours" in self._needs) if self._needs else 2, 6 if self._crew else 4)
        if not isinstance(given, tuple | list) or len(given) not in sizes:
            form = ["members", "cost", *["label", "base", "hours"][: sizes.start - 2]]
            raise InputError(f"propose gave {shown(given)}, not ({', '.join(form)})")
        new = _Proposal(*given)
        for name in ["cost", *self._needs[-1:] * ("hours" in self._needs)]:
            if not (isinstance(own := getattr(new, name), Real | Decimal) and math.isfinite(own)):
                raise InputError(f"propose gave {shown(own)} for {name}, which is no finite number")
        for own in new.label, new.base:
            if not is_hashable(own):
                raise InputError(f"propose gave {shown(own)}, which cannot be a label")
        bases = self._crew and self._crew.bases
        if bases and (new.base is None or (self._base_rows and new.base not in bases.labels)):
            raise InputError(
                f"propose gave the base {shown(new.base)}; they are {listed(bases.labels)}"
            )
        return new._replace(members=self._members(given[0]))

    def _members(self, given: Any) -> list[int]:
        check_not_a_dict(given)
        try:
            each = given.tolist() if isinstance(given, np.ndarray) else given
            held = Counter(
                map(
                    self._positions.__getitem__,
                    each.elements() if isinstance(each, Counter) else each,
                )
            )
            return [
                at for at in sorted(held) for _ in range(held[at] if self._counts[at] > 1 else 1)
            ]
        except KeyError as error:
            cause = f"{shown(error.args[0])}, which is not among the {self._data.nouns[1]}s"
        except TypeError:
            cause = f"{shown(given)} for members, which is no collection of labels"
        raise InputError(f"propose gave {cause}")

    def column(self, new: _Proposal) -> NewSet:
        terms = {at: float(times) for at, times in Counter(new.members).items()}
        if new.base in self._base_rows and new.hours:
            terms[self._base_rows[new.base]] = float(new.hours)
        terms |= dict.fromkeys(self._last_rows, 1.0)
        return NewSet(float(new.cost), tuple(terms), tuple(terms.values()))

    def keep(self, proposals: Iterable[_Proposal]) -> None:
        for new in proposals:
            if (label := new.label) is None:
                label = next(n for n in itertools.count(len(self._labels)) if n not in self._labels)
            if label in self._labels:
                raise InputError(f"propose gave a new set the label {shown(label)}, which is taken")
            self._labels.add(label)
            self._new.append(new._replace(label=label))

    def finished(self) -> SetData:
        if not self._new:
            return self._data
        old, (members, costs, names, homes, hours) = self._data, zip(*self._new, strict=True)
        labels = [*old.labels, *names]
        are_positions = old.labels.are_positions() and labels == list(range(len(labels)))
        sizes = np.bincount(old.family.holders(), old.holdings, len(old.labels)).astype(np.int64)
        family = Family.tidied(
            Labels(range(len(labels)) if are_positions else labels),
            old.family.elements,
            np.cumsum([0, *sizes.tolist(), *map(len, members)]),
            np.append(
                np.repeat(old.family.members, old.holdings),
                np.fromiter(itertools.chain(*members), np.uint32),
            ),
        )
        weights = _extended(old.weights, costs, "cost").finest()
        data = replace(old, family=family, weights=weights, reading={}, source=None)
        if (demands := old.demands) and demands.copies.ndim:
            copies = frozen(np.append(demands.copies, np.full(len(names), self.copies)))
            data = replace(data, demands=replace(demands, copies=copies))
        data = data.with_max_sets(old.max_sets[0].bounds[0][1]) if old.max_sets else data
        if not isinstance(data, CrewData):
            return data
        if bases := data.bases:
            bases = with_idle_bases(bases, homes)
            bases = replace(
                bases,
                of=frozen(
                    np.append(
                        bases.of, positions_in(list(bases.labels), list(homes)).astype(np.uint32)
                    )
                ),
            )
        flown = None if data.hours is None else _extended(data.hours, hours, "hours")
        rows = [base_row(bases, flown, own.names[0][0], own.bounds[0]) for own in data.base_rows]
        return replace(data, bases=bases, hours=flown, base_rows=rows)


def _extended(old: Numbers, new: Iterable[Any], name: str) -> Numbers:
    numbers = exact_numbers([*old.given(), *new], FINITE, lambda _: f"a proposed {name}")
    return replace(numbers, infinite=old.infinite)
