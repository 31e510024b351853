"""Running a scenario. `evacuation.py` does one run, and `batches` does many."""
