"""The floor within the walls: what can be walked on, and its rooms' names and uses."""
