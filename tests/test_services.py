"""What a long-running program needs: threads, forks, and no leaks."""

import gc
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

import maxfront as mf
from differential import MAKERS, Draw
from searches import MEDIUM

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="forks, or reads /proc")


def lasting():
    """A search that is long enough to start its threads."""
    return mf.generators.four_regular_packing(60).to_paired_antichain().problem


def small_problems():
    return [make(Draw(seed)).problem for seed, make in enumerate(MAKERS * 2)]


def in_new_process(function, start="spawn"):
    with ProcessPoolExecutor(1, get_context(start)) as process:
        return process.submit(function).result(timeout=120)


def test_eight_threads_solve_at_once():
    problems = [lasting(), *(make(0) for make in MEDIUM.values()), *small_problems()]
    alone = [problem.solve(threads=1).value for problem in problems]
    with ThreadPoolExecutor(8) as pool:
        # Each problem is in several threads at a time.
        each = [problem for problem in problems for _ in range(4)]
        results = list(pool.map(lambda problem: problem.solve(threads=2), each))
    assert [result.value for result in results] == [value for value in alone for _ in range(4)]
    assert all(map(mf.verify, results))


def threaded_values():
    problem = lasting()
    return [problem.solve(threads=3).value, mf.solve_many([problem] * 2)[1].value]


def values_around_a_fork():
    return threaded_values(), in_new_process(threaded_values, "fork")


@needs_linux
def test_a_process_forked_after_a_threaded_solve_can_solve():
    before, after = in_new_process(values_around_a_fork)
    assert before == after == [lasting().solve(threads=1).value] * 2


def growth_in_ten_thousand_solves():
    """Of Python's objects, and of the resident kilobytes."""

    def size_after(solves):
        for count in range(solves):
            str(problems[count % len(problems)].solve(progress=lambda _: None))
        gc.collect()
        status = Path("/proc/self/status").read_text().split()
        return sys.getallocatedblocks(), int(status[status.index("VmRSS:") + 1])

    problems = small_problems()
    before, after = size_after(2000), size_after(10_000)
    return [late - early for early, late in zip(before, after, strict=True)]


@needs_linux
def test_ten_thousand_solves_leak_nothing():
    objects, kilobytes = in_new_process(growth_in_ten_thousand_solves)
    # One object for each solve of one class would be 700, and 64 bytes for each solve 640.
    assert objects < 300
    assert kilobytes < 600
