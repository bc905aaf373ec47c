"""What holds for every result and every run of the command: starts, fields, pipes and signals."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import OptimizeResult, minimize

import maxfront as mf
from maxfront._cli import main

on_posix = pytest.mark.skipif(os.name != "posix", reason="needs pipes and signals")
COMMAND = [sys.executable, "-m", "maxfront"]
RING = np.column_stack([np.arange(20_001), np.arange(1, 20_002) % 20_001])
LARGE = {
    "variants": mf.VariantModel(
        range(20_001), 1, np.ones(20_001, int), maximize=True, optional=True, upper=5
    ),
    "sets": mf.SetPacking(RING.tolist(), constraints=[(np.ones((1, 20_001), int), 0, 5)]),
    "packing": mf.VertexPacking(RING),
    "clique": mf.MaxClique(RING),
    "paired": mf.PairedAntichain(RING[:-1], pairs=[]),
}


@pytest.mark.parametrize("problem", LARGE.values(), ids=LARGE)
def test_a_stop_before_the_search_keeps_the_start(problem):
    for method in problem._methods:
        result = problem.solve(method, start=[7], time_limit=0)
        assert (result.stop_reason, result.selected) == ("time_limit", [7])
        with pytest.warns(UserWarning, match="start is not a feasible solution"):
            problem.solve(method, start=range(7), time_limit=0)


CREWS = mf.CrewScheduling([[1, 2], [1], [2]], [5, 3, 4], base=["A", "A", "B"], hours=[8, 4, 4])
PLANS = mf.VariantModel(["a", "a", "b"], [5, 3, 4], [4, 1, 2], maximize=True, upper=5)
NO_PLAN = mf.VariantModel(["a"], [5], [4], maximize=True, upper=3)


@pytest.mark.parametrize(
    ("problem", "changes"),
    [
        (PLANS, {"usage": np.array([2])}),
        (PLANS, {"choice": {"a": 0, "b": 2}}),
        (PLANS, {"gap": 0.5}),
        (PLANS, {"status": "feasible", "bound": 14, "gap": 0.25}),
        (CREWS, {"hours": {"A": 4, "B": 4}}),
        (CREWS, {"by_base": {"A": [], "B": [0]}}),
        (CREWS, {"sequence": [replace(CREWS.solve(), value=1)]}),
        (NO_PLAN, {"selected": [0]}),
        (NO_PLAN, {"usage": np.array([4])}),
        (NO_PLAN, {"bound": 5}),
    ],
    ids=lambda own: ", ".join(own) if isinstance(own, dict) else type(own).__name__,
)
def test_verify_checks_every_field(problem, changes):
    result = problem.solve()
    assert mf.verify(replace(result))
    with pytest.raises(mf.VerificationError):
        mf.verify(replace(result, **changes))


def test_the_summary_of_a_search_says_what_verify_cannot_check():
    assert "verify cannot check that this is optimal" in str(PLANS.solve())
    assert "verify cannot check that this is infeasible" in NO_PLAN.solve()._repr_html_()
    assert "verify" not in str(mf.MaxFront([(0, 1)]).solve())


def test_many_solutions_are_each_a_true_result():
    values = np.random.default_rng(0).integers(1, 1000, 12) / 7
    model = mf.VariantModel(range(12), values, [1] * 12, maximize=False, optional=True, upper=6)
    results = model.solutions(3000)
    assert len({result.x.tobytes() for result in results}) == len(results) == 2510
    assert all(map(mf.verify, results[::50]))


@on_posix
@pytest.mark.parametrize("output", ["gone", "closed"])
@pytest.mark.parametrize(("limit", "code"), [(9, 0), (1, 1)])
@pytest.mark.parametrize("buffering", ["", "1"])
def test_the_exit_code_does_not_depend_on_the_reader(save, output, limit, code, buffering):
    file = save("plans.csv", f"block,variant,value,kg\na,b,1,5\nupper,,,{limit}")
    reading, writing = os.pipe()
    os.close(reading)
    ended = subprocess.run(
        [*COMMAND, "solve", file],
        stdout=writing,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONUNBUFFERED": buffering},
        preexec_fn=(lambda: os.close(1)) if output == "closed" else None,
    )
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (code, b"")


@on_posix
def test_a_named_pipe_is_written_to(save, tmp_path):
    os.mkfifo(pipe := tmp_path / "answer.csv")
    with ThreadPoolExecutor() as pool:
        text = pool.submit(pipe.read_text)
        assert main(["solve", str(save("arcs.csv", "from,to\na,b")), "--output", str(pipe)]) == 0
    assert "a,b" in text.result()
    assert pipe.is_fifo()


@on_posix
def test_ctrl_c_during_the_imports_ends_the_command_quietly(save, tmp_path):
    save("numpy.py", "import signal\nsignal.raise_signal(signal.SIGINT)")
    ended = subprocess.run(
        [*COMMAND, "--version"],
        capture_output=True,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (ended.returncode, ended.stderr) == (130, b"")


def test_scipy_gets_its_own_kind_of_result():
    def run(**options):
        return minimize(
            lambda x: (abs(x).sum(), np.sign(x)), [3.1], jac=True, method=mf.ralg, options=options
        )

    assert isinstance(run(), OptimizeResult)
    assert (run().status, run(maxiter=1).status) == (0, 1)
