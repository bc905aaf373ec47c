"""Pictures of results. Only this package imports matplotlib."""

from __future__ import annotations

import io
import os
import textwrap
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from .._errors import printable, warn
from .._formats.source import take_path
from .._formats.writing import check_suffix, write_bytes
from .._problems.packing import GraphProblem
from .._problems.planning import PlanningProblem
from .._problems.search import SearchProblem
from .._results.answers import A_MOMENT, Explanation, Sweep
from .._results.closures import NestedClosures, ScheduleResult
from .._results.interface import verdict_of
from .._results.result import Result
from .._results.workflows import Cap, PeakResult

try:
    import matplotlib
except ImportError as error:
    raise ImportError("plots need the extra 'plot': pip install matplotlib") from error
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._data.blocks import BlockModel
from .._data.problem import data_of
from .._data.sets import CrewData, SetData
from . import graphs, history, items, limits, mines, networks, peaks, questions, timetable
from .style import SETTINGS, height_for, number

_Draw: TypeAlias = Callable[[Axes, Any], None]
_Path: TypeAlias = str | os.PathLike[str] | None
SUFFIXES = (".png", ".svg", ".pdf")
_DPI = 130
#: In inches.
_GRAPH_HEIGHT, _FRONTIER_HEIGHT = 5, 3.8
#: Those of a schedule that get a panel.
_MOST_RESOURCES = 7


class _Panel(NamedTuple):
    draw: _Draw
    #: A result or an answer.
    subject: Any
    height: float


class _Figure(Figure):
    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """A notebook that shows this as a cell's value must not show it again as an open figure."""
        from matplotlib import pyplot

        pyplot.close(self)
        return {}


def plot(
    result: Result,
    path: _Path,
    answers: Sequence[Sweep[Any] | Explanation | Cap | NestedClosures] = (),
) -> Figure:
    """An infeasible problem is explained, as far as a moment allows, unless ``answers`` do that."""
    file, problem = _checked(path), result.problem
    is_explained = any(isinstance(own, Explanation) for own in answers)
    if result.status == "infeasible" and isinstance(problem, PlanningProblem) and not is_explained:
        answers = [problem.explain(A_MOMENT), *answers]
    nested = next((own for own in answers if isinstance(own, NestedClosures)), None)
    rows = _rows_of_stages(nested) if nested else _rows_of(result)
    caps = [own for own in answers if isinstance(own, Cap) and own.arcs and own.result.value]
    rows += [[_Panel(peaks.draw_cap, own, _rows_of(own.result)[0][0].height)] for own in caps]
    sweeps = [own for own in answers if isinstance(own, Sweep)]
    rows += [_panels_of(own) for own in answers if isinstance(own, Explanation)]
    rows += [
        [panel for own in sweeps[at : at + 2] for panel in _panels_of(own)]
        for at in range(0, len(sweeps), 2)
    ]
    return _drawn(_title(result, is_brief=len(answers) > len(sweeps) and not caps), rows, file)


def plot_answer(answer: Sweep[Any] | Explanation | NestedClosures, path: _Path) -> Figure:
    if isinstance(answer, NestedClosures):
        return _drawn(
            f"Nested closures of {answer.problem!r}", _rows_of_stages(answer), _checked(path)
        )
    title = (
        verdict_of(answer) if isinstance(answer, Explanation) else type(answer[0].problem).__name__
    )
    return _drawn(title, [_panels_of(answer)], _checked(path))


def _checked(path: _Path) -> Path | None:
    file = None if path is None else take_path(path)
    if file:
        check_suffix(file, SUFFIXES, may_be_packed=False)
    return file


def _drawn(title: str, rows: list[list[_Panel]], file: Path | None) -> Figure:
    rows = list(filter(None, rows))
    heights = [max(panel.height for panel in row) for row in rows]
    size = 13 if rows and len(rows[0]) > 1 else 11, sum(heights) + 0.3 if rows else 2
    with matplotlib.rc_context(SETTINGS):  # type: ignore[arg-type]
        if file is None:
            from matplotlib import pyplot

            figure = pyplot.figure(figsize=size, layout="constrained", FigureClass=_Figure)
        else:
            figure = Figure(size, dpi=_DPI, layout="constrained")
        figure.suptitle(title, x=0.01, ha="left", fontweight="bold")
        places: Any = (
            figure.subfigures(len(rows), 1, squeeze=False, height_ratios=heights)[:, 0]
            if rows
            else []
        )
        for row, place in zip(rows, places, strict=True):
            for panel, axes in zip(row, place.subplots(1, len(row), squeeze=False)[0], strict=True):
                panel.draw(axes, panel.subject)
        if file:
            _save(figure, file)
    return figure


def _rows_of(result: Result) -> list[list[_Panel]]:
    """The main panels, and those beneath."""
    problem, data = result.problem, data_of(result.problem)
    first, rest = list[_Panel](), list[_Panel]()

    def panel(draw: _Draw, rows: int = 0) -> _Panel:
        return _Panel(draw, result, height_for(rows))

    if isinstance(result, ScheduleResult) or isinstance(getattr(data, "graph", None), BlockModel):
        return _rows_of_stages(result)
    if isinstance(result, PeakResult):
        first += [panel(peaks.draw, peaks.bar_count(result) + 4)] * (result.x is not None)
    elif not isinstance(problem, PlanningProblem):
        if isinstance(problem, GraphProblem):
            first += [_Panel(graphs.draw, result, _GRAPH_HEIGHT)] * (result.x is not None)
        else:
            first.append(_Panel(networks.draw, result, _GRAPH_HEIGHT))
        if result.x is not None and items.differ(result):
            rest.append(panel(items.largest, items.bar_count(result)))
    elif result.x is not None:
        bars = panel(items.largest, items.bar_count(result))
        totals = [panel(limits.rows, count)] if (count := limits.bar_count(result)) else []
        if isinstance(data, CrewData) and data.bases is not None and count == len(data.base_rows):
            totals = [panel(limits.crews, len(data.bases.labels) // 2)]
        if not isinstance(data, SetData):
            first = [bars, *totals]
        elif isinstance(data, CrewData) and data.times is not None and len(data.times):
            first, rest = [panel(timetable.draw, timetable.row_count(result) + 4)], totals
        else:
            first = [panel(items.memberships, int(result.x.sum()) + 4)]
            rest = totals or [bars] * items.differ(result)
    if isinstance(problem, SearchProblem) and history.has_figures(result):
        rest.append(panel(history.draw))
    return [first, rest]


def _rows_of_stages(answer: Result | NestedClosures) -> list[list[_Panel]]:
    """Of a pit, nested closures or a schedule."""
    stages, figures = mines.stages_of(answer), list[tuple[_Draw, Any]]()
    if isinstance(answer, NestedClosures):
        figures = [(mines.pit_values, answer), (mines.pit_sizes, answer)]
    elif isinstance(answer, ScheduleResult):
        resources = range(min(len(answer.usage or ()), _MOST_RESOURCES))
        figures += [(mines.period_values, answer)] * (answer.x is not None)
        figures += [(mines.period_usage, (answer, at)) for at in resources]
        figures += [(history.draw, answer)] * history.has_figures(answer)
    views = [_Panel(own, stages, _GRAPH_HEIGHT) for own in (mines.plan, mines.section) if stages]
    panels = [_Panel(*own, height_for(0)) for own in figures]
    return [views, *(panels[at : at + 2] for at in range(0, len(panels), 2))]


def _panels_of(answer: Sweep[Any] | Explanation) -> list[_Panel]:
    if isinstance(answer, Sweep):
        return [_Panel(questions.frontier, answer, _FRONTIER_HEIGHT)]
    height = height_for(3 * questions.line_count(answer) // 2)
    draws = [questions.conflict] * bool(answer.conflict) + [questions.repairs] * bool(
        answer.repairs
    )
    return [_Panel(draw, answer, height) for draw in draws]


def _title(result: Result, is_brief: bool) -> str:
    text = f"{type(result.problem).__name__}: {result.status}"
    if result.value is not None:
        text += f", value {number(result.value, 12)}"
    if result.status == "feasible":
        text += f", bound {number(result.bound, 12)}"
    reason = textwrap.wrap(printable("" if is_brief else result.reason or ""), 110, max_lines=4)
    return "\n".join([text, *reason])


def _save(figure: Figure, file: Path) -> None:
    suffix = file.suffix.lower()
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        if engine := figure.get_layout_engine():
            # Otherwise saving would first go through all the drawing, only to lay it out.
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(data := io.BytesIO(), format=suffix[1:], dpi=_DPI)
    if suffix != ".svg" and any("Glyph" in str(each.message) for each in caught):
        warn(f"{file}: the font lacks some characters of the labels; an .svg file keeps them")
    write_bytes(file, data.getvalue())
