"""Writing a result or a building as files for other tools."""
