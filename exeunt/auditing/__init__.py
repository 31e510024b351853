"""An audit: many runs, checks against a building code, trials of changes, and the report."""
