"""The simulated crowd. `simulation.py` is the step loop, and each folder is one of its parts."""
