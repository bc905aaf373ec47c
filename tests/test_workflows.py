"""The peak of a workflow, and its cap, against all of its states."""

import pickle
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import maxfront as mf
from corpus import CORPUS, needs_corpus
from workflows import ENDED, RUNNING, WAITING, crossing, workflow

FORK = [("a", "b"), ("a", "c")]


def state_of(result):
    return tuple(
        RUNNING if task in result.selected else ENDED if task in result.ended else WAITING
        for task in result.problem.labels
    )


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_peaks_equal_the_most_of_all_states(first):
    for data in map(workflow, range(first, first + 100)):
        result = data.problem().solve()
        assert (result.status, result.value) == ("optimal", data.peak())
        assert (state := state_of(result)) in data.states()
        assert (data.held(state), data.held_files(state)) == (result.value, result.files)
        assert mf.verify(result)


def by_highs(data):
    """The columns are the starts, the ends, and whether each file is held."""
    count, rows = len(data.usage), []

    def at_most(most, terms):
        rows.append(row := np.zeros(2 * count + len(data.files) + 1))
        row[[*terms, -1]] = [*terms.values(), most]

    for task in range(count):
        at_most(0, {count + task: 1, task: -1})
    for u, v in data.arcs:
        at_most(0, {v: 1, count + u: -1})
    for at, (_, writer, readers) in enumerate(data.files.values(), 2 * count):
        at_most(0, {at: 1, writer: -1})
        at_most(len(readers), {at: 1} | {count + own: 1 for own in readers})
    value = np.r_[data.usage, np.negative(data.usage), [own[0] for own in data.files.values()]]
    rows = LinearConstraint(np.array(rows)[:, :-1], ub=np.array(rows)[:, -1])
    return round(-milp(-value, constraints=rows, integrality=1, bounds=(0, 1)).fun)


def test_peaks_that_closures_leave_open_equal_highs():
    searched = 0
    for data in map(crossing, range(25)):
        peak, problem = by_highs(data), data.problem()
        for threads in 1, 2:
            result = problem.solve(threads=threads)
            assert (result.status, result.value) == ("optimal", peak)
            assert mf.verify(result)
        searched += bool(result.stats.techniques)
        for stop in {"node_limit": 0}, {"gap": 0.1}, {"time_limit": 0}:
            stopped = problem.solve(**stop)
            assert (stopped.value or 0) <= peak <= stopped.bound
    assert searched >= 10


def test_a_peak_is_a_program_too():
    for data in map(workflow, range(60)):
        assert data.problem().to_program().solve().value == data.peak()


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_caps_hold_every_state_and_exist_whenever_an_order_fits(first):
    for data in (workflow(seed, most=8) for seed in range(first, first + 50)):
        least, peak = data.least_peak(), data.peak()
        for limit in {max(least - Fraction(1, 7), 0), least, Fraction(least + peak, 2), peak}:
            cap = data.problem().cap(limit)
            assert cap.status == ("feasible" if limit >= least else "infeasible")
            assert (cap.length_before, cap.length) == (data.length(), data.length(cap.arcs))
            assert cap.peak == data.peak(cap.arcs)
            if cap.status == "feasible":
                assert cap.peak <= limit
                assert all(data.peak({*cap.arcs} - {arc}) > limit for arc in cap.arcs)
                assert mf.verify(cap.result)
            else:
                assert (cap.arcs, bool(cap.reason)) == ([], True)


def test_a_cap_takes_the_arcs_that_leave_the_critical_path_alone():
    problem = mf.PeakUsage([], [4, 4, 4], duration=[10, 3, 6], nodes=["long", "b", "c"])
    cap = problem.cap(8)
    assert ({*cap.arcs[0]}, len(cap.arcs), cap.peak, cap.length) == ({"b", "c"}, 1, 8, 10)
    assert cap.to_frame().to_numpy().tolist() == [[*cap.arcs[0]]]
    assert pickle.loads(pickle.dumps(cap)).to_dict() == cap.to_dict()


def test_an_infeasible_cap_names_the_task_to_blame():
    cap = mf.PeakUsage(FORK, {"a": 0, "b": 5, "c": 1}, files={"f": (10, "a", ["b", "c"])}).cap(14)
    assert (cap.status, cap.reason[:34]) == ("infeasible", "at least 15 is held while 'b' runs")


def test_a_stopped_cap_has_the_least_peak_that_it_reached():
    data = crossing(1, writers=60, readers=70)
    problem = data.problem()
    peak = problem.solve(gap=0.2).value
    for seconds in 0, 0.3:
        cap = problem.cap(peak // 12, time_limit=seconds)
        assert (cap.status, cap.stop_reason) == ("unknown", "time_limit")
        assert data.problem(cap.arcs).solve(gap=0.2).value <= cap.peak


@needs_corpus
@pytest.mark.parametrize(("name", "greedy"), [("atacseq", 92), ("viralrecon", 67)])
def test_real_workflows_are_halved_with_few_arcs_and_no_delay(name, greedy):
    problem = mf.read(CORPUS / "workflows" / f"{name}.json.gz", "peak-memory")
    cap = problem.cap(limit := problem.solve().value // 2)
    assert (cap.status, cap.result.status, cap.length) == ("feasible", "optimal", cap.length_before)
    assert cap.peak <= limit
    assert len(cap.arcs) < greedy


def test_a_file_counts_once_until_its_last_reader_ends():
    files = {"shared": (10, "a", ["b", "c"]), "kept": (1, "a", []), "out": (5, "d", [])}
    result = mf.PeakUsage([*FORK, ("b", "d")], files=files).solve()
    assert (result.value, result.files, result.ended) == (16, list(files), ["a", "b"])
    assert mf.PeakUsage([*FORK, ("b", "d"), ("c", "d")], files=files).solve().value == 11


def test_usage_is_given_as_weights_are():
    graph = nx.DiGraph(FORK)
    assert mf.PeakUsage(graph).solve().value == 2
    nx.set_node_attributes(graph, {"a": 9, "b": 2, "c": 3}, "ram")
    assert mf.PeakUsage(graph, "ram", files={"f": (0.5, "a", {"b"})}).solve().value == 9.5
    assert mf.PeakUsage(graph, files={"f": (4, "a", iter("bc"))}).solve().value == 4
    assert mf.PeakUsage([]).solve().value == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"graph": [*FORK, ("c", "a")]}, "is on a cycle"),
        ({"files": {"f": (1, "b", ["c"])}}, "'c' reads file 'f', but does not follow its writer"),
        ({"files": {"f": (1, "b", ["b"])}}, "'b' reads file 'f', but does not follow"),
        ({"files": {"f": (1, "z", [])}}, "file 'f' names 'z', which is no task"),
        ({"files": {"f": (1, "a", "b")}}, "pass a list"),
        ({"files": {"f": (1, "a")}}, r"not \(size, writer, readers\)"),
        ({"files": {"f": (-1, "a", [])}}, "the size of file 'f'"),
        ({"files": {"f": (None, "a", [])}}, "the size of file 'f'"),
        ({"files": [(1, "a", [])]}, "files must map names"),
        ({"usage": [1, -1, 1]}, "usage"),
        ({"usage": "ram"}, "ram"),
        ({"duration": [1, 2]}, "duration"),
    ],
)
def test_bad_workflows_are_refused(arguments, message):
    with pytest.raises(mf.InputError, match=message):
        mf.PeakUsage(**{"graph": FORK} | arguments)


@pytest.mark.parametrize("limit", [None, -1, "lots", "8 GB", float("nan"), [1]])
def test_bad_limits_are_refused(limit):
    with pytest.raises(mf.InputError, match="limit"):
        mf.PeakUsage(FORK).cap(limit)


def test_stray_readers_are_found_among_many_distant_ones():
    arcs = [(at, at + 2) for at in range(400)]
    files = {at: (1, at, [at + 100]) for at in range(300)}
    assert mf.PeakUsage(arcs, files=files).solve().value == 102
    with pytest.raises(mf.InputError, match="task 391 reads file 290"):
        mf.PeakUsage(arcs, files=files | {290: (1, 290, [390, 391])})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": 15}, "add up to 14"),
        ({"_ended": np.zeros(3, bool)}, "has started, and 'a' has not ended"),
        ({"_ended": np.ones(3, bool)}, "is running, and has ended"),
        ({"x": np.array([False, True, False]), "selected": ["b"]}, "add up to 12"),
    ],
)
def test_verify_rejects_a_false_state_or_value(change, message):
    result = mf.PeakUsage(FORK, 2, files={"f": (10, "a", ["b", "c"])}).solve()
    with pytest.raises(mf.VerificationError, match=message):
        mf.verify(replace(result, **change))


@pytest.mark.parametrize(
    ("labels", "kind"),
    [
        (["align_1", "align_22"], "align"),
        (["mProject_ID0000001", "mProject_ID0000002"], "mProject"),
        (["RNA.QC.KRAKEN2_12", "RNA:TRIM:KRAKEN2 (s1)"], "KRAKEN2"),
        (["map_map_s_1_ID01", "map_map_s_2_ID02"], "map"),
        ([("sum-0123456789abcdef0123", 0), ("sum-0123456789abcdef0123", 1)], "sum"),
        (["bwa sample: A", "bwa sample: B"], "bwa"),
    ],
)
def test_the_summary_groups_tasks_by_kind(labels, kind):
    assert f"6  {kind}: 2 running tasks" in repr(mf.PeakUsage([], 3, nodes=labels).solve())
