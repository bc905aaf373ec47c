"""The exit codes."""

DONE = 0
UNSOLVED = 1
BAD_INPUT = 2
INTERRUPTED = 130
