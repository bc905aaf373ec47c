"""``maxfront generate``, whose families and options are the generators and their arguments."""

from __future__ import annotations

import argparse
import inspect
from functools import partial
from typing import Any

from .. import generators
from .._formats.writing import write
from .codes import DONE

_TYPES = {"int": int, "int | None": int, "float": float, "str": str}


def add_to(commands: Any) -> None:
    generate = commands.add_parser(
        "generate",
        help="write a random problem to a file",
        description="Write a random problem of one of the dissertation's families to a file.",
        allow_abbrev=False,
    )
    families = generate.add_subparsers(required=True, metavar="FAMILY")
    for name in generators.__all__:
        generator = getattr(generators, name)
        manual = (inspect.getdoc(generator) or "").partition("\n\nRaises:")[0].replace("``", "")
        family = families.add_parser(
            name.replace("_", "-"),
            aliases=[name],
            help=manual.partition("\n")[0],
            description=manual,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        family.set_defaults(run=partial(_generate, generator))
        for each in inspect.signature(generator).parameters.values():
            flag, kind = f"--{each.name.replace('_', '-')}", _TYPES[each.annotation]
            family.add_argument(
                flag, type=kind, default=each.default, help=f"default: {each.default}"
            )
        family.add_argument(
            "--output",
            required=True,
            metavar="FILE",
            help=".json, .mps, .lp or .opb, perhaps with .gz",
        )


def _generate(generator: Any, options: argparse.Namespace) -> int:
    names = inspect.signature(generator).parameters
    problem = generator(**{name: getattr(options, name) for name in names})
    write(problem, options.output)
    print(f"{options.output}: {problem}")
    return DONE
