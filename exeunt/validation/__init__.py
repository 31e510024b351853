"""Checks against the standards and against measured crowds."""
