"""Pictures of results. Only this package imports matplotlib."""

from __future__ import annotations

import io
import os
import textwrap
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from .._errors import printable, warn
from .._formats.source import take_path
from .._formats.writing import check_suffix, write_bytes
from .._problems.crew import CrewScheduling
from .._problems.packing import GraphProblem
from .._problems.program import IntegerProgram
from .._problems.search import SearchProblem
from .._problems.sets import SetProblem
from .._problems.variants import VariantModel
from .._results.result import Result

try:
    import matplotlib
except ImportError as error:
    raise ImportError("plots need the extra 'plot': pip install matplotlib") from error
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._data.problem import data_of
from . import graphs, history, items, limits, networks
from .style import SETTINGS, number

Panel: TypeAlias = Callable[[Axes, Any], None]
SUFFIXES = (".png", ".svg", ".pdf")


class _Figure(Figure):
    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """A notebook that shows this as a cell's value must not show it again as an open figure."""
        from matplotlib import pyplot

        pyplot.close(self)
        return {}


def plot(result: Result, path: str | os.PathLike[str] | None) -> Figure:
    file = None if path is None else take_path(path)
    suffix = file and check_suffix(file, SUFFIXES, may_be_packed=False)
    panels = _panels(result)
    size = 11, 5.2 + 3.3 * (len(panels) > 1) if panels else 2
    with matplotlib.rc_context(SETTINGS):  # type: ignore[arg-type]
        if file is None:
            from matplotlib import pyplot

            figure = pyplot.figure(figsize=size, layout="constrained", FigureClass=_Figure)
        else:
            figure = Figure(size, layout="constrained")
        figure.suptitle(_title(result), x=0.01, ha="left", fontweight="bold")
        if panels:
            heights = [5, 3.3][: len(panels)]
            rows = figure.subfigures(len(heights), 1, squeeze=False, height_ratios=heights)[:, 0]
            places = [rows[0].subplots()]
            if panels[1:]:
                places += [*rows[1].subplots(1, len(panels) - 1, squeeze=False)[0]]
            for panel, axes in zip(panels, places, strict=True):
                panel(axes, result)
        if file and suffix:
            _save(figure, file, suffix)
    return figure


def _panels(result: Result) -> list[Panel]:
    """The large one first."""
    problem, panels = result.problem, list[Panel]()
    if result.x is None:
        has_rows = isinstance(problem, SetProblem | VariantModel | IntegerProgram)
        panels += [] if has_rows or isinstance(problem, GraphProblem) else [networks.draw]
    elif isinstance(problem, IntegerProgram):
        panels += [*[limits.rows] * bool(problem.rows), items.largest]
    elif isinstance(problem, CrewScheduling) and data_of(problem).bases is not None:
        panels += limits.crews, items.memberships
    elif isinstance(problem, SetProblem):
        panels += [items.memberships, *[limits.rows] * bool(data_of(problem).constraints)]
    elif isinstance(problem, VariantModel):
        panels += [limits.rows] * any(map(len, data_of(problem).groups))
    else:
        panels.append(graphs.draw if isinstance(problem, GraphProblem) else networks.draw)
    is_sparse = len(panels) < 2 and items.largest not in panels
    if is_sparse and result.x is not None and (items.differ(result) or not panels):
        panels.append(items.largest)
    if isinstance(problem, SearchProblem) and history.has_figures(result):
        panels.append(history.draw)
    return panels


def _title(result: Result) -> str:
    text = f"{type(result.problem).__name__}: {result.status}"
    if result.value is not None:
        text += f", value {number(result.value, 12)}"
    if result.status == "feasible":
        text += f", bound {number(result.bound, 12)}"
    reason = textwrap.wrap(printable(result.reason or ""), 110, max_lines=4)
    return "\n".join([text, *reason])


def _save(figure: Figure, file: Path, suffix: str) -> None:
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure.savefig(data := io.BytesIO(), format=suffix[1:], dpi=130)
    if suffix != ".svg" and any("Glyph" in str(each.message) for each in caught):
        warn(f"{file}: the font lacks some characters of the labels; an .svg file keeps them")
    write_bytes(file, data.getvalue())
