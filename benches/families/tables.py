"""Reading a table of arcs as a problem, against pandas reading it as a frame."""

import os
import tempfile
from functools import cache, partial
from pathlib import Path

import pandas as pd

import maxfront as mf

from .base import Family
from .networks import random_dag

#: How the labels and the capacities of each case are made from integers.
STYLES = {
    "integers": (lambda ids: ids, lambda amounts: amounts),
    "long integers, decimals": (lambda ids: ids * 7919 + 10**11, lambda amounts: amounts / 4),
    "names, decimals": (lambda ids: "task " + ids.astype(str), lambda amounts: amounts / 4),
    "long names": (lambda ids: "depot/line 12/task " + ids.astype(str), lambda amounts: amounts),
}


@cache
def folder() -> tempfile.TemporaryDirectory:
    return tempfile.TemporaryDirectory()


def arc_table(style: str, rows: int) -> Path:
    network, (label, amount) = random_dag(rows, deep=False), STYLES[style]
    frame = pd.DataFrame(network.arcs, columns=["source", "target"]).apply(label)
    path = Path(folder().name) / "arcs.csv"
    frame.assign(capacity=amount(network.arc_weights)).to_csv(path, index=False)
    return path


def rows_read(read, path: Path) -> int:
    """On one core, since pandas takes as many threads as its process has."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:1])
    return len(read(path))


FAMILIES = [
    Family(
        name="tables",
        target=0.5,
        cases={
            f"{style}, {rows:,} rows": partial(arc_table, style, rows)
            for style in STYLES
            for rows in (500_000, 5_000_000)
        },
        ours=partial(rows_read, lambda path: mf.read(path).labels),
        peers={"pandas": partial(rows_read, pd.read_csv)},
    )
]
