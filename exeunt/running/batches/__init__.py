"""Many runs at once, in this process or on Dask workers."""
