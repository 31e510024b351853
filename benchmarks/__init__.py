"""Exeunt beside its peers, in one run on one machine. docs/evidence/performance.md has the figures."""
