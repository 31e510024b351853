"""From a building to grids: its lines by cell, the distance to its walls, and escape fields."""
