"""The result of a run, and the HDF5 file that stores it."""
