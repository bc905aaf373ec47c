"""Exact and fast solvers for fronts, flows, closures, antichains, path covers, packings and plans.

>>> import maxfront as mf
>>> result = mf.MaxFront([("a", "b"), ("a", "c"), ("b", "c")], [2, 3, 4]).solve()
>>> result.value, result.selected, mf.verify(result)
(7, [('a', 'c'), ('b', 'c')], True)
"""

from . import _start  # noqa: F401  (before the imports that take long)

# isort: split
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import generators
from ._batch import solve_many
from ._core import VERSION as __version__
from ._errors import InputError, VerificationError
from ._formats import read
from ._formats.writing import write
from ._milp import milp
from ._problems.antichain import MaxAntichain
from ._problems.base import Problem
from ._problems.capital import CapitalInvestment
from ._problems.closure import MaxClosure
from ._problems.crew import CrewScheduling
from ._problems.flow import MinFlow
from ._problems.front import MaxFront
from ._problems.packing import MaxClique, VertexPacking
from ._problems.paired import PairedAntichain
from ._problems.partition import SetPartitioning
from ._problems.path_cover import MinPathCover
from ._problems.peak import PeakUsage
from ._problems.program import IntegerProgram
from ._problems.schedule import ClosureSchedule
from ._problems.sets import SetCovering, SetPacking
from ._problems.variants import VariantModel
from ._results.answers import Explanation, Sweep
from ._results.certificates import FlowCertificate, NodeCertificate, PitCertificate
from ._results.closures import NestedClosures, ScheduleResult
from ._results.interrupted import Interrupted
from ._results.relaxation import Relaxation
from ._results.result import (
    CrewResult,
    FlowResult,
    FrontResult,
    PathResult,
    ProgramResult,
    Result,
    SetResult,
    Stats,
    VariantResult,
)
from ._results.workflows import Cap, PeakResult
from ._solving.progress import Progress
from ._solving.ralg import ralg
from ._verify import verify

if _TYPE_CHECKING:
    from . import experiments

__all__ = [
    "Cap",
    "CapitalInvestment",
    "ClosureSchedule",
    "CrewResult",
    "CrewScheduling",
    "Explanation",
    "FlowCertificate",
    "FlowResult",
    "FrontResult",
    "InputError",
    "IntegerProgram",
    "Interrupted",
    "MaxAntichain",
    "MaxClique",
    "MaxClosure",
    "MaxFront",
    "MinFlow",
    "MinPathCover",
    "NestedClosures",
    "NodeCertificate",
    "PairedAntichain",
    "PathResult",
    "PeakResult",
    "PeakUsage",
    "PitCertificate",
    "Problem",
    "ProgramResult",
    "Progress",
    "Relaxation",
    "Result",
    "ScheduleResult",
    "SetCovering",
    "SetPacking",
    "SetPartitioning",
    "SetResult",
    "Stats",
    "Sweep",
    "VariantModel",
    "VariantResult",
    "VerificationError",
    "VertexPacking",
    "__version__",
    "experiments",
    "generators",
    "milp",
    "ralg",
    "read",
    "solve_many",
    "verify",
    "write",
]


if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Loads the experiments when they are first used, since they build on all the rest."""
        if name == "experiments":
            return _import_module(".experiments", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
