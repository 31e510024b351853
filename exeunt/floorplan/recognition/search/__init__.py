"""Proposing other readings of a drawing, and choosing the best."""
