"""Which exit, stair and door each person makes for, and the direction and speed that this gives them."""
