"""Many solves, on local processes or on Dask."""
