"""Each result can be drawn, with the right figures, and with no more marks than an eye can take."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from matplotlib.text import Text

import maxfront as mf
from problems import problems
from samples import HOSTILE, SAMPLES

matplotlib.use("agg")
EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(scope="module")
def draw(tmp_path_factory):
    path = tmp_path_factory.mktemp("plots") / "result.svg"

    def drawn(result):
        """The figure, and the texts in its file."""
        figure, elements = result.plot(path), list(ElementTree.parse(path).iter())
        assert not {"script", "a", "img", "b"} & {each.tag.rpartition("}")[2] for each in elements}
        return figure, ["".join(each.itertext()) for each in elements if each.tag.endswith("}text")]

    return drawn


@pytest.mark.parametrize("kind", [*map(type, SAMPLES)], ids=lambda kind: kind.__name__)
@settings(max_examples=5)
@given(st.data())
def test_any_result_is_drawn(draw, kind, data):
    result = data.draw(problems(kind)).solve()
    assert any(text.startswith(f"{kind.__name__}: {result.status}") for text in draw(result)[1])


def test_a_front_lies_across_its_network(draw):
    arcs = [("s", "a"), ("a", "t"), ("s", "b"), ("b", "c"), ("c", "t"), ("c", "b")]
    figure, texts = draw(mf.MaxFront(arcs, [1, 500, 7.25, 1, 1, 9]).solve())
    network = figure.axes[0]
    places = {text.get_text(): text.get_position()[0] for text in network.texts}
    (line,) = network.lines
    assert {node for node in "sabct" if places[node] < line.get_xdata()[0]} == {"s", "a"}
    assert {"500", "7.25", "MaxFront: optimal, value 507.25"} <= set(texts)


def test_totals_stand_beside_their_limits(draw):
    model = mf.VariantModel(
        list("aab"),
        [5, 3, 4],
        [[4, -1], [1, 0], [2, 0]],
        maximize=True,
        lower=[None, -2],
        upper=[5.5, 0],
    )
    assert {"3 (at most 5.5)", "0 (-2 to 0)", "binding (2)"} <= set(draw(model.solve())[1])
    crews = mf.read(EXAMPLES / "pairings.csv", limits=EXAMPLES / "bases.csv").solve()
    assert {"KBP", "1 pairing, 5 hours (4 to 8)"} <= set(draw(crews)[1])


@pytest.mark.parametrize(
    "problem",
    [
        mf.generators.four_regular_packing(300),
        mf.generators.variant_model(60),
        mf.SetCovering(np.random.default_rng(0).random((150, 400)) < 0.05, demand=2),
    ],
    ids=repr,
)
def test_the_search_is_drawn_only_if_it_ended_unproved(draw, problem):
    result = problem.solve(gap=0.3, threads=1)
    value, _, bound, _ = (line.get_ydata() for line in draw(result)[0].axes[-1].lines)
    sign = -1 if isinstance(problem, mf.SetCovering) else 1
    assert (value[-1], bound[-1], result.status) == (result.value, result.bound, "feasible")
    assert not (sign * np.diff(value) < 0).any()
    assert not (sign * np.diff(bound) > 0).any()
    assert "The search" not in draw(mf.generators.variant_model(5).solve())[1]


def test_long_labels_keep_what_tells_them_apart_and_no_legend_covers_a_title(draw):
    sets = {
        f"Regional depot of the {a} kind at site {b}, with cold storage": [(a, b)]
        for a in ("first", "second")
        for b in range(20)
    }
    rows = {
        f"the rather long name of the {own} side row": ([1] * 40, 1, 40)
        for own in ("left", "right")
    }
    figure, texts = draw(mf.SetCovering(sets, constraints=rows).solve())
    for axes, count in zip(figure.axes, [40, 2], strict=True):
        assert len({own.get_text() for own in axes.get_yticklabels()}) == count
    (title,) = (own for own in figure.findobj(Text) if own.get_text().startswith("Totals"))
    assert not title.get_window_extent().overlaps(figure.axes[1].get_legend().get_window_extent())
    assert any("second" in text and "19" in text for text in texts)


def test_crews_stand_on_a_time_axis(draw):
    times = {"out": (6, 8), "back": ("9:30", "11:00"), "on": (12, 15), "late": (23, 1)}
    pairings = {"early": ["out", "back"], "long": ["back", "on"]}
    crews = mf.CrewScheduling(pairings, 1, flights=times, times=times, surplus=0, shortfall=9)
    figure, texts = draw(crews.solve())
    corners = [path.vertices for path in figure.axes[0].collections[0].get_paths()]
    assert [(round(own[:, 1].mean()), own[:, 0].min(), own[:, 0].max()) for own in corners] == [
        (0, 6, 8),
        (0, 9.5, 11),
        (1, 9.5, 11),
        (1, 12, 15),
        (2, 23, 25),
    ]
    assert {"deadhead", "without a crew", "late"} <= set(texts)


def test_a_sweep_and_a_conflict_are_drawn(draw):
    model = mf.VariantModel(list("aab"), [5, 3, 4], [4, 1, 2], maximize=True, upper=2)
    figure, texts = draw(model.sweep(0, upper=[6, 2, 3]))
    assert figure.axes[0].lines[0].get_ydata().tolist()[1:] == [7, 9]
    assert "no plan" in texts
    for subject in model.explain(), model.solve():
        assert {
            "'a' is mandatory (no block is optional)",
            "resource 0 is at most 2",
            "at most 2 → 3",
        } <= set(draw(subject)[1])


def large_problems():
    random = np.random.default_rng(0)
    arcs = np.sort(random.integers(0, 20_000, (60_000, 2)))
    yield mf.MaxFront(arcs, random.integers(1, 99, len(arcs)))
    yield mf.MinPathCover(arcs)
    yield mf.MaxClosure(arcs[:, ::-1] % 5000, random.integers(-9, 9, 5000))
    yield mf.VertexPacking(arcs[:20_000])
    yield mf.MaxClique(arcs)
    sets = [[each] for each in range(20_000)]
    yield mf.CrewScheduling(sets, 1, base=np.arange(20_000) % 300, hours=2)
    yield mf.VariantModel(
        range(500), 1, random.integers(0, 9, (500, 200)), maximize=True, upper=3000
    )


@pytest.mark.parametrize("problem", [*large_problems()], ids=repr)
def test_a_large_result_is_summed_up(draw, problem):
    figure, texts = draw(problem.solve())
    assert len(texts) < 120
    for axes in figure.axes:
        assert len(axes.patches) <= 1200
        assert (
            sum(max(len(own.get_paths()), len(own.get_offsets())) for own in axes.collections)
            < 6000
        )


def test_labels_stay_text(draw):
    texts = draw(mf.MaxAntichain([], range(len(HOSTILE)), nodes=HOSTILE).solve())[1]
    assert {"$\\frac{1$", "<b>&amp;</b>", "\\x1b[2J"} <= set(texts)


def test_without_a_path_the_figure_is_pyplots():
    figure = mf.MaxAntichain([], [1, 2], nodes=["$\\frac{1$", "b"]).solve().plot()
    figure.canvas.draw()
    assert pyplot.gcf() is figure
    assert "b" in [text.get_text() for text in figure.findobj(Text)]
    figure._repr_mimebundle_()
    assert not pyplot.get_fignums()


def test_the_extra_is_named_if_it_is_missing(tmp_path):
    code = (
        "import sys; sys.modules['matplotlib'] = None; from maxfront._cli import main; exit(main())"
    )
    arguments = ["solve", "none.csv", "--plot", tmp_path / "a.png"]
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert (done.returncode, "the extra 'plot'" in done.stderr) == (2, True)
