"""Results as files, on a terminal and in a notebook. Labels stay text everywhere."""

import csv
import json
import os
import re
from html.parser import HTMLParser

import pytest

import maxfront as mf
from maxfront._cli import main
from samples import HOSTILE, SAMPLES

ARCS = "source,target,capacity\na,b,0.5\na,é,2\n"


def rows_of(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


@pytest.mark.parametrize("problem", SAMPLES, ids=repr)
def test_a_result_of_each_class_is_saved(problem, tmp_path):
    result = problem.solve()
    mf.write(result, tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    assert saved == {"format": "maxfront-result", "version": 1} | result.to_dict()
    with pytest.raises(mf.InputError, match="this is a result, and no problem"):
        mf.read(tmp_path / "result.json")

    mf.write(result, tmp_path / "result.csv")
    header, *rows = rows_of(tmp_path / "result.csv")
    if isinstance(problem, mf.MinPathCover):
        assert rows == [
            [str(at), str(node)] for at, path in enumerate(result.paths, 1) for node in path
        ]
    else:
        assert (header, len(rows)) == (
            list(result.to_frame()),
            len(result.selected) + len(getattr(result, "files", ())),
        )


def test_a_saved_solution_is_a_table_again(tmp_path):
    result = mf.SetPartitioning(
        {"x": ["New York", "é"], "y": ["c"], "z": ["c"]}, [0.1, 0.2, 1]
    ).solve()
    mf.write(result, path := tmp_path / "chosen.csv.gz")
    again = mf.read(path, "partition")
    assert (again.labels, again.elements) == (["x", "y"], ["New York", "é", "c"])
    assert again.solve().value == 0.3


def test_no_label_is_a_formula_or_an_escape_code_in_a_table(tmp_path):
    mf.write(mf.MaxAntichain([], nodes=[*HOSTILE, "-5", -7]).solve(), path := tmp_path / "a.csv")
    assert not re.search(r"[\0-\x08\x0b-\x1f\x7f-\x9f]", path.read_bytes().decode())
    for delimiter in ",;\t":
        cells = [cell.strip() for row in rows_of(path, delimiter) for cell in row]
        assert all(re.match(r"[^-+=@]|-[57]|$", cell) for cell in cells)
    labels = [row[0] for row in rows_of(path)]
    assert {"'=1+1", "<script>alert(1)</script>", "'-5", "-7"} <= set(labels)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(text)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def hostile_results():
    for at in range(0, len(HOSTILE), 3):
        a, b, c = HOSTILE[at : at + 3]
        yield mf.MaxFront([(a, b), (a, c)]).solve()
        yield mf.MinPathCover([(a, b), (b, c)]).solve()
        yield mf.CrewScheduling({a: [b]}, [1], base=[c], hours=[1]).solve()
        yield mf.SetCovering({a: [b]}, elements=[b, c]).solve()


def test_no_label_is_markup_in_a_notebook_or_a_code_on_a_terminal():
    texts = []
    for result in [*hostile_results(), *(problem.solve() for problem in SAMPLES)]:
        page = Page(result._repr_html_())
        assert page.tags <= {"div", "b", "table", "thead", "tbody", "tr", "th", "td"}
        assert result.status in page.texts
        assert "".join([*page.texts, repr(result)]).replace("\n", "").isprintable()
        texts += page.texts
    assert "<script>alert(1)</script>" in texts


def test_a_notebook_shows_only_the_first_rows():
    assert len(mf.MaxAntichain([], nodes=10**5).solve()._repr_html_()) < 3000


def test_messages_have_no_escape_code(save, capsys):
    assert (
        main(["solve", str(save("a\x1b[2J.csv", "source,target,weight\x1b(\na,,\x1b[2J\n"))]) == 2
    )
    assert capsys.readouterr().err.replace("\n", "").isprintable()


def test_the_command_saves_and_draws(save, tmp_path, capsys):
    table, picture = tmp_path / "out.csv", tmp_path / "out.png"
    assert (
        main(
            ["solve", str(save("a.csv", ARCS)), "--json", f"--output={table}", f"--plot={picture}"]
        )
        == 0
    )
    assert json.loads(capsys.readouterr().out)["value"] == 2.5
    assert table.read_bytes() == "source,target,capacity\na,b,0.5\na,é,2.0\n".encode("utf-8-sig")
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_without_a_solution_no_old_answer_stays(save):
    old = save("out.csv", "source,target,capacity\nx,y,1\n")
    assert (
        main(["solve", str(save("a.csv", ARCS)), "--source=b", "--sink=a", f"--output={old}"]) == 1
    )
    assert old.read_text() == "source,target,capacity\n"


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--output=a.csv", "this is the input"),
        ("--output=a.txt", "the suffix must be '.xlsx', '.csv' or '.json'"),
        ("--output=none/a.csv", "No such file"),
        ("--plot=a.jpg", "the suffix must be '.png', '.svg' or '.pdf'"),
        ("--column=capacity", "takes ROLE=HEADING"),
        ("--optional", "--optional does not apply to the problem 'front'"),
    ],
)
def test_what_would_fail_is_refused_before_the_solve(
    save, tmp_path, monkeypatch, capsys, option, message
):
    monkeypatch.chdir(tmp_path)
    path = save("a.csv", ARCS)
    assert main(["solve", "a.csv", option]) == 2
    printed = capsys.readouterr()
    assert (message in printed.err, printed.out) == (True, "")
    assert (os.listdir(), path.read_bytes()) == (["a.csv"], ARCS.encode())
