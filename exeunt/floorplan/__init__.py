"""The building model, and the importer that makes one from a scenario. `assembly.py` lists the steps."""
