"""Lets Ctrl-C end the command quietly while the package is still being imported."""

import os
import signal
import sys


def _leave(*_: object) -> None:
    os._exit(128 + signal.SIGINT)


def end() -> None:
    """From here on, the command catches ``KeyboardInterrupt``."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_command() -> bool:
    # While `python -m` looks for its module, the program is called "-m".
    name = sys.orig_argv[-len(sys.argv)] if sys.argv[:1] == ["-m"] else "".join(sys.argv[:1])
    return os.path.basename(name).removesuffix(".exe") == "maxfront"


if _is_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)
