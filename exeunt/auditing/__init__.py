"""An audit of a building. `audit.py` lists the steps."""
