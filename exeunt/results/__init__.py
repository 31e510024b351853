"""Results: streaming to HDF5, reading back, measures, pictures and export."""
