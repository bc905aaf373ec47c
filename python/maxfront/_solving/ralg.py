"""Shor's r-algorithm for users' functions."""

from __future__ import annotations

import inspect
import math
import sys
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError, listed, shown
from .._intake.arguments import check_count, check_flag, check_number
from .progress import wants_stop

Point: TypeAlias = NDArray[np.float64]

#: The matrix has n² entries, which is 8 GB at this size.
_MOST_VARIABLES = 32_000
#: What SciPy passes to every method, and this one has no use for.
_IGNORED = ("hess", "hessp", "disp")

#: In the order of their status.
_MESSAGES = {
    "converged": "the value has settled within the tolerance",
    "maxiter": "the limit on iterations was reached",
    "time_limit": "the time limit was reached",
    "unbounded": "the function seems to be unbounded",
    "callback": "the callback asked to stop",
}


class RalgResult(dict[str, Any]):
    """The best point that ``ralg`` saw: ``x``, ``fun``, ``nit``, ``nfev``, ``success``,
    ``status`` and ``message``, by attribute or by key."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def ralg(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    *,
    jac: Callable[..., Any] | bool | None = None,
    bounds: Any = None,
    maximize: bool = False,
    tol: float | None = None,
    maxiter: int | None = None,
    time_limit: float | None = None,
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> RalgResult:
    """Minimises a convex function, smooth or not, by Shor's r-algorithm.

    It also serves as a method: ``scipy.optimize.minimize(fun, x0, jac=True, method=ralg)``. The
    result is then an ``OptimizeResult``.

    Args:
        fun: ``fun(x, *args)`` returns the value and a subgradient, or the value alone if ``jac``
            is a callable.
        x0: Where to start.
        args: Further arguments for ``fun`` and ``jac``.
        jac: ``jac(x, *args)`` returns a subgradient.
        bounds: A ``(lower, upper)`` pair for each variable, with ``None`` for no bound, or a
            ``scipy.optimize.Bounds``. The function is only evaluated within them.
        maximize: Whether to maximise a concave function instead.
        tol: The relative change of the value at which to stop. The default, 1e-8, gives about six
            digits.
        maxiter: The most iterations. The default is 1,000, and 200 more for each variable.
        time_limit: The most seconds.
        callback: Gets the best point after each iteration, or a result if its one parameter is
            called ``intermediate_result``. It stops the run by returning ``True``, or by raising
            ``StopIteration``.
        **options: ``alpha``, the factor of each dilation (3), and ``step``, the first step (1).

    >>> result = ralg(lambda x: (abs(x[0] - 2), np.sign(x - 2)), [3.1])
    >>> result.success, round(float(result.x[0]), 6)
    (True, 2.0)
    """
    start, kind = _start(x0), RalgResult
    if "hessp" in options and "scipy.optimize" in sys.modules:
        kind = sys.modules["scipy.optimize"].OptimizeResult
    check_count("maxiter", maxiter, 0)
    alpha, step = options.pop("alpha", 3), options.pop("step", 1)
    if options.pop("constraints", None):
        raise InputError("ralg takes bounds, but no constraints; add a penalty to the function")
    if unknown := [name for name in options if name not in _IGNORED]:
        raise InputError(f"ralg has no option {listed(unknown, 'or')}; it has 'alpha' and 'step'")
    tol, time_limit = 1e-8 if tol is None else tol, math.inf if time_limit is None else time_limit
    check_flag("maximize", maximize)
    check_number("alpha", alpha, "above 1", lambda value: 1 < value < math.inf)
    check_number("step", step, "above 0", lambda value: 0 < value < math.inf)
    check_number("tol", tol)
    check_number("time_limit", time_limit, "of seconds from 0")
    task = SimpleNamespace(
        fun=_with_subgradient(fun, jac, args if isinstance(args, tuple) else (args,)),
        convert=lambda answer, call: _converted(answer, call, len(start)),
        report=None if callback is None else _reporter(callback),
        start=start,
        bounds=None if bounds is None else _bounds(bounds, len(start)),
        sign=-1.0 if maximize else 1.0,
        alpha=float(alpha),
        step=float(step),
        tolerance=float(tol),
        maxiter=1000 + 200 * len(start) if maxiter is None else min(int(maxiter), 2**62),
        time_limit=float(time_limit),
    )
    x, value, iterations, calls, ending = _core.ralg(task)
    status, message = list(_MESSAGES).index(ending), _MESSAGES[ending]
    effort = {"nit": iterations, "nfev": calls}
    return kind(x=x, fun=value, **effort, success=not status, status=status, message=message)


def _floats(name: str, given: Any) -> Point:
    try:
        array = np.asarray(given)
        if array.dtype.kind not in "biufO":
            raise TypeError
        return np.array(array, np.float64, order="C", ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is {shown(given)}, which is not made of real numbers") from None


def _start(x0: Any) -> Point:
    start = _floats("x0", x0)
    if start.ndim != 1 or not 0 < len(start) <= _MOST_VARIABLES:
        raise InputError(
            f"x0 must list 1 to {_MOST_VARIABLES:,} numbers; its shape is {start.shape}"
        )
    for at in np.flatnonzero(~np.isfinite(start)):
        raise InputError(f"x0[{at}] is {start[at]}, and must be finite")
    return start


def _bounds(bounds: Any, count: int) -> list[list[float]]:
    try:
        ends = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else np.array(bounds, object).T
        lower, upper = (np.broadcast_to(np.array(end, object), count) for end in ends)
    except ValueError:
        raise InputError(
            f"bounds must be a (lower, upper) pair for each of {count} variables"
        ) from None
    pairs = [
        [-math.inf if low is None else low, math.inf if high is None else high]
        for low, high in zip(lower, upper, strict=True)
    ]
    checked: list[list[float]] = _floats("bounds", pairs).tolist()
    for at, (low, high) in enumerate(checked):
        if not (low <= high and low < math.inf and high > -math.inf):
            raise InputError(f"no number lies within bounds[{at}], from {low} to {high}")
    return checked


def _with_subgradient(fun: Any, jac: Any, args: tuple[Any, ...]) -> Callable[[Point], Any]:
    if not callable(fun):
        raise InputError(f"fun must be a function, not {shown(fun)}")
    if callable(jac):
        return lambda x: (fun(x.copy(), *args), jac(x, *args))
    if jac not in (None, True):
        raise InputError(f"jac must be a function, True or None, not {shown(jac)}")
    return (lambda x: fun(x, *args)) if args else fun


def _converted(answer: Any, call: int, count: int) -> tuple[float, Point]:
    """What the function returned as a finite value and subgradient, or an error."""
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise InputError(
            f"fun returned {shown(answer)}, not (value, subgradient); "
            "return both, or pass jac= (with SciPy, jac=True)"
        )
    value = _floats(f"the value at call {call}", answer[0]).ravel()
    subgradient = _floats(f"the subgradient at call {call}", answer[1]).ravel()
    if len(value) != 1 or not np.isfinite(value[0]):
        raise InputError(f"the value at call {call} is {shown(answer[0])}, not a finite number")
    if len(subgradient) != count:
        raise InputError(
            f"the subgradient at call {call} has length {len(subgradient)}, and x {count}"
        )
    for at in np.flatnonzero(~np.isfinite(subgradient)):
        raise InputError(f"entry {at} of the subgradient at call {call} is {subgradient[at]}")
    return float(value[0]), subgradient


def _reporter(callback: Callable[..., Any]) -> Callable[[Point, float], bool]:
    if not callable(callback):
        raise InputError(f"callback must be a function, not {shown(callback)}")
    try:
        wants_result = list(inspect.signature(callback).parameters) == ["intermediate_result"]
    except ValueError:
        wants_result = False

    def report(x: Point, value: float) -> bool:
        try:
            answer = (
                callback(intermediate_result=RalgResult(x=x, fun=value))
                if wants_result
                else callback(x)
            )
        except StopIteration:
            return True
        return wants_stop(answer)

    return report
