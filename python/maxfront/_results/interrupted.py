"""The exception that carries the results of a solve that Ctrl-C has stopped."""

from __future__ import annotations

from .result import Result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. ``result`` holds the best that was found until then.

    ``results`` holds one for each problem of ``solve_many``, and ``result`` is then the first that
    was cut short.
    """

    def __init__(self, result: Result, results: list[Result] | None = None) -> None:
        super().__init__(result)
        self.result, self.results = result, results or [result]

    def __str__(self) -> str:
        return f"stopped with status {self.result.status} and value {self.result.value}"
