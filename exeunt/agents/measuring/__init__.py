"""Tools with which behaviours, models and recorders measure a crowd during a run."""
