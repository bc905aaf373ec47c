"""The ``maxfront`` command."""

from __future__ import annotations

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from .. import _start
from .._core import VERSION
from .._errors import InputError, printable
from . import generate, reproduce, solve
from .codes import BAD_INPUT, DONE, INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="maxfront", description="Solve combinatorial problems exactly.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"maxfront {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    for command in solve, generate, reproduce:
        command.add_to(commands)
    return parser


def _complain(message: object, *_: object, **__: object) -> None:
    print(printable(f"maxfront: {message}"), file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command, and returns its exit code."""
    code: int = DONE
    try:
        _start.end()
        options = _parser().parse_args(arguments)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = _complain
            code = int(options.run(options))
            # There is none if it was closed.
            if sys.stdout is not None:
                sys.stdout.flush()
            return code
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python's own last flush must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return code
    except InputError as error:
        _complain(error)
    except MemoryError:
        _complain("the problem does not fit in memory")
    except OSError as error:
        _complain(f"{error.filename}: {error.strerror}" if error.filename else error)
    return BAD_INPUT
