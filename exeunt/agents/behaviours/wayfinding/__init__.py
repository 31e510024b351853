"""Wayfinding by sight, for people who do not know the building (Wu et al. 2022)."""
