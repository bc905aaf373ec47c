"""Packs parcels into few vans without listing all loads: the duals say which load to add next."""

import math

import maxfront as mf

WEIGHTS = [42, 69, 67, 57, 93, 90, 38, 36, 45, 42, 33, 79, 27, 57, 44, 84, 86, 92, 46, 38, 85, 33]
CAPACITY = 150
parcels = range(len(WEIGHTS))

loads = [[parcel] for parcel in parcels]
while True:
    relaxed = mf.SetCovering(loads, elements=parcels).relax()
    best_load = mf.VariantModel(
        parcels, relaxed.duals, WEIGHTS, maximize=True, upper=CAPACITY, optional=True
    )
    if (load := best_load.solve()).value <= 1 + 1e-6:
        break
    loads.append(load.selected)

result = mf.SetCovering(loads, elements=parcels).solve()
print(
    f"{len(loads)} loads were made. No plan has fewer than {math.ceil(relaxed.value - 1e-6)} vans."
)
print(f"The best of them need {result.value}:", *(loads[at] for at in result.selected))
