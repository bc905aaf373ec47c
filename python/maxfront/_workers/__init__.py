"""Work on a user's executor or Dask cluster, which decides what runs where, and retries it."""
