"""Finding rows of fixed seats. This follows the choice of a reading, and so has no say in it."""
