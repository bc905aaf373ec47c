"""The exit codes."""

DONE, UNSOLVED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
