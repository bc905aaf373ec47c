"""Workflows in WfFormat and in tables of tasks, and their caps on the command line."""

import json
from pathlib import Path

import pandas as pd
import pytest

import maxfront as mf
from maxfront._cli import main

EXAMPLE = Path(__file__).parents[1] / "examples" / "workflow.json"
#: Each with its parents, its inputs, its outputs, its memory in kB, its cores and its seconds.
TASKS = {
    "a": ([], ["raw"], ["big", "small"], 1, 1, 5),
    "b": (["a"], ["small"], ["mid"], 2, 4, 1.5),
    "c": (["b"], ["big", "mid"], ["out"], 4, 2, 1),
    "d": (["a"], ["big"], [], 8, 1, 2),
}
SIZES = {"raw": 10**6, "big": 1000, "small": 100, "mid": 10, "out": 1}


def wfformat(version):
    size, memory, seconds = (
        ("sizeInBytes", "memoryInBytes", "runtimeInSeconds")
        if version >= 1.4
        else ("size", "memory", "runtime")
    )
    tasks, runs = [], []
    for name, (parents, inputs, outputs, kilobytes, cores, time) in TASKS.items():
        run = {memory: kilobytes * (1000 if version >= 1.4 else 1), seconds: time}
        if version == 1.5:
            files = {"inputFiles": inputs, "outputFiles": outputs}
            tasks.append({"id": name, "parents": parents, **files})
            runs.append({"id": name, "coreCount": cores, **run})
            continue
        links = [(own, "input") for own in inputs] + [(own, "output") for own in outputs]
        files = [{"name": own, "link": link, size: SIZES[own]} for own, link in links]
        tasks.append({"name": name, "parents": parents, "files": files, "cores": cores, **run})
    if version < 1.5:
        return {"workflow": {"tasks" if version > 1.2 else "jobs": tasks}}
    files = [{"id": name, size: own} for name, own in SIZES.items()]
    specification = {"tasks": tasks, "files": files}
    return {"workflow": {"specification": specification, "execution": {"tasks": runs}}}


@pytest.mark.parametrize("version", [1.0, 1.3, 1.4, 1.5])
def test_every_version_has_the_same_peaks(save, version):
    path = save("tasks.json", json.dumps(wfformat(version)))
    names = None, "peak-disk", "peak-memory", "peak-cores", "front"
    values = [mf.read(path, name).solve().value for name in names]
    assert values == [1110, 1110, 12_000, 5, 1100]
    cap = mf.read(path, "peak-memory").cap("8 kB")
    assert (cap.status, cap.peak, cap.length_before, cap.length) == ("feasible", 8000, 7.5, 9.5)


@pytest.mark.parametrize(
    ("key", "problem", "message"),
    [
        ("memoryInBytes", "peak-memory", "task 'a' has no memoryInBytes, nor have 3 others"),
        ("coreCount", "peak-cores", "task 'a' has no coreCount"),
        ("sizeInBytes", "peak-disk", "file 'big' has no sizeInBytes"),
        ("outputFiles", "peak-disk", "no task writes a file"),
        ("parents", "peak-disk", "does not follow its writer"),
    ],
)
def test_what_is_missing_is_an_error(save, key, problem, message):
    path = save("tasks.json", json.dumps(wfformat(1.5), indent=1).replace(key, "other"))
    with pytest.raises(mf.InputError, match=message):
        mf.read(path, problem)
    assert mf.read(path, "antichain").solve().value >= 2


TABLES = {
    "commas": 'task,depends on,memory\na,,1000\nb,a,2000\nc,"a, b",4000\nd,a,8000\n',
    "spaces and units": "Job;After;RAM\na;-;1 kB\nb;a;2KB\nc;a b;0.004 MB\nd;a;8 kB\n",
    "lists": "name,parents,mem\na,[],1e3\nb,['a'],2e3\nc,\"['a', 'b']\",4e3\nd,['a'],8e3\n",
    "numbers": "ID,Task name,Predecessors,Memory\n1,a,,1000\n2,b,1,2000\n3,c,1;2,4000\n4,d,1,8000",
    "later first": "step,needs,memory,owner\nc,b,4000,x\nd,a,8000,y\nb,a,2000,x\na,,1000,x\n",
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_tables_of_tasks_are_read_as_they_are_typed(save, text):
    path = save("tasks.csv", text)
    assert mf.read(path).solve().value == mf.read(path, "peak-memory").solve().value == 12_000
    assert mf.read(path, "paths").solve().value == 2


def test_a_table_of_tasks_serves_every_graph_problem():
    frame = pd.DataFrame({"task": [*"abc"], "after": [[], ["a"], ["a"]], "value": [-3, 2, 2]})
    values = {"closure": 1, "antichain": 4, "packing": 4, "clique": 2, "paths": 2}
    assert {name: mf.read(frame, name).solve().value for name in values} == values


def test_a_heading_gives_the_unit_and_an_output_is_one_file(save):
    path = save("tasks.csv", "task,after,output (GB),hours\na,,10,1\nb,a,1,2\nc,a,2,3\n")
    assert "13 (13 GB)" in repr(mf.read(path).solve())
    assert mf.read(path).cap("12500 MB").status == "infeasible"


def test_arcs_take_the_numbers_of_their_tasks_from_a_second_table(save):
    arcs, tasks = save("a.csv", "from,to\na,b\na,c\n"), save("t.csv", "task,cpus\na,5\nb,2\nc,4\n")
    assert mf.read(arcs, "peak-cores", nodes=tasks).solve().value == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("task,after,memory\na,,1\nb,z,2\n", "line 3: .*'z' is no task; give it a row"),
        ("task,after,memory\na,,1\nb,A,2\n", "line 3: .*if it is 'a', pass labels="),
        ("task,after,memory\na,,1\nb,a,\n", "line 3: .*memory"),
        ("task,after,memory\na,,1 GB\nb,a,2\n", "line 3: .*others have a unit"),
        ("task,after,memory\na,b,1\nb,a,2\n", "is on a cycle"),
        ("task,after,memory\na,,1\na,,2\nb,a,1\n", "line 3: .*in one row"),
        ("task,after,memory,cores\na,,1,1\nb,a,2,1\n", "'peak-memory' or 'peak-cores'"),
        ("task,after\na,\nb,a\n", "leave the problem open"),
    ],
)
def test_a_faulty_table_of_tasks_is_refused(save, text, message):
    with pytest.raises(mf.InputError, match=message):
        mf.read(save("tasks.csv", text))


def test_the_command_saves_the_arcs_of_a_cap(tmp_path, capsys):
    command = ["solve", str(EXAMPLE), "--problem", "peak-memory", "--cap"]
    for name in "arcs.csv", "all.xlsx":
        assert main([*command, "11GB", "--output", str(tmp_path / name)]) == 0
    arcs = pd.read_csv(tmp_path / "arcs.csv")
    assert arcs.equals(pd.read_excel(tmp_path / "all.xlsx", "Arcs"))
    assert (list(arcs), len(arcs)) == (["source", "target"], 1)
    capsys.readouterr()
    assert main([*command, "1 GiB", "--json", "--plot", str(tmp_path / "a.png")]) == 1
    assert "at least 6 GB is held while 'denoise_1' runs" in capsys.readouterr().out
    assert main(["solve", str(EXAMPLE), "--problem", "front", "--cap", "5"]) == 2


@pytest.mark.parametrize(
    ("first", "second", "length"),
    [("1h", "30m", 90), ("3 days", "1 day", 4), ("1m 2.5s", "0", 62.5), ("7", "", 2)],
)
def test_durations_may_have_units_or_be_missing(save, first, second, length):
    text = f"process,deps,memory,duration\na,,1 GB,{first}\nb,a,4 GB,{second}\n"
    assert mf.read(save("a.csv", text)).cap("4 GB").length == length


def test_a_graph_with_only_memory_is_read_as_its_peak(save):
    text = 'digraph { a [memory="1 GB"]; b [memory="4 GB"]; c [memory="2 GB"]; a -> b; a -> c }'
    assert mf.read(save("a.dot", text)).solve().value == 6 * 10**9
