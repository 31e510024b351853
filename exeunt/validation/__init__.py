"""Checks against the standards and against measured crowds."""

PAPERS = ("subgroups", "wayfinding", "seeking")
"""Those that can be reproduced. Each is a module of `reproduction`."""
