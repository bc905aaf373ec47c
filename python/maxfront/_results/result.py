"""What a solve returns."""

from __future__ import annotations

import math
import os
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from fractions import Fraction
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Ids, Mask, Units, frozen
from .._data.labels import Labels
from .._data.limits import RowData
from .._data.numbers import Number
from .._data.problem import data_of, name_of
from .._errors import StopReason, listed, printable, shown, wrapped
from .certificates import Certificate, FlowCertificate, NodeCertificate, PitCertificate
from .notebook import MOST_ROWS, html_of
from .wording import WhyNot, binding_lines, summary_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Self

    from .._problems.base import Problem

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
#: The labels of the nodes, the paths end to end, and where each path ends.
Walks: TypeAlias = tuple[Labels, Ids, NDArray[Any]]

#: By technique, its ``"calls"``, ``"work"`` and ``"successes"``.
Tallies: TypeAlias = Mapping[str, Mapping[str, int]]

#: The seconds, the best value and the bound on the rest.
History: TypeAlias = Sequence[tuple[float, Number | None, Number | None]]

_T = TypeVar("_T")


class Derived(Generic[_T]):
    """A dataclass field that, unless it is given, is computed from the others on first use."""

    def __init__(self, compute: Callable[[Any], _T]) -> None:
        self.compute = compute

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: _T) -> None:
        if value is not self:
            instance.__dict__[self._name] = value

    def __get__(self, instance: object, owner: type | None = None) -> _T:
        if instance is None:
            return self  # type: ignore[return-value]
        if self._name not in instance.__dict__:
            instance.__dict__[self._name] = self.compute(instance)
        value: _T = instance.__dict__[self._name]
        return value


def frame_of(columns: Mapping[str, Any], index: Any = None) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame needs pandas: pip install pandas") from error
    return pandas.DataFrame(columns, index=index)


def relative_gap(value: Any, bound: Any) -> float:
    if value is None or abs(bound) == math.inf:
        return math.inf
    return 0.0 if value == bound else float(abs(bound - value) / max(abs(bound), abs(value)))


@dataclass(frozen=True, kw_only=True)
class Stats:
    """The effort of a solve. Flow problems need no search, and so visit no nodes."""

    #: Wall-clock time, without building the problem.
    seconds: float
    #: Search nodes visited.
    nodes: int = 0
    #: Search nodes visited until the returned solution was found.
    nodes_to_best: int = 0
    #: The work that a search has counted on the calling thread, in about nanoseconds.
    work: int = 0
    #: The first bound that was proved.
    first_bound: Number
    #: How many solutions were found, each better than the one before.
    solutions: int
    #: What each technique of a search has done. Its work includes that of those that it called.
    techniques: Tallies = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A solution, its status and its proof. ``docs/results.md`` describes each field."""

    problem: Problem
    status: Status
    stop_reason: StopReason
    value: Number | None
    bound: Number
    x: Mask | None
    exact: bool
    reason: str | None = None
    certificate: Certificate | None = None
    stats: Stats
    #: Of a search that ended unproved.
    _history: History = ()
    #: The files of its proof, if one was written.
    _proof: tuple[str, ...] = ()
    #: If it answers ``why_not``.
    _question: WhyNot | None = None
    gap: Derived[float] = Derived(lambda self: relative_gap(self.value, self.bound))
    selected: Derived[list[Any] | None] = Derived(
        lambda self: None if self.x is None else self.problem.labels.where(self.x)
    )

    def __post_init__(self) -> None:
        array = np.ndarray
        for value in vars(self).values():
            if type(value) is array:
                value.setflags(write=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain JSON values. Fractions become floats, and infinities ``None``."""
        names = (own.name for own in fields(self) if not own.name.startswith("_"))
        values = {name: getattr(self, name) for name in names} | {"problem": name_of(self.problem)}
        values |= {"why_not": asdict(self._question)} if self._question else {}
        return {name: plain(value) for name, value in values.items()}

    def to_frame(self) -> Any:
        """The selected items and their numbers, as a pandas data frame."""
        chosen = self._chosen()
        return frame_of(self._columns(chosen), chosen)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draws the result with matplotlib, and returns the figure.

        With a ``path`` that ends in ``.png``, ``.svg`` or ``.pdf``, it is saved, and pyplot is
        not used.
        """
        from .._plots import plot  # which knows every class, and loads matplotlib

        return plot(self, path)

    def why_not(self, label: Any, **options: Any) -> Self:
        """The best result that holds this item, or some variant of this block.

        It prints what that costs, and what it displaces. ``options`` are those of ``solve``.
        """
        from .._problems.why_not import why_not  # which knows the classes

        return why_not(self, label, options)

    @property
    def _levels(self) -> NDArray[Any] | None:
        """How often it has each item."""
        return self.x

    def _chosen(self) -> NDArray[np.intp]:
        return np.empty(0, np.intp) if self.x is None else np.flatnonzero(self.x)

    def _table(self, most: int | None = None) -> dict[str, Any]:
        """The solution, or its first rows, as columns."""
        return self._columns(self._chosen()[:most])

    def _columns(self, chosen: NDArray[Any]) -> dict[str, Any]:
        return data_of(self.problem).columns(chosen)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    def _summary(self) -> dict[str, object]:
        status = self.status + ("" if self.stop_reason == "done" else f" ({self.stop_reason})")
        rows: dict[str, object] = {"status": status, "reason": self.reason, "value": self.value}
        if not self.exact and self.value is not None:
            rows["value"] = f"{self.value} (solved on rounded data)"
        if self.status in ("feasible", "unknown"):
            rows["bound"] = f"{self.bound} (gap {self.gap:.2%})"
        if self.x is not None:
            chosen = np.flatnonzero(self.x)
            first = listed(self.problem.labels.take(chosen[: _SHOWN + 1]), most=_SHOWN)
            rows["selected"] = f"{len(chosen):,} of {len(self.x):,}{first and ': '}{first}"
        return rows

    def _facts(self) -> dict[str, object]:
        answer = self._question.lines() if self._question else {}
        return answer | self._summary() | self._footnotes()

    def _binding(self) -> dict[str, object]:
        """A line for each limit that holds the plan back."""
        data, levels = data_of(self.problem), self._levels
        assert isinstance(data, RowData)
        return {} if levels is None else {"binding": binding_lines(data, levels)}

    def _footnotes(self) -> dict[str, str]:
        """The lines of the summary that say how it came about."""
        rows = {"seconds": f"{self.stats.seconds:.3g}"}
        if self._proof:
            rows["proof"] = f"to check it, run: veripb {printable(shlex.join(self._proof))}"
        elif self.certificate is None and self.status in ("optimal", "infeasible"):
            rows["proof"] = f"by search; verify cannot check that this is {self.status}"
        return rows | dict(data_of(self.problem).reading)

    def _repr_html_(self) -> str:
        facts = self._facts() | {"paths": None}
        if self.x is not None and facts.get("selected"):
            facts["selected"] = str(facts["selected"]).partition(":")[0]
        return html_of(repr(self.problem), facts, self._table(MOST_ROWS + 1))

    def __repr__(self) -> str:
        return summary_of(repr(self.problem), self._facts())


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FrontResult(Result):
    """A result of ``MaxFront``. ``source_side`` lists the nodes that the front leaves."""

    _side: Mask | None = None
    source_side: Derived[list[Any] | None] = Derived(
        lambda self: (
            None if self._side is None else data_of(self.problem).graph.nodes.where(self._side)
        )
    )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FlowResult(Result):
    """A result of ``MinFlow``. With a solution, ``flow`` is an array in arc order."""

    #: The flow exactly. An unbounded result has one too, which shows that it is feasible.
    _units: Units | None = None
    flow: Derived[NDArray[Any] | None] = Derived(
        lambda self: (
            None if self.x is None else frozen(data_of(self.problem).weights.array(self._units))
        )
    )

    def _columns(self, chosen: NDArray[Any]) -> dict[str, Any]:
        return super()._columns(chosen) | {"flow": [] if self.flow is None else self.flow[chosen]}


def split_paths(walks: Walks | None) -> list[list[Any]] | None:
    if walks is None:
        return None
    labels, nodes, ends = walks
    flat = labels.take(nodes)
    return [flat[start:end] for start, end in pairwise([0, *ends.tolist()])]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PathResult(Result):
    """A result of ``MinPathCover``. ``paths`` holds a list of nodes for each path."""

    _walks: Walks | None = None
    #: For chains, the walks that they are taken from.
    _routes: Walks | None = None
    paths: Derived[list[list[Any]] | None] = Derived(lambda self: split_paths(self._walks))

    def _table(self, most: int | None = None) -> dict[str, Any]:
        if self._walks is None:
            return {"path": [], "node": []}
        labels, nodes, ends = self._walks
        paths = np.searchsorted(ends, np.arange(len(nodes[:most])), "right") + 1
        return {"path": paths, "node": labels.take(nodes[:most])}

    def _summary(self) -> dict[str, object]:
        if self._walks is None:
            return super()._summary()
        labels, nodes, ends = self._walks
        paths = (nodes[start:end] for start, end in pairwise([0, *ends[: _SHOWN + 1].tolist()]))
        lines = [labels.path_text(path) for path in paths]
        lines[_SHOWN:] = ["and more"] * (len(ends) > _SHOWN)
        return super()._summary() | {"selected": None, "paths": "\n".join(lines) or None}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VariantResult(Result):
    """A result of ``VariantModel``. ``choice`` maps each block to its variant or ``None``.

    ``usage`` is a dict if the resources have names, and otherwise an array. ``missed`` has, in the
    same form, by how much each limit with a penalty is missed.
    """

    choice: Derived[dict[Any, Any] | None] = Derived(
        lambda self: None if self.x is None else data_of(self.problem).choice(self.x)
    )
    usage: Derived[NDArray[Any] | dict[Any, Number] | None] = Derived(
        lambda self: None if self.x is None else data_of(self.problem).usage_of(self.x)
    )
    missed: Derived[NDArray[Any] | dict[Any, Number] | None] = Derived(
        lambda self: None if self.x is None else data_of(self.problem).missed_by(self.x)
    )

    def _summary(self) -> dict[str, object]:
        usage = self.usage if isinstance(self.usage, dict) else {}
        totals = [f"{shown(name)} {total}" for name, total in islice(usage.items(), _SHOWN)]
        totals += ["and more"] * (len(usage) > _SHOWN)
        return super()._summary() | {"usage": ", ".join(totals) or None} | self._binding()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ProgramResult(Result):
    """A result of ``IntegerProgram``. ``values`` has an exact number for each column."""

    values: NDArray[Any] | None = None

    @property
    def _levels(self) -> NDArray[Any] | None:
        return self.values

    def _columns(self, chosen: NDArray[Any]) -> dict[str, Any]:
        columns = super()._columns(chosen)
        return {"column": [], "value": [] if self.values is None else self.values[chosen]} | columns

    def _summary(self) -> dict[str, object]:
        rows = super()._summary()
        if self.values is not None:
            table = self._table(_SHOWN + 1)
            pairs = zip(table["column"], table["value"].tolist(), strict=True)
            texts = [f"{shown(name)} = {_readable(own)}" for name, own in pairs]
            texts[_SHOWN:] = ["and more"] * (len(texts) > _SHOWN)
            count = str(rows["selected"]).partition(":")[0]
            rows["selected"] = f"{count}{': ' * bool(texts)}{', '.join(texts)}"
        return rows


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SetResult(Result):
    """A result of a set problem. ``counts`` says how often each set is taken.

    ``missed`` and ``surplus`` map the elements that are held less and more often than their demand
    to the difference. The integral simplex lists its partitions in ``sequence``.
    """

    sequence: list[Result] | None = None
    #: Unless each chosen set is taken once.
    _counts: NDArray[np.int64] | None = None
    counts: Derived[NDArray[np.int64] | None] = Derived(
        lambda self: None if self.x is None else frozen(self._levels.astype(np.int64))
    )
    missed: Derived[dict[Any, int] | None] = Derived(
        lambda self: (
            None if self.x is None else data_of(self.problem).beyond_demand(self.counts, -1)
        )
    )
    surplus: Derived[dict[Any, int] | None] = Derived(
        lambda self: None if self.x is None else data_of(self.problem).beyond_demand(self.counts, 1)
    )

    @property
    def _levels(self) -> NDArray[Any] | None:
        return self.x if self._counts is None else self._counts

    def _columns(self, chosen: NDArray[Any]) -> dict[str, Any]:
        columns = super()._columns(chosen)
        return columns if self._counts is None else columns | {"count": self._counts[chosen]}

    def _summary(self) -> dict[str, object]:
        rows = super()._summary()
        if self._counts is not None:
            repeats = zip(self.problem.labels, self._counts.tolist(), strict=True)
            rows["repeated"] = _amounts({label: count for label, count in repeats if count > 1})
            rows |= {"missed": _amounts(self.missed), "surplus": _amounts(self.surplus)}
        return rows | self._own_rows() | self._binding()

    def _own_rows(self) -> dict[str, object]:
        return {}


def _amounts(amounts: Mapping[Any, Any] | None) -> str | None:
    parts = [f"{shown(name)} {own}" for name, own in (amounts or {}).items()]
    return wrapped(parts, _MOST_AMOUNTS) or None


def _by_base(result: Any) -> dict[Any, list[Any]] | None:
    if result.x is None or data_of(result.problem).bases is None:
        return None
    by_base = data_of(result.problem).counts_by_base(result.x).items()
    return {base: result.problem.labels.where(own) for base, own in by_base}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CrewResult(SetResult):
    """A result of ``CrewScheduling``, with each base's pairings and hours."""

    by_base: Derived[dict[Any, list[Any]] | None] = Derived(_by_base)
    hours: Derived[dict[Any, Number] | None] = Derived(
        lambda self: (
            None if self.by_base is None else data_of(self.problem).hours_by_base(self.counts)
        )
    )

    def _own_rows(self) -> dict[str, object]:
        return {"hours": _amounts(self.hours)}


#: Labels in a result's summary.
_SHOWN = 4
#: And labels with an amount, such as cancelled flights.
_MOST_AMOUNTS = 30
#: A fraction with a larger denominator, or whose decimals end, is easier to read as a decimal.
_PLAIN_DENOMINATOR = 1000


def _readable(value: int | Fraction) -> str:
    is_plain = value.denominator == 1 or (
        value.denominator < _PLAIN_DENOMINATOR and 10**10 % value.denominator
    )
    return str(value) if is_plain else f"{float(value):.12g}"


def plain(value: Any) -> Any:
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, Fraction) and abs(value) > sys.float_info.max:
        return round(value)
    if isinstance(value, float | np.floating | Fraction):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if isinstance(value, np.ndarray):
        return value.tolist() if value.dtype.kind in "bi" else plain(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, Mapping):
        text = str if len(set(map(str, value))) == len(value) else repr
        return {text(key): plain(item) for key, item in value.items()}
    if isinstance(value, Result):
        return {name: plain(getattr(value, name)) for name in ("value", "selected")}
    if isinstance(value, Stats):
        return plain(asdict(value))
    if isinstance(value, FlowCertificate):
        return {"flow": plain(value.flow)}
    if isinstance(value, PitCertificate):
        return {"arcs": value.arcs.tolist(), "flow": plain(value.flow)}
    if isinstance(value, NodeCertificate):
        return {"nodes": plain(value.nodes)}
    return str(value)
