"""Times one contender on one instance. `race.py` runs this under pytest, in a new process."""

import faulthandler
import json
import os
import pickle
import time
from pathlib import Path

from families import FAMILIES

#: Seconds of repeats to aim for, and the most repeats.
BUDGET, MOST_ROUNDS = 0.7, 200
#: A solve of this many seconds is not repeated.
LONG = 3


def test_lap(benchmark):
    lap = json.loads(os.environ["MAXFRONT_LAP"])
    family = FAMILIES[lap["family"]]
    solve = family.peers.get(lap["contender"], family.ours)
    instance = pickle.loads(Path(lap["instance"]).read_bytes())

    # Native code cannot be interrupted, so a watchdog ends the process. It gets its own copy of
    # standard error, which KaMIS silences.
    faulthandler.dump_traceback_later(lap["patience"], exit=True, file=os.dup(2))
    started = time.perf_counter()
    benchmark.extra_info["value"] = solve(instance)
    first = benchmark.extra_info["first"] = time.perf_counter() - started
    faulthandler.cancel_dump_traceback_later()

    if first >= LONG:
        # Only a benchmark that ran is reported.
        benchmark.extra_info["is_single"] = True
        benchmark.pedantic(time.perf_counter)
        return
    rounds = min(max(round(BUDGET / first), 3 if first < BUDGET else 1), MOST_ROUNDS)
    benchmark.pedantic(solve, (instance,), rounds=rounds)
