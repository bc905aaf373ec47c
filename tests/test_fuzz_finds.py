"""Inputs on which `fuzz/run` has made a reader fail. Each must be refused with its cause."""

import pytest

import maxfront as mf

FINDS = [
    ("a.txt", b"\x0b102 2 1\n", {"format": "orlib-spp"}, "line 1: .* is not a number"),
]


@pytest.mark.parametrize(("name", "data", "options", "message"), FINDS)
def test_a_find_is_refused_with_its_cause(save, name, data, options, message):
    with pytest.raises(mf.InputError, match=message):
        mf.read(save(name, data), **options)
