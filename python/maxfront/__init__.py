"""Exact and fast solvers for maximum fronts, minimum flows, closures, antichains and path covers.

>>> import maxfront as mf
>>> result = mf.MaxFront([("a", "b"), ("a", "c"), ("b", "c")], [2, 3, 4]).solve()
>>> result.value, result.selected, mf.verify(result)
(7, [('a', 'c'), ('b', 'c')], True)
"""

from ._certificates import FlowCertificate, NodeCertificate
from ._core import VERSION as __version__
from ._errors import InputError, Interrupted, VerificationError
from ._formats import read
from ._problems.antichain import MaxAntichain
from ._problems.base import Problem
from ._problems.closure import MaxClosure
from ._problems.flow import MinFlow
from ._problems.front import MaxFront
from ._problems.path_cover import MinPathCover
from ._progress import Progress
from ._result import FlowResult, FrontResult, PathResult, Result, Stats
from ._verify import verify

__all__ = [
    "FlowCertificate",
    "FlowResult",
    "FrontResult",
    "InputError",
    "Interrupted",
    "MaxAntichain",
    "MaxClosure",
    "MaxFront",
    "MinFlow",
    "MinPathCover",
    "NodeCertificate",
    "PathResult",
    "Problem",
    "Progress",
    "Result",
    "Stats",
    "VerificationError",
    "__version__",
    "read",
    "verify",
]
