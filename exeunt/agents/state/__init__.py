"""The arrays that hold the crowd during a run, and what every kernel is given with them."""
