"""The questions that are left once a scenario's corrections are in, and the lines that would answer them."""
