"""Time limits, callbacks and Ctrl-C."""

import itertools
import math
import pickle
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import maxfront as mf
from graphs import random_network

NETWORK = random_network(0, 30_000, 150_000, reach=200)
WEIGHTS = np.random.default_rng(0).integers(-100, 101, NETWORK.nodes)
PROBLEMS = {
    "front": mf.MaxFront(NETWORK.arcs, NETWORK.capacities),
    "closure": mf.MaxClosure(NETWORK.arcs, WEIGHTS - 1, nodes=NETWORK.nodes),
    "complement": mf.MaxClosure(NETWORK.arcs, WEIGHTS + 1, nodes=NETWORK.nodes),
    "antichain": mf.MaxAntichain(NETWORK.arcs, np.abs(WEIGHTS), nodes=NETWORK.nodes),
}


@pytest.fixture(params=PROBLEMS)
def problem(request):
    return PROBLEMS[request.param]


SMALLER = random_network(0, 5000, 25_000, reach=50)
SPANNED = np.concatenate([SMALLER.arcs, *([(5000, v), (v, 5001)] for v in range(5000))])


@pytest.mark.parametrize(
    ("stoppable", "method"),
    [
        *((problem, "auto") for problem in PROBLEMS.values()),
        (mf.MaxFront(SMALLER.arcs), "layered"),
        (mf.MaxAntichain(SMALLER.arcs), "front"),
        (mf.MaxAntichain(SMALLER.arcs), "labelling"),
        (mf.MinPathCover(SMALLER.arcs), "auto"),
        *itertools.product(
            [mf.MinFlow(SMALLER.arcs, 1, 3), mf.MinFlow(SPANNED, source=5000, sink=5001)],
            ["auto", "layered"],
        ),
    ],
    ids=str,
)
def test_whenever_time_runs_out_the_result_is_true(stoppable, method):
    optimum = stoppable.solve().value
    stopped = []
    for time_limit in itertools.chain([0], (1e-4 * 1.5**k for k in itertools.count())):
        result = stoppable.solve(method, time_limit=time_limit)
        if result.stop_reason == "done":
            break
        assert (result.stop_reason, result.status != "optimal") == ("time_limit", True)
        if result.value is not None:
            assert min(result.value, result.bound) <= optimum <= max(result.value, result.bound)
        stopped.append(result)
    first = stopped[0]
    assert (first.status, abs(first.bound), first.gap) == ("unknown", math.inf, math.inf)
    assert all(map(mf.verify, [first, *stopped[-3:]]))
    assert result.value == optimum


def test_a_callback_can_stop_the_solve(problem):
    assert problem.solve(progress=lambda _: True).stop_reason == "callback"


def test_a_callback_sees_the_final_figures(problem):
    seen = []
    result = problem.solve(progress=seen.append)
    assert (seen[0].value, seen[0].gap) == (None, math.inf)
    assert (seen[-1].value, seen[-1].bound, seen[-1].gap) == (result.value, result.value, 0)


def test_an_exception_in_a_callback_arrives_unchanged(problem):
    with pytest.raises(ZeroDivisionError):
        problem.solve(progress=lambda _: 1 / 0)


def test_ctrl_c_raises_with_a_result(problem):
    with pytest.raises(mf.Interrupted) as caught:
        problem.solve(progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert isinstance(caught.value, KeyboardInterrupt)
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert result.stop_reason == "interrupt"
    assert mf.verify(result)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_a_signal_reaches_the_running_kernel():
    """The handler only acts between the call of the kernel and its return."""
    problem, callers = PROBLEMS["antichain"], []

    def follow(frame, event, function):
        if event.startswith("c_") and function is mf._core.max_antichain:
            callers[:] = [frame] * (event == "c_call")

    def interrupt(_, frame):
        if frame in callers:
            raise KeyboardInterrupt

    optimum, previous = problem.solve().value, signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
    sys.setprofile(follow)
    try:
        with pytest.raises(mf.Interrupted) as caught:
            all(problem.solve() for _ in range(1000))
    finally:
        sys.setprofile(None)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert (caught.value.result.value or 0) <= optimum <= caught.value.result.bound


def test_a_bar_appears_only_when_asked_for_off_a_terminal(problem, capsys):
    problem.solve()
    assert capsys.readouterr() == ("", "")
    problem.solve(progress=True, time_limit=60)
    assert type(problem).__name__ in capsys.readouterr().err


def test_one_problem_can_be_solved_by_many_threads(problem):
    with ThreadPoolExecutor(4) as pool:
        values = set(pool.map(lambda _: problem.solve(threads=1).value, range(8)))
    assert values == {problem.solve().value}


@pytest.mark.parametrize(
    "options",
    [
        {"method": "simplex"},
        {"prefer": "biggest"},
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"time_limit": "5"},
        {"threads": 0},
        {"threads": 1.5},
        {"progress": "yes"},
    ],
    ids=str,
)
def test_bad_options_are_refused_by_name(problem, options):
    with pytest.raises(mf.InputError, match=f"^{next(iter(options))} must be"):
        problem.solve(**options)
