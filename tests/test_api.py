"""Pins the public names, signatures and flags. Running this file rewrites `api.txt`.

A line there may be added or gain an optional argument. To change or drop one breaks programs.
"""

import builtins
import dataclasses
import inspect
import re
from functools import cached_property
from pathlib import Path

import maxfront as mf
from maxfront._cli import _parser

PINNED = Path(__file__).with_name("api.txt")


def signature(function):
    given = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
    return str(inspect.Signature(bare))


def members(kind):
    owners = [base for base in kind.__mro__ if base.__module__.startswith("maxfront")]
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {name for owner in owners for name in vars(owner)} | {each.name for each in fields}
    return sorted(name for name in names if not name.startswith("_"))


def described(name, value):
    if inspect.ismodule(value):
        for each in sorted(value.__all__):
            yield from described(f"{name}.{each}", getattr(value, each))
    elif inspect.isclass(value):
        bases = [base.__name__ for base in value.__mro__[1:-1]]
        known = [base for base in bases if base in mf.__all__ or hasattr(builtins, base)]
        is_built = issubclass(value, mf.Problem) and value is not mf.Problem
        yield name + (signature(value) if is_built else "") + "".join(f" < {b}" for b in known)
        for each in members(value):
            member = inspect.getattr_static(value, each, None)
            is_field = isinstance(member, property | cached_property) or member is None
            yield from described(f"{name}.{each}", None if is_field else getattr(value, each))
    else:
        yield name + (signature(value) if inspect.isroutine(value) else "")


def flags(name, parser):
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for command, inner in action.choices.items():
                yield from flags(f"{name} {command}", inner)
        elif action.dest != "help":
            yield f"{name} {' '.join(action.option_strings) or action.dest.upper()}"


def surface():
    return [*described("maxfront", mf), *flags("maxfront", _parser())]


def test_the_public_surface_is_the_pinned_one():
    assert surface() == PINNED.read_text().splitlines()


def test_nothing_else_looks_public():
    assert {name for name in dir(mf) if not name.startswith("_")} <= {*mf.__all__, "adapters"}


def test_the_reference_has_every_public_name():
    words = set(re.findall(r"\w+", (PINNED.parents[1] / "docs" / "api.md").read_text("utf-8")))
    lines = described("maxfront", mf)
    assert {re.split(r"[( ]", line)[0].rpartition(".")[2] for line in lines} <= words


if __name__ == "__main__":
    PINNED.write_text("\n".join(surface()) + "\n")
