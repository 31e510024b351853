"""What follows from a step under any model: moving, crossing doors and stairs, and being counted."""
