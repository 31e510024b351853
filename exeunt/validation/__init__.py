"""Checks against the standards and against measured crowds."""

PAPERS = ("subgroups", "wayfinding", "seeking", "contagion", "panic")
"""The papers whose experiments can be reproduced. Each is a module of `reproduction`."""
