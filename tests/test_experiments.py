"""The experiments run, repeat, and judge by their rows; the commands write what they promise."""

import ast
import csv
import dataclasses
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import maxfront as mf
from maxfront import experiments
from maxfront._cli import main

DRIVERS = sorted({Path(d.__file__) for d in experiments._DRIVERS})


def shortened(monkeypatch, table, rows):
    """Only some rows are run, and not judged."""
    whole = experiments._EXPERIMENTS[table]
    short = dataclasses.replace(whole, cases=whole.cases[rows], judge=lambda _: [])
    monkeypatch.setitem(experiments._EXPERIMENTS, table, short)


def timeless(report):
    return [{k: v for k, v in row.items() if not k.endswith("seconds")} for row in report.rows]


def verdicts(table, rows):
    return [finding.verdict for finding in experiments._EXPERIMENTS[table].judge(rows)]


@pytest.mark.parametrize("table", experiments.TABLES)
def test_a_seed_fixes_the_rows(table, monkeypatch):
    shortened(monkeypatch, table, slice(-1, None) if table == "3.3" else slice(1))
    first, again, other = (experiments.run(table, seed=seed) for seed in (1, 1, 2))
    assert timeless(first) == timeless(again) != timeless(other)
    assert str(first).startswith(
        ("Section " if table in ("3.3", "3.4", "4.3") else "Table ") + table
    )
    assert first.published[0].keys() <= first.rows[0].keys()
    assert first.rows[0]["auto_seconds"] > 0


def test_the_generators_match_the_published_sizes():
    assert experiments.run("2.1").findings[0].verdict == "holds"
    assert experiments.run("2.4").findings[0].verdict == "holds"


def test_the_five_problems_that_ran_out_of_time_are_solved():
    reports = experiments.run("2.4"), experiments.run("3.1")
    pairs = [pair for r in reports for pair in zip(r.rows, r.published, strict=True)]
    optima = [row["optimum"] for row, published in pairs if published["seconds"] == "> 3600"]
    assert len(optima) == 5
    assert min(optima) > 0


def test_verdicts_follow_the_rows():
    rows = experiments.run("3.1").rows
    easy = [row | {"nodes": 100 - 100 * row["density"], "nodes_to_best": 1} for row in rows]
    hard = [row | dict.fromkeys(["nodes", "nodes_to_best"], row["density"]) for row in rows]
    halved = [row | {"nodes_to_best": row["nodes"] / 2} for row in easy]
    assert verdicts("3.1", easy) == ["holds", "holds"]
    assert verdicts("3.1", hard) == ["does not hold", "does not hold"]
    assert verdicts("3.1", halved) == ["holds", "unclear"]


def test_a_finding_that_fails_has_its_reason():
    report = experiments.run("4.1")
    failing = [finding for finding in report.findings if finding.verdict != "holds"]
    assert failing
    assert all(finding.reason and re.search(r"\d", finding.figure) for finding in failing)


def test_methods_that_disagree_stop_the_run(monkeypatch):
    solve = mf.SetPartitioning.solve

    def first_partition_only(problem, method, **options):
        return solve(problem, method, **options, node_limit=None if method == "auto" else 20)

    monkeypatch.setattr(mf.SetPartitioning, "solve", first_partition_only)
    with pytest.raises(mf.VerificationError, match="the methods disagree"):
        experiments.run("3.1")


@pytest.mark.parametrize("driver", DRIVERS, ids=lambda path: path.stem)
def test_drivers_use_only_the_public_api(driver):
    for node in ast.walk(ast.parse(driver.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == 2:
            assert node.module is None
            assert {name.name for name in node.names} <= set(mf.__all__)
        assert not (isinstance(node, ast.Attribute) and node.attr.startswith("_"))


def test_reproduce_writes_tables_and_a_report(tmp_path, capsys):
    assert main(["reproduce", "3.1", "3.4", "--seed=3", f"--output={tmp_path / 'new'}"]) == 0
    printed = capsys.readouterr().out
    assert all(part in printed for part in ("Table 3.1: ", "Section 3.4: ", "(6167)", "Verdict"))
    files = {path.name: path.read_text(encoding="utf-8") for path in (tmp_path / "new").iterdir()}
    assert files.keys() == {"table-3.1.csv", "section-3.4.csv", "report.html"}
    rows = list(csv.DictReader(files["table-3.1.csv"].splitlines()))
    assert [int(row["nodes"]) for row in rows] == [
        row["nodes"] for row in experiments.run("3.1", seed=3).rows
    ]
    assert (rows[1]["published_nodes"], rows[6]["published_nodes"]) == ("6167", "")
    drawn = re.findall("<svg.*?</svg>", files["report.html"], re.DOTALL)
    plots = list(map(ElementTree.fromstring, drawn))
    assert len(plots) == 4
    # Each series has a mark for each of its rows.
    marks = (len(own.findall("{*}use")) for own in plots[0].iterfind(".//{*}g[@clip-path]"))
    assert list(marks) == [16, 14, 16]
    assert not re.search(r'src=|href="[^#]|url\([^#]|@import', files["report.html"])


def test_without_matplotlib_the_report_has_no_plots(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["reproduce", "3.1", f"--output={tmp_path}"]) == 0
    assert "need the extra 'plot'" in capsys.readouterr().out
    assert "<svg" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_unknown_table_is_refused_before_any_is_run(capsys):
    assert main(["reproduce", "3.1", "5.1"]) == 2
    printed = capsys.readouterr()
    assert (printed.out, "'4.3', not '5.1'" in printed.err) == ("", True)


def test_progress_goes_to_standard_error(capsys):
    experiments.run("3.1", progress=True)
    assert re.search(r"Table 3\.1.*/16", capsys.readouterr().err)


@pytest.mark.parametrize("family", mf.generators.__all__)
def test_generate_writes_what_solve_reads(family, tmp_path, capsys):
    path, problem = str(tmp_path / "problem.json"), getattr(mf.generators, family)(seed=1)
    assert main(["generate", family.replace("_", "-"), "--seed=1", "--output", path]) == 0
    assert mf.read(path).to_dict() == problem.to_dict()
    if family != "industry_model":  # which nobody proves
        assert main(["solve", path]) == 0
        assert f"value    {problem.solve().value}\n" in capsys.readouterr().out


def test_generate_passes_its_options_on(tmp_path, capsys):
    options = ["generate", "paired-antichain", f"--output={tmp_path / 'a.json'}", "--max-arcs=9"]
    assert main([*options, "--nodes=30"]) == 0
    assert "30 nodes, 9 arcs" in capsys.readouterr().out
    assert main([*options, "--paired-nodes=3"]) == 2
    assert "paired_nodes must be even" in capsys.readouterr().err
