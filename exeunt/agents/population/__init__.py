"""Making the occupants: how many there are, what they are like, and where and when they start."""
