"""The building, and making one from a scenario. `assembly.py` lists the steps."""
