"""Exact and fast solvers for maximum fronts, closures and antichains.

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
from ._problems.front import MaxFront
from ._progress import Progress
from ._result import FrontResult, Result, Stats
from ._verify import verify

__all__ = [
    "FlowCertificate",
    "FrontResult",
    "InputError",
    "Interrupted",
    "MaxAntichain",
    "MaxClosure",
    "MaxFront",
    "NodeCertificate",
    "Problem",
    "Progress",
    "Result",
    "Stats",
    "VerificationError",
    "__version__",
    "read",
    "verify",
]
