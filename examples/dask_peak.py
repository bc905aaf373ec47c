"""The most memory that the chunks of a Dask collection can take, on any number of workers."""

from math import prod

import dask.array as da
import numpy as np
from dask.core import get_deps

import maxfront as mf

table = da.random.random((40_000, 4_000), chunks=(5_000, 2_000))
centred = table - table.mean(axis=0)
collection = (centred.T @ centred).sum()

# Each task writes one chunk, which is held until all that need it have ended.
layers = collection.__dask_graph__()
needs, readers = get_deps(dict(layers))
chunks = {}
for layer in layers.layers.values():
    array = layer.collection_annotations
    size = prod(array["chunksize"]) * np.dtype(array["dtype"]).itemsize
    chunks |= {key: (size, key, readers[key]) for key in layer}

arcs = [(before, key) for key in needs for before in needs[key]]
problem = mf.PeakUsage(arcs, files=chunks, nodes=list(needs))
result = problem.solve()
print(result)
print(problem.cap(result.value * 3 // 4, time_limit=1))
