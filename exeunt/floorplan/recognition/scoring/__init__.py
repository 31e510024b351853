"""Scoring a reading against the drawing's own evidence. What stays unexplained becomes a question."""
