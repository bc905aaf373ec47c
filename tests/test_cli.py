import json
import subprocess
import sys
from pathlib import Path

import pytest

WORKFLOW = Path(__file__).parents[1] / "examples" / "workflow.json"


def maxfront(*arguments, before="pass"):
    """Runs the command in a new process, after the statement `before`."""
    code = f"{before}; import runpy; runpy.run_module('maxfront', run_name='__main__')"
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_workflow_is_solved_and_its_value_explained():
    done = maxfront("solve", WORKFLOW)
    assert (done.returncode, done.stderr) == (0, "")
    assert "optimal" in done.stdout
    assert "1994000000 (1.99 GB)" in done.stdout


def test_json_is_all_that_is_printed(tmp_path):
    (tmp_path / "arcs.csv").write_text("source,target,note\na,b,x\na,c,y\n")
    done = maxfront("solve", tmp_path / "arcs.csv", "--json", "--time-limit=9", "--threads=1")
    assert json.loads(done.stdout)["selected"] == [["a", "b"], ["a", "c"]]
    assert done.stderr == ""
    done = maxfront("solve", tmp_path / "arcs.csv", "--json", "--problem", "antichain")
    assert json.loads(done.stdout)["selected"] == ["b", "c"]


def test_no_solution_is_exit_code_one(tmp_path):
    (tmp_path / "back.max").write_text("p max 2 1\nn 1 s\nn 2 t\na 2 1 1\n")
    done = maxfront("solve", tmp_path / "back.max")
    assert done.returncode == 1
    assert "2 -> 1" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv: No such file"),
        ([WORKFLOW.parent], "examples: "),
        ([WORKFLOW, "--format", "minelib"], "workflow.json, line 1"),
        ([WORKFLOW, "--method", "guess"], "workflow.json: method must be 'auto'"),
        ([WORKFLOW, "--time-limit", "-1"], "time_limit must be"),
        ([WORKFLOW, "--problem", "guess"], "invalid choice"),
    ],
)
def test_bad_input_is_exit_code_two_without_a_traceback(arguments, message):
    done = maxfront("solve", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_ctrl_c_prints_the_result_so_far_with_exit_code_130():
    press = (
        "import maxfront as mf, signal; solve = mf.MaxFront.solve; "
        "mf.MaxFront.solve = lambda self, *a, **k: solve("
        "mf.MaxFront([(0, 1)] * 99999), progress=lambda _: signal.raise_signal(signal.SIGINT))"
    )
    done = maxfront("solve", WORKFLOW, "--json", "--problem", "front", before=press)
    assert (done.returncode, done.stderr) == (130, "")
    assert json.loads(done.stdout)["stop_reason"] == "interrupt"
