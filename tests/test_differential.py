"""A slice of `differential.py`."""

import pytest

from differential import KINDS, MAKERS, check


@pytest.mark.parametrize("maker", range(len(MAKERS)))
def test_small_problems_equal_enumeration(maker):
    solved = {each for seed in range(maker, 2700, len(MAKERS)) for each in check(seed)}
    name, kinds = next(iter(solved))[0], {kind for *_, kind in solved}
    assert kinds == ({"integers"} if name == "MinPathCover" else set(KINDS))
