"""Finding stairs from their treads."""
