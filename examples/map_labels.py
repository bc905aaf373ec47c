"""Labels the towns of a map so that no labels overlap, and the most people see their town named."""

import numpy as np

import maxfront as mf

TOWNS, PAGE, LABEL = 500, np.array([600, 400]), np.array([36, 8])
#: Where a label's lower left corner lies, in labels from its town, and how well it reads there.
PLACES = {"NE": ((0, 0), 10), "NW": ((-1, 0), 9), "SE": ((0, -1), 8), "SW": ((-1, -1), 7)}

random = np.random.default_rng(0)
towns, thousands = random.random((TOWNS, 2)) * PAGE, random.zipf(1.8, TOWNS).clip(max=500)

# A node is a place for a label. Two conflict if they overlap, or if they are for one town.
nodes = [(town, place) for town in range(TOWNS) for place in PLACES]
owners = np.array([town for town, _ in nodes])
corners = np.array([towns[town] + LABEL * PLACES[place][0] for town, place in nodes])
overlap = (np.abs(corners[:, None] - corners) < LABEL).all(axis=2)
conflicts = [
    (nodes[a], nodes[b]) for a, b in np.argwhere(np.triu(overlap | (owners[:, None] == owners), 1))
]
worth = {(town, place): thousands[town] * PLACES[place][1] for town, place in nodes}

result = mf.VertexPacking(conflicts, worth, nodes=nodes).solve()
print(f"{len(result.selected)} of {TOWNS} towns are labelled, for a worth of {result.value}")
for town, place in sorted(result.selected, key=worth.get, reverse=True)[:5]:
    print(f"town {town}, of {thousands[town]},000 people: {place}")
