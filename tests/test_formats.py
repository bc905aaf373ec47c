import gzip
import json
import subprocess
import sys
import zipfile

import pytest

import maxfront as mf
from spreadsheets import rewritten, workbook_of

TABLE = "source,target,capacity\n007,7,0.1\n007,NA,0.2\n7,é,0.25\n"
DIMACS = "c a path\np max 4 2\nn 3 s\nn 1 t\na 3 2 5\na 2 1 7\n"
UPIT = "NAME: tiny\nTYPE: UPIT\nNBLOCKS: 3\nOBJECTIVE_FUNCTION:\n% top\n2 3\n0 -5.5\n1 4\nEOF\n"
PREC = "0 0\n1 1 0\n2 1 0\n"


def workflow(**changes):
    tasks = [
        {"id": "split", "children": ["left"], "outputFiles": ["shared", "own", "log"]},
        {"id": "left", "name": "work", "parents": ["split"], "inputFiles": ["shared", "own"]},
        {"id": "right", "name": "work", "parents": ["split"], "inputFiles": ["shared", "raw"]},
    ]
    sizes = {"shared": 100, "own": 10, "log": 1, "raw": 1000}
    files = [{"id": name, "sizeInBytes": size} for name, size in sizes.items()]
    return json.dumps({"workflow": {"specification": {"tasks": tasks, "files": files} | changes}})


SAVED_AS = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unfinished line": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: text.replace("\n", "\n\n").encode(),
}


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_each_format_is_recognised_by_its_content(save, saved):
    table = mf.read(save("table.txt", saved(TABLE)))
    assert table.labels == [("007", "7"), ("007", "NA"), ("7", "é")]
    assert table.solve().value == 0.45

    flow = mf.read(save("flow", saved(DIMACS))).solve()
    assert (flow.value, flow.selected, flow.source_side) == (7, [(2, 1)], [2, 3])

    save("pit.prec.gz", saved(PREC))
    pit = mf.read(save("pit.upit", saved(UPIT))).solve()
    assert (pit.value, pit.selected) == (1.5, [0, 1, 2])

    tasks = mf.read(save("tasks.gz", saved(workflow())), "front").solve()
    assert (tasks.value, tasks.selected) == (210, [("split", "left"), ("split", "right")])


def test_numbers_in_files_are_exact(save):
    text = "source,target,capacity\ns,a,1.00000000000000000001\na,t,1.00000000000000000002\n"
    result = mf.read(save("arcs.csv", text)).solve()
    assert (result.selected, result.exact) == ([("a", "t")], True)
    huge = mf.read(save("arcs.csv", f"source,target,capacity\ns,t,{10**30 + 1}\n"))
    assert huge.solve().value == 10**30 + 1


def test_networks_can_be_read_as_antichains(save):
    for text, chosen in [(TABLE, ["7", "NA"]), (DIMACS, [3, 4]), (workflow(), ["left", "right"])]:
        assert mf.read(save("file", text), "antichain").solve().selected == chosen


def test_networks_can_be_read_as_flows_and_path_covers(save):
    for text, flow, paths in [(TABLE, 0.45, 2), (DIMACS, 7, 2), (workflow(), 210, 2)]:
        assert mf.read(save("file", text), "flow").solve().value == flow
        assert mf.read(save("file", text), "paths").solve().value == paths


def test_either_minelib_file_opens_the_pit(save):
    save("pit.upit", UPIT)
    assert mf.read(save("pit.prec", PREC)).solve().value == 1.5


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", " \n", "a.csv: the file is empty"),
        ("a.csv", b"\x89PNG\0\0\0", "line 1: the text is not valid .* encoding="),
        ("a.csv", b"source,target\na\0,b\n", "line 2: there is a byte 0"),
        ("a.xlsx", b"PK\x03\x04\x00", "the workbook is damaged"),
        ("a.xls", b"\xd0\xcf\x11\xe0\x00", "old or locked workbook"),
        ("a.csv", b"source,target\na,K\xf6ln\n", "line 2: .* not valid utf-8; .* encoding="),
        (
            "a.csv.gz",
            gzip.compress(TABLE.encode())[:-9],
            "a.csv.gz: the gzip data is cut off",
        ),
        ("a.txt", "1 2\n", "format is not recognised; name it as .*'edge-table'"),
        ("a.max", "a 1 2 3\n", "line 1: .*p max NODES ARCS"),
        ("a.max", DIMACS.replace("a 2 1 7\n", ""), "line 2: 2 arcs are promised, and 1 follow"),
        ("a.max", DIMACS.replace("a 2 1", "a 2 5"), 'line 6: the head is "5", .* from 1 to 4'),
        ("a.max", DIMACS.replace(" 7", ""), "line 6: the line ends before the capacity"),
        ("a.max", DIMACS.replace(" 7", " 7 8"), 'line 6: "8" follows the capacity'),
        ("a.max", DIMACS.replace("n 1 t\n", ""), 'no line "n ID t"'),
        ("a.max", DIMACS.replace("n 1 t", "n 1 s"), "line 4: this is a second source"),
        ("a.max", DIMACS.replace("n 1 t", "n 3 t"), "both the source and the sink"),
        ("a.max", "p max 1000000000000 0\n", "line 1: the number of nodes"),
        ("a.max", "p max 1000000000 0\n", "1,000,000,000 nodes are promised"),
        ("a.upit", UPIT, "needs a.prec beside it"),
        ("a.upit", UPIT.replace("UPIT", "CPIT"), "line 2: .* only UPIT"),
        ("a.upit", UPIT.replace("1 4\n", ""), "block 1 has no value"),
        ("a.upit", UPIT.replace("1 4", "0 4"), "line 8: block 0 has a second value"),
        ("a.json", workflow()[:-5], "a.json, line 1: this is not valid JSON"),
        ("a.json", "[" * 200_000, "the JSON is nested too deeply"),
        ("a.json", '{"workflow": {"steps": []}}', "no workflow.specification.tasks"),
        ("a.json", workflow(tasks=[{"name": "x"}]), r"tasks\[0\] has no text as its id"),
        ("a.json", workflow(tasks=[{"id": "x", "parents": ["y"]}]), "has 'y', which is no task"),
        ("a.json", workflow(files=[]), "outputFiles of task 'split' has 'shared'"),
        ("a.json", workflow().replace("100}", "-1}"), "sizeInBytes of file 'shared' is -1"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_damaged_file_is_refused_with_place_and_cause(save, name, content, message):
    with pytest.raises(mf.InputError, match=message) as caught:
        mf.read(save(name, content))
    assert name in str(caught.value)


@pytest.mark.parametrize(
    ("precedences", "message"),
    [
        ("0 0\n1 1 3\n", 'pit.prec, line 2: a predecessor is "3", which is not from 0 to 2'),
        ("0 0\n1 2 0\n", "pit.prec, line 2: the line ends before a predecessor"),
        ("0 0\n1 1 0\n", "pit.prec: block 2 has no line"),
    ],
)
def test_damaged_precedences_name_their_own_file(save, precedences, message):
    save("pit.prec", precedences)
    with pytest.raises(mf.InputError, match=message):
        mf.read(save("pit.upit", UPIT))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"problem": "crew"}, "holds no crew, only 'front', 'flow'"),
        ({"problem": "fronts"}, "problem must be"),
        ({"format": "csv"}, "format must be"),
        ({"format": "dimacs-flow"}, "line 1"),
        ({"index": 1}, "holds one problem"),
    ],
)
def test_options_that_do_not_fit_the_file_are_refused(save, options, message):
    with pytest.raises(mf.InputError, match=message):
        mf.read(save("arcs.csv", TABLE), **options)


def test_a_fault_in_a_workflow_has_its_line(save):
    text = json.dumps(json.loads(workflow()), indent=1).replace('"raw"', '"lost"', 1)
    line = text[: text.index("lost")].count("\n") + 1
    with pytest.raises(mf.InputError, match=f"line {line}: inputFiles of task 'right' has 'lost'"):
        mf.read(save("tasks.json", text))


def test_another_encoding_can_be_named(save):
    for encoding in "cp1251", "utf-16-le":
        path = save("arcs.csv", "\n".join(["source,target", "Їжі,Ящиця"]).encode(encoding))
        assert mf.read(path, encoding=encoding).labels == [("Їжі", "Ящиця")]
    marked = save("arcs.csv", "from,to\nKöln,x".encode("utf-8-sig"))
    assert mf.read(marked, encoding="cp1252").labels == [("Köln", "x")]


#: Reads files with 400 MB beside what Python and the allocator have set aside.
CAPPED = """
import resource, sys, maxfront as mf
mf.MaxFront([(0, 1)]).solve()
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + 4 * 10**8,) * 2)
for path in sys.argv[1:]:
    try:
        print(mf.read(path, "partition" if path.endswith(".txt") else None))
    except mf.InputError as error:
        print(str(error).splitlines()[0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_what_is_too_large_is_refused_under_a_cap_on_memory(tmp_path, save):
    with (sparse := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(5 * 10**9)
    with zipfile.ZipFile(packed := tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 10**8)
    arcs = workbook_of({"Arcs": [["from", "to", "weight"], *[["a", "b", 1]] * 300]})
    merge = b'</sheetData><mergeCells><mergeCell ref="C2:XFD1048576"/></mergeCells>'
    long = workbook_of({"Arcs": [["from", "to"], ["a", "b", "c" * 30_000]]})
    files = {
        sparse: "more than 4 GB",
        save("bomb.csv.gz", gzip.compress(b"1," * 10**7) * 300): "more than 200 times its size",
        packed: "more than 200 times its size",
        save("far.xlsx", rewritten(arcs, b'r="B2"', b'r="XFD1048576"')): "reaches to column 16384",
        save("merged.xlsx", rewritten(arcs, b"</sheetData>", merge)): "merged or repeated cells",
        save("long.xlsx", rewritten(long, b"</sheetData>", merge)): "merged or repeated cells",
        save("wide.csv", "source,target\n" + "," * 10**7): "line 2: a row can have 20000 cells",
        save("ragged.csv", "from,to\n" + "," * 19_000 + "\na,b" * 10**5): "and another 19001",
        save("deep.json", '{"a":' * 10**6): "nested too deeply",
        save("columns.txt", "5 1000000000000\n1 1 1\n"): "columns.txt",
        save("rows.txt", "1000000000 1\n1 1 1\n"): "rows.txt",
        save("graph.clq", "p edge 1000000000000 0\n"): "line 1",
    }
    done = subprocess.run([sys.executable, "-c", CAPPED, *files], capture_output=True, text=True)
    assert done.stderr == ""
    for message, printed in zip(files.values(), done.stdout.splitlines(), strict=True):
        assert message in printed
