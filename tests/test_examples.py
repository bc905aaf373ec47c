import runpy
from pathlib import Path

import pytest

import maxfront as mf

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_examples_run_to_a_proved_result(example, capsys):
    names = runpy.run_path(str(example), run_name="__main__")
    result = [value for value in names.values() if isinstance(value, mf.Result)][-1]
    assert result.status == "optimal"
    assert mf.verify(result)
    assert str(result.value) in capsys.readouterr().out
