"""Sets the command's process up before the package is imported.

Ctrl-C then ends it quietly, and the garbage collector does not go through every module, again
and again and at the end, which is a tenth of a short run with a picture.
"""

import atexit
import gc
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


if _is_command():
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)
