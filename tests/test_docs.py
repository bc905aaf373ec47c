"""The examples in the manual and in the docstrings run, and print what they show."""

import doctest
import importlib
import pkgutil
from pathlib import Path

import pytest

import maxfront

ROOT = Path(__file__).parents[1]
PAGES = [
    page for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")] if b">>>" in page.read_bytes()
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_manual(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = page.read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {"mf": maxfront}, page.name, str(page), 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(examples).failed == 0


def test_docstrings():
    names = [module.name for module in pkgutil.walk_packages(maxfront.__path__, "maxfront.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in ["maxfront", *names]]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0
