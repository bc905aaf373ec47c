"""Peaks of workflows, against CP-SAT on the direct model: the starts, the ends and the files."""

from functools import partial
from typing import NamedTuple

import numpy as np

import maxfront as mf

from .base import CORPUS, Family, data_of
from .general import Program, cp_sat


class Instance(NamedTuple):
    arcs: np.ndarray
    usage: np.ndarray
    files: dict[int, tuple[int, int, list[int]]]


def public(name: str, problem: str) -> Instance:
    found = [*(CORPUS / "workflows").glob(f"{name}.json*"), CORPUS / name]
    data = data_of(mf.read(found[0], problem))
    readers = (own.tolist() for own in np.split(data.files.members, data.files.starts[1:-1]))
    files = zip(data.sizes.units.tolist(), data.writers.tolist(), readers, strict=False)
    return Instance(data.graph.arcs.astype(np.int64), data.weights.units, dict(enumerate(files)))


def with_files(tasks: int, readers: np.ndarray) -> Instance:
    """Each of the first tasks writes a file for its row of readers, which are its children."""
    random, (count, each) = np.random.default_rng(1), readers.shape
    arcs = np.column_stack([np.arange(count).repeat(each), readers.ravel()])
    sizes = random.integers(1, 10**6, count).tolist()
    files = dict(enumerate(zip(sizes, range(count), readers.tolist(), strict=True)))
    return Instance(arcs, random.integers(0, 10**5, tasks), files)


def layers(count: int, width: int, reach: int, readers: int = 3) -> Instance:
    """The readers are in the next layer, within ``reach`` places."""
    tasks = np.arange((count - 1) * width)[:, None]
    places = tasks + np.random.default_rng(0).integers(0, reach, (len(tasks), readers))
    return with_files(count * width, (tasks // width + 1) * width + places % width)


def window(tasks: int, reach: int) -> Instance:
    """The readers are any two of the next tasks."""
    writers = np.arange(tasks - reach)[:, None]
    steps = np.random.default_rng(0).integers(1, reach + 1, (len(writers), 2))
    return with_files(tasks, writers + steps)


def samples(count: int) -> Instance:
    """Each has a pipeline of five tasks. All read one reference, and a report joins them."""
    random, last = np.random.default_rng(0), 5 * count + 1
    files = {0: (10**9, 0, list(range(1, last, 5)))}
    for first in range(1, last, 5):
        steps = [[first + 1, first + 2], [first + 3, first + 4], [first + 4], [last], []]
        sizes = random.integers(1, 10**6, 5).tolist()
        files |= {first + at: (sizes[at], first + at, own) for at, own in enumerate(steps)}
    arcs = [(writer, own) for _, writer, readers in files.values() for own in readers]
    return Instance(np.array(arcs), random.integers(0, 10**5, last + 1), files)


def problem(instance: Instance) -> mf.PeakUsage:
    arcs, usage, files = instance
    return mf.PeakUsage(arcs, usage, files=files, nodes=len(usage))


def ours(instance: Instance) -> int:
    return problem(instance).solve(threads=1).value


def by_cp_sat(instance: Instance, linearization: int) -> int:
    """A file with one reader or none needs no column."""
    count = len(instance.usage)
    gains = [*instance.usage.tolist(), *(-instance.usage).tolist()]
    rows = [([task, count + task], [1, -1], 0, 1) for task in range(count)]
    rows += [([count + u, v], [1, -1], 0, 1) for u, v in instance.arcs.tolist()]
    for size, writer, readers in instance.files.values():
        if len(ends := [count + own for own in set(readers)]) > 1:
            held, terms = len(gains), len(ends) + 1
            rows += [([writer, held], [1, -1], 0, 1), ([held, *ends], [1] * terms, 0, len(ends))]
            gains.append(size)
            continue
        gains[writer] += size
        for end in ends:
            gains[end] -= size
    return cp_sat(Program(gains, rows), linearization=linearization)


WITH_MEMORY = "atacseq", "bacass", "bwa", "sarek", "viralrecon"
PUBLIC = {
    f"{name}, {what}": partial(public, name, f"peak-{what}")
    for name in sorted([*WITH_MEMORY, "1000genome", "epigenomics", "montage"])
    for what in ("disk", "memory")[: 1 + (name in WITH_MEMORY)]
}
GENERATED = {
    "layers 10 x 30": partial(layers, 10, 30, 30),
    "layers 4 x 200": partial(layers, 4, 200, 200, 2),
    "near layers 20 x 100": partial(layers, 20, 100, 4),
    "window 1000, 30": partial(window, 1000, 30),
    "window 500, 100": partial(window, 500, 100),
    "samples 1000": partial(samples, 1000),
}
PEERS = {f"CP-SAT, level {level}": partial(by_cp_sat, linearization=level) for level in (2, 1)}
family = partial(Family, ours=ours, peers=PEERS, limit=20, problem=problem)
FAMILIES = [family("peak", 10, PUBLIC), family("peak-generated", None, GENERATED)]
