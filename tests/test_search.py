"""The options and statistics that all searches share."""

import signal
from dataclasses import replace

import numpy as np
import pytest

import maxfront as mf

SMALL = mf.generators.four_regular_packing(50)
ENDLESS = mf.generators.four_regular_packing(600)
OPTIMUM = SMALL.solve().value


@pytest.mark.parametrize("method", ["auto", "heuristic", "lagrangian"])
def test_any_node_limit_gives_a_valid_bound(method):
    whole = SMALL.solve(method, threads=1)
    assert whole.stats.nodes_to_best <= whole.stats.nodes
    assert whole.stats.first_bound > OPTIMUM
    for limit in range(whole.stats.nodes + 1):
        result = SMALL.solve(method, node_limit=limit, threads=1)
        assert result.value <= OPTIMUM <= result.bound
        # What a search on bits leaves is bounded anew, which can spare nodes.
        done = limit == whole.stats.nodes or (method == "auto" and result.bound == result.value)
        assert result.stats.nodes == limit or (done and result.stats.nodes < limit)
        assert (result.status, result.stop_reason) == (
            ("optimal", "done") if done else ("feasible", "node_limit")
        )
        assert mf.verify(result)


@pytest.mark.parametrize("gap", [0.01, 0.05, 0.3])
def test_a_gap_ends_the_search_early_without_claiming_an_optimum(gap):
    result = SMALL.to_paired_antichain().problem.solve(gap=gap)
    assert (result.status, result.stop_reason) == ("feasible", "gap")
    assert 0 < result.gap <= gap
    assert result.value <= OPTIMUM <= result.bound


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_find_the_same_values(threads):
    problem = mf.generators.four_regular_packing(80, seed=threads)
    alone, shared = ([r.value for r in problem.solutions(4, threads=t)] for t in (1, threads))
    assert alone == shared
    stopped = problem.solve("heuristic", threads=threads, node_limit=400)
    assert stopped.value <= alone[0] <= stopped.bound


def test_threads_that_share_many_short_branches_miss_none():
    random = np.random.default_rng(0)
    edges = np.argwhere(np.triu(random.random((500, 500)) < 0.5, 1))
    problem = mf.MaxClique(edges, random.integers(1, 200, 500), nodes=500)
    alone, shared = ([r.value for r in problem.solutions(8, threads=t)] for t in (1, 3))
    assert alone == shared


def test_one_thread_repeats_itself():
    first, second = (SMALL.solve(threads=1) for _ in range(2))
    assert (first.selected, first.stats.nodes) == (second.selected, second.stats.nodes)


def test_a_start_is_the_first_solution_in_any_form():
    best = SMALL.solve()
    for start in best, best.x, best.x.tolist(), best.selected, set(best.selected):
        result = SMALL.solve(start=start, node_limit=0)
        assert (result.value, result.stats.solutions) == (OPTIMUM, 1)


def test_an_infeasible_start_is_ignored_with_a_warning():
    with pytest.warns(UserWarning, match="start is not a feasible"):
        assert SMALL.solve(start=np.ones(50, bool)).value == OPTIMUM
    with pytest.warns(UserWarning, match="start is not a feasible"):
        assert mf.PairedAntichain([], pairs=[(0, 1)], nodes=2).solve(start=[0]).value == 2


@pytest.mark.parametrize("threads", [1, 2])
def test_each_way_to_stop_keeps_the_best_so_far(threads):
    def press(progress):
        if progress.nodes > 20:
            signal.raise_signal(signal.SIGINT)

    seen = []
    with pytest.raises(mf.Interrupted) as caught:
        ENDLESS.solve(threads=threads, progress=press)
    results = {
        "interrupt": caught.value.result,
        "callback": ENDLESS.solve(
            threads=threads, progress=lambda p: seen.append(p) or p.nodes > 20
        ),
        "time_limit": ENDLESS.solve(threads=threads, time_limit=0.5),
    }
    for reason, result in results.items():
        assert (result.status, result.stop_reason) == ("feasible", reason)
        assert 0 < result.value < result.bound
        assert mf.verify(result)
    assert (
        0
        < seen[-1].value
        <= results["callback"].value
        < results["callback"].bound
        <= seen[-1].bound
    )


def test_false_solutions_are_caught():
    for problem in mf.VertexPacking([(0, 1)]), mf.PairedAntichain([(0, 1)], pairs=[]):
        false = replace(problem.solve(), x=np.ones(2, bool), selected=[0, 1], value=2, bound=2)
        with pytest.raises(mf.VerificationError):
            mf.verify(false)
    half = mf.PairedAntichain([], [1, -1], pairs=[], nodes=2).solve()
    with pytest.raises(mf.VerificationError, match="half"):
        mf.verify(replace(half, problem=mf.PairedAntichain([], [1, -1], pairs=[(0, 1)], nodes=2)))


@pytest.mark.parametrize(
    "options",
    [
        {"gap": -1},
        {"node_limit": 1.5},
        {"seed": "x"},
        {"start": [99]},
        {"start": [True]},
        {"start": 3},
        {"k": 0},
    ],
    ids=str,
)
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(mf.InputError, match=f"^{next(iter(options))} "):
        SMALL.solutions(**{"k": 1} | options)


def test_a_bound_that_is_no_number_does_not_verify():
    result = mf.VertexPacking([(0, 1)]).solve()
    with pytest.raises(mf.VerificationError, match="beyond the bound"):
        mf.verify(replace(result, status="feasible", bound=float("nan"), gap=1.0))
