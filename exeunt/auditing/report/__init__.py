"""The audit's HTML report."""
