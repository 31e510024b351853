"""What a scenario changes in the building that was read, or adds to it."""
