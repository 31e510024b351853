"""Watching a stored run: in a page, or as a film."""
