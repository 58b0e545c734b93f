"""Getting points evaluated: here, in worker processes, on an executor or on Dask."""
