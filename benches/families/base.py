"""What a family of races consists of."""

import os
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CORPUS = Path(os.environ.get("MAXFRONT_CORPUS", Path(__file__).parents[3] / "shared" / "corpus"))

#: The answer of a peer that cannot take the weights as they are, and solved rounded ones.
ROUNDED = "rounded"


@dataclass(frozen=True)
class Family:
    name: str
    #: The geometric mean of the ratios that we aim for.
    target: float | None
    #: Makes each instance, outside the timing. One that needs a missing file is skipped.
    cases: Mapping[str, Callable[[], Any]]
    #: Each takes an instance and returns its optimum.
    ours: Callable[[Any], Any]
    peers: Mapping[str, Callable[[Any], Any]]
    #: Whether every peer gets the whole limit, so that its proofs can be counted. A case that
    #: nobody proves is then left out of the mean.
    counts_proofs: bool = False
    #: The most seconds for one solve.
    limit: float = 60
    #: With a shift, its figure is the ratio of two geometric means, of times that are shifted by so
    #: many seconds. An unproved run then counts as twice the limit.
    shift: float | None = None
    #: For a family of searches: makes our problem of an instance, which ``method`` solves.
    problem: Callable[[Any], Any] | None = None
    method: str = "auto"

    def instances(self, only: Collection[str] | None = None) -> Iterator[tuple[str, Any]]:
        """Each case that the corpus has, or those of ``only``, with its instance."""
        for case, make in self.cases.items():
            if only is None or case in only:
                try:
                    yield case, make()
                except FileNotFoundError:
                    print(f"{self.name}, {case}: not in the corpus", file=sys.stderr)


def data_of(problem: Any) -> Any:
    """The import is late, since another build, which only solves instances, may lack it."""
    from maxfront._data.problem import data_of

    return data_of(problem)
