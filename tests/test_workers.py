"""Searches and batches on executors."""

import itertools
import signal
import tempfile
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

import maxfront as mf
from maxfront._data.problem import data_of
from maxfront._solving import split
from searches import MEDIUM, Impatient

SMALL = mf.generators.four_regular_packing(60)
ENDLESS = mf.generators.four_regular_packing(600)


@pytest.fixture
def threads():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        list(pool.map(mf.verify, [SMALL.solve()] * 4))
        yield pool


@pytest.fixture(params=["threads", "processes"])
def executor(request):
    return request.getfixturevalue(request.param)


class Losing(Impatient):
    """Loses the tasks with these numbers."""

    def __init__(self, *lost):
        super().__init__()
        self.lost, self.numbers = lost, itertools.count()

    def submit(self, *task):
        if next(self.numbers) not in self.lost:
            return super().submit(*task)
        future = Future()
        future.set_exception(OSError("the worker is gone"))
        return future


@pytest.mark.parametrize("name", MEDIUM)
def test_pieces_hold_the_optimum_and_the_runners_up(name):
    splits = 0
    for seed in range(4):
        problem, pool = MEDIUM[name](seed), Impatient()
        alone, result = problem.solve(), problem.solve(executor=pool)
        assert (result.status, result.value, result.bound) == (
            alone.status,
            alone.value,
            alone.bound,
        )
        assert mf.verify(result)
        best = problem.solutions(5, executor=Impatient())
        assert [each.value for each in best] == [each.value for each in problem.solutions(5)]
        assert len({tuple(each.x) for each in best}) == len(best)
        splits += any(report.pieces for report in pool.reports)
    assert splits


def test_a_real_search_is_split_and_merged(executor, monkeypatch):
    monkeypatch.setattr(split, "_FIRST_TRY", 0.005)
    problem = mf.generators.four_regular_packing(130)
    result = problem.solve(executor=executor)
    assert (result.status, result.stop_reason) == ("optimal", "done")
    assert result.value == problem.solve().value
    assert result.problem is problem
    assert 0 <= result.stats.nodes_to_best <= result.stats.nodes
    assert result.stats.first_bound > result.value


def test_another_method_is_one_task_with_all_its_fields(executor):
    problem = mf.SetPartitioning([{1, 2}, {2, 3}, {1}, {3}, {2}], [2, 2, 3, 4, 5])
    here, there = (problem.solve("integral_simplex", executor=each) for each in (None, executor))
    assert [step.value for step in there.sequence] == [step.value for step in here.sequence]
    assert (there.status, there.value) == ("optimal", 5)


def test_infeasible_problems_and_bad_input_come_back(executor):
    problem = mf.SetPartitioning([{1, 2}, {2, 3}, {1, 3}])
    result = problem.solve(executor=executor)
    assert (result.status, result.reason) == ("infeasible", problem.solve().reason)
    with pytest.raises(mf.InputError, match=r"^max_depth "):
        problem.solve("integral_simplex", max_depth=0, executor=executor)
    with pytest.warns(UserWarning, match="start is not a feasible"):
        SMALL.solve(start=[True] * 60, executor=executor)
    with pytest.raises(mf.InputError, match=r"^executor must be"):
        SMALL.solve(executor="tcp://scheduler:8786")


def test_each_way_to_stop_ends_the_tasks_and_keeps_the_best(executor):
    def press(progress):
        if progress.seconds > 0.2:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(mf.Interrupted) as caught:
        ENDLESS.solve(executor=executor, progress=press)
    results = {
        "interrupt": caught.value.result,
        "callback": ENDLESS.solve(executor=executor, progress=lambda now: now.seconds > 0.2),
        "time_limit": ENDLESS.solve(executor=executor, time_limit=0.3),
        "node_limit": ENDLESS.solve(executor=executor, node_limit=30),
        "gap": ENDLESS.solve(executor=executor, gap=0.5),
    }
    for reason, result in results.items():
        assert result.stop_reason == reason
        # On a busy machine, a task can be too late to hand in what it has.
        assert result.status == "feasible" or reason in ("interrupt", "callback", "time_limit")
        assert mf.verify(result)
    assert sum(result.status == "feasible" for result in results.values()) > 2


def test_a_search_that_is_never_split_is_stopped_too(executor):
    before = set(Path(tempfile.gettempdir()).glob("maxfront-stop-*"))
    for _ in range(2):
        ENDLESS.solve("heuristic", executor=executor, progress=lambda now: now.seconds > 0.1)
    # This would wait for ever behind two tasks that ran on.
    assert executor.submit(abs, -1).result(timeout=60) == 1
    for thread in threading.enumerate():
        if "_clear_after" in thread.name:
            thread.join(60)
    assert set(Path(tempfile.gettempdir()).glob("maxfront-stop-*")) <= before


@pytest.mark.parametrize("name", ["paired", "variants"])
def test_limits_on_pieces_leave_true_bounds(name):
    problem = MEDIUM[name](1)
    optimum = problem.solve().value
    for options in [{"node_limit": 3**k} for k in range(8)] + [{"gap": 0.01}, {"gap": 0.1}]:
        result = problem.solve(executor=Impatient(), **options)
        assert result.stats.nodes <= options.get("node_limit", result.stats.nodes)
        assert result.gap <= options.get("gap", result.gap)
        assert (result.stop_reason == "done") == (result.status == "optimal")
        if result.value is not None:
            assert min(result.value, result.bound) <= optimum <= max(result.value, result.bound)


def test_lost_work_is_never_called_optimal():
    problem = MEDIUM["paired"](0)
    with pytest.warns(UserWarning, match="lost 1 of the tasks.*the worker is gone"):
        result = problem.solve(executor=Losing(1))
    assert (result.status, result.stop_reason) == ("feasible", "gap")
    assert result.value <= problem.solve().value <= result.bound
    with pytest.warns(UserWarning, match="lost 1 of the tasks"):
        assert problem.solve(executor=Losing(0)).status == "unknown"
    with pytest.warns(UserWarning, match="lost 1 of the tasks"):
        assert problem.solve(executor=Losing(0), start=result).value >= result.value


def test_a_stray_edge_does_not_keep_a_graph_from_being_split():
    arcs, pool = data_of(mf.generators.four_regular_packing(450)).graph.arcs.tolist(), Impatient(1)
    stray = mf.VertexPacking([*arcs, (450, 451)])
    stray.solve(executor=pool, node_limit=100, progress=lambda _: pool.tasks > 0)
    assert len(pool.reports[0].pieces) > 1


def test_ctrl_c_within_a_task_ends_the_call():
    class Pressed(Impatient):
        def submit(self, task, problem):
            threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
            return super().submit(task, problem)

    with pytest.raises(mf.Interrupted):
        ENDLESS.solve("heuristic", executor=Pressed(0))
    with pytest.raises(mf.Interrupted):
        mf.solve_many([ENDLESS], executor=Pressed(0))


def test_tasks_that_a_shutdown_cancels_are_lost(threads):
    def shut_down(progress):
        if progress.seconds > 0.05:
            threads.shutdown(wait=False, cancel_futures=True)

    with pytest.warns(UserWarning, match="lost"):
        results = mf.solve_many([ENDLESS] * 8, executor=threads, progress=shut_down, time_limit=0.4)
    assert (results[-1].status, results[-1].stop_reason) == ("unknown", "gap")


def test_a_closed_executor_is_named_as_the_cause(threads):
    threads.shutdown()
    with pytest.warns(UserWarning, match="after shutdown"):
        assert SMALL.solve(executor=threads).status == "unknown"


BATCH = [
    *(mf.generators.four_regular_packing(size) for size in range(40, 10, -2)),
    mf.MaxFront([(0, 1), (0, 2)], [0.1, 0.2]),
    mf.MinFlow([(0, 1)], 2, 1),
    mf.MinPathCover([(0, 1), (0, 2)]),
]


def test_a_batch_comes_back_in_order(executor):
    for each in None, executor:
        seen = []
        results = mf.solve_many(iter(BATCH), executor=each, progress=seen.append, time_limit=60)
        assert all(result.problem is own for result, own in zip(results, BATCH, strict=True))
        assert [str(result.value) for result in results] == [str(p.solve().value) for p in BATCH]
        assert all(map(mf.verify, results))
        counts = [now.solved for now in seen]
        assert (counts[0], counts[-1], seen[-1].total) == (0, len(BATCH), len(BATCH))
        assert counts == sorted(counts)
    assert mf.solve_many([]) == []


def test_a_stopped_batch_keeps_what_it_has(executor):
    def press(progress):
        if progress.solved:
            signal.raise_signal(signal.SIGINT)

    batch = [SMALL, *[ENDLESS] * 20, mf.MinFlow([(0, 1)])]
    with pytest.raises(mf.Interrupted) as caught:
        mf.solve_many(batch, executor=executor, progress=press)
    assert caught.value.result is caught.value.results[1]
    stopped = mf.solve_many(batch, executor=executor, progress=lambda now: now.solved > 0)
    for reason, (first, *rest) in {"interrupt": caught.value.results, "callback": stopped}.items():
        assert first.status == "optimal"
        assert {result.stop_reason for result in rest} == {reason}
        assert (rest[-1].status, rest[-1].flow) == ("unknown", None)


def test_a_batch_says_which_problem_failed(capsys):
    with pytest.raises(mf.InputError, match=r"^problems\[1\] is 3"):
        mf.solve_many([SMALL, 3])
    with pytest.raises(mf.InputError, match=r"^problems\[1\]: method must be"):
        mf.solve_many([SMALL, BATCH[-1]], method="heuristic")
    with pytest.warns(UserWarning, match="lost 1 of the tasks"):
        results = mf.solve_many([SMALL] * 3, executor=Losing(1), progress=True)
    assert [result.status for result in results] == ["optimal", "unknown", "optimal"]
    assert "3 of 3" in capsys.readouterr().err


def test_a_batch_without_an_executor_hides_no_error(monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(mf.VertexPacking, "solve", fail)
    with pytest.raises(MemoryError):
        mf.solve_many([SMALL])
