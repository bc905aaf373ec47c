"""A search keeps to its memory, and a lack of memory never ends the process."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="reads and caps memory as Linux does"
)

CAPPED = """
import resource
import numpy as np
import maxfront as mf

random = np.random.default_rng(0)
work = {work}
with open("/proc/self/statm") as sizes:
    used = int(sizes.read().split()[0]) * resource.getpagesize()
most = resource.getrlimit(resource.RLIMIT_AS)[1]
for spare in 0, 30, 100, 300:
    resource.setrlimit(resource.RLIMIT_AS, (used + (spare << 20), most))
    # The core's allocator holds address space of its own, which this fills up.
    ballast = []
    try:
        while not spare:
            ballast.append(mf._core.zeros(1 << 21))
    except MemoryError:
        pass
    try:
        work()
        print("done")
    except MemoryError:
        print("short")
    del ballast
resource.setrlimit(resource.RLIMIT_AS, (most, most))
print(mf.MaxClosure([(0, 1)], [-1, 3]).solve().value)
"""
ARCS = "np.sort(random.integers(0, 10**6, (3 * 10**6, 2)))"
WORKS = {
    "antichain": f"mf.MaxAntichain({ARCS}).solve",
    "paths": f"mf.MinPathCover({ARCS}, cover='arcs').solve",
    "packing": f"lambda own=mf.VertexPacking({ARCS}): own.solve(time_limit=1)",
    "variants": "lambda own=mf.generators.variant_model(20_000, 10, 20): own.solve(time_limit=1)",
    "floats": "lambda own=random.random(5 * 10**6): mf.MaxClosure([], own, nodes=len(own))",
    "ralg": "lambda: mf.ralg(lambda x: (x @ x, 2 * x), np.ones(30_000), maxiter=1)",
}


def printed(program):
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout.split()


@pytest.mark.parametrize("work", WORKS.values(), ids=WORKS)
def test_too_little_memory_raises_and_leaves_the_process_sound(work):
    outcomes = printed(CAPPED.format(work=work))
    assert (outcomes[0], outcomes[-1]) == ("short", "2")


def test_walks_longer_than_the_memory_raise():
    program = """
import resource
import maxfront as mf
resource.setrlimit(resource.RLIMIT_AS, (4 << 30,) * 2)
fan = [(start, 10**5) for start in range(10**5)] + [(at, at + 1) for at in range(10**5, 2 * 10**5)]
fan += [(2 * 10**5, end) for end in range(2 * 10**5 + 1, 3 * 10**5)]
try:
    mf.MinPathCover(fan, cover="arcs").solve()
except MemoryError:
    print("short")
"""
    assert printed(program) == ["short"]


def test_a_deep_search_keeps_to_its_memory():
    """A copy of the simplex for each level would take 1.5 GB."""
    program = """
import numpy as np
import maxfront as mf
sizes = np.random.default_rng(0).integers(10**6, 10**7, 30_000)
half = sizes.sum() // 2
model = mf.VariantModel(range(30_000), sizes, sizes, maximize=True, optional=True, upper=half)
print(model.solve(node_limit=1000, threads=1).gap)
with open("/proc/self/status") as status:
    print(status.read().split("VmHWM:")[1].split()[0])
"""
    gap, kilobytes = map(float, printed(program))
    assert gap < 1e-4
    assert kilobytes < 400_000
