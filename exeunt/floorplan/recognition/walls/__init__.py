"""Finding the walls, what they enclose, and which doorways lead out of that."""
