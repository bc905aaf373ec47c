"""Packs parcels into few vans without listing all loads: the duals say which load to add next."""

import math

import maxfront as mf

WEIGHTS = [42, 69, 67, 57, 93, 90, 38, 36, 45, 42, 33, 79, 27, 57, 44, 84, 86, 92, 46, 38, 85, 33]
CAPACITY = 150
parcels = range(len(WEIGHTS))


def best_load(relaxed):
    knapsack = mf.VariantModel(
        parcels, relaxed.duals, WEIGHTS, maximize=True, upper=CAPACITY, optional=True
    )
    return [(knapsack.solve().selected, 1)]


vans = mf.SetCovering([], elements=parcels).grow(best_load)
result, fewest = vans.solve(), math.ceil(vans.relax().value - 1e-6)
print(f"{len(vans.labels)} loads were made. No plan has fewer than {fewest} vans.")
print(f"The best of them need {result.value}:", *result.to_frame()["elements"])
