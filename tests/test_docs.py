"""The examples in the manual and in the docstrings run, and print what they show."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import pytest

import maxfront
from maxfront._cli import main

ROOT = Path(__file__).parents[1]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^```(\w*) ?(.*)\n((?s:.*?))^```", re.MULTILINE)


def printed_by(command, capsys):
    program, *arguments = shlex.split(command)
    if program == "cat":
        return Path(*arguments).read_text()
    code, printed = main(arguments), capsys.readouterr()
    assert (program, code) == ("maxfront", 2 if printed.err and not printed.out else 0)
    return printed.err + printed.out


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda page: page.name
)
def test_manual(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, checker = page.read_text(encoding="utf-8"), doctest.OutputChecker()
    for language, name, content in BLOCK.findall(text):
        if language == "csv":
            Path(name).write_text(content, encoding="utf-8")
        for example in content.split("$ ")[1:] if language == "console" else ():
            command, _, shown = example.partition("\n")
            printed = printed_by(command, capsys)
            assert checker.check_output(shown, printed, FLAGS), printed
    parser, names = doctest.DocTestParser(), {"mf": maxfront}
    examples = parser.get_doctest(text.replace("```", ""), names, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(examples).failed == 0


def test_docstrings():
    names = [module.name for module in pkgutil.walk_packages(maxfront.__path__, "maxfront.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in ["maxfront", *names]]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0
