"""Pits of block models, whose arcs are not listed, and schedules."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.arrays import Mask
from .._data.blocks import BlockModel, overlap
from .._data.graph import Graph
from .._data.numbers import Numbers
from .._data.problem import data_of
from .._errors import VerificationError, shown
from .._problems.schedule import ClosureSchedule
from .._results.certificates import PitCertificate
from .._results.closures import ScheduleResult
from .._results.result import Result
from .claims import check_maximum, require, solution_of, summable, sums_by
from .graph_claims import check_closed
from .searches import check_bound
from .variants import TOLERANCE, check_rows


def check_pit(graph: BlockModel, weights: Numbers, result: Result) -> None:
    """As for any closure, with the flow on arcs between cells."""
    _check_closed(graph, solution_of(result))
    certificate, (shape, offsets) = result.certificate, graph.pattern
    if not isinstance(certificate, PitCertificate):
        raise VerificationError("the result has no flow as its certificate")
    left, flow = summable(graph.spread(weights.units), certificate.units)
    arcs = certificate.arcs.astype(np.int64)
    require(
        arcs.shape == (len(flow), 2) and (arcs < len(left)).all(), "the flow is for another model"
    )
    require(
        np.array_equal(certificate.flow, weights.array(certificate.units)),
        "the certificate's flow is not its units",
    )
    require((flow >= 0).all(), "the certificate has a negative flow")
    codes = np.array([4 * shape[1] * shape[2], 2 * shape[2], 1])
    steps = codes @ np.subtract(*(np.unravel_index(own, shape) for own in arcs.T))
    require(
        np.isin(steps, np.reshape(offsets, (-1, 3)) @ codes).all(),
        "the flow is on no arc of the slope",
    )
    left = left + sums_by(arcs[:, 0], flow, len(left)) - sums_by(arcs[:, 1], flow, len(left))
    if len(weights.infinite):
        is_forbidden = np.isin(np.arange(len(left)), graph.cells_of(weights.infinite))
        # Turned upside down, what requires a cell is what that cell requires.
        left[_with_cones(graph, is_forbidden[::-1])[::-1]] = 0
    check_maximum(result, weights, int(left[left > 0].sum()))


def _with_cones(graph: BlockModel, cells: Mask) -> Mask:
    shape, offsets = graph.pattern
    marks = cells.reshape(shape).copy()
    for z in range(shape[0]):
        for up, *sideways in offsets if marks[z].any() else ():
            if z + up < shape[0]:
                sources, targets = overlap(shape[1:], sideways)
                marks[z + up][targets] |= marks[z][sources]
    return marks.ravel()


def _check_closed(graph: Graph, x: Mask) -> None:
    if not isinstance(graph, BlockModel):
        check_closed(graph, x)
        return
    required = _with_cones(graph, graph.spread(x))[graph.cells_of(np.arange(len(x)))]
    for node in np.flatnonzero(required & ~x):
        raise VerificationError(f"block {node} lies above the pit, and is not selected")


def check_schedule(problem: ClosureSchedule, result: ScheduleResult) -> None:
    if result.status == "infeasible":
        return
    data, x = data_of(problem), solution_of(result)
    period: NDArray[Any] = np.asarray(result.period)
    is_sound = period.shape == x.shape and period.dtype.kind == "i"
    require(
        is_sound and ((period >= -1) & (period < data.periods)).all(),
        "period is not one for each node",
    )
    require(np.array_equal(x, period >= 0), "x does not mark the nodes that have a period")
    require(not x[data.weights.infinite].any(), "a forbidden node has a period")
    total = size = Fraction(0)
    for at, factor in enumerate(data.factors):
        try:
            _check_closed(data.graph, x & (period <= at))
        except VerificationError as error:
            raise VerificationError(f"by period {at}, {error}") from None
        for rows in data.limits:
            check_rows(rows[at], period == at)
        weights = [Fraction(own) for own in data.weights.where(period == at).unscaled()]
        total, size = total + factor * sum(weights), size + factor * sum(map(abs, weights))
    assert result.value is not None
    is_right = result.value == (float(total) if isinstance(result.value, float) else total)
    require(
        is_right or (not data.exact and abs(Fraction(result.value) - total) <= TOLERANCE * size),
        f"the value is {result.value}, but the periods add up to {shown(float(total))}",
    )
    check_bound(result)
