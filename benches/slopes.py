"""Checks that pits equal MineFlow's, block by block, under random sectors and block sizes."""

import sys

import numpy as np
from pymineflow import Pit

import maxfront as mf


def differs(seed: int) -> bool:
    random = np.random.default_rng(seed)
    shape, size = random.integers(2, [16, 30, 30]), random.choice([5, 10, 12.5, 15, 20], 3).tolist()
    values = random.integers(-3, 0, shape) + random.integers(0, 400, shape) * (
        random.random(shape) < 0.02
    )
    azimuths = random.choice(24, random.integers(1, 5), replace=False) * 15
    slope = {int(own): int(random.choice([30, 35, 40, 45, 52, 60, 70])) for own in azimuths}
    benches = int(random.integers(1, 10))
    pattern = {"sectors": list(slope.items()), "n_benches": benches, "block_size": size}
    mask = Pit(*shape[::-1], values.ravel(), pattern="minsearch", **pattern).solve()[0]
    ours = mf.MaxClosure.from_blocks(values, slope=slope, benches=benches, size=size).solve()
    return not np.array_equal(mask, ours.x)


if __name__ == "__main__":
    wrong = list(filter(differs, range(1000)))
    print(f"Of 1,000 pits, {len(wrong)} differ: {wrong}")
    sys.exit(bool(wrong))
