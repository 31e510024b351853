"""The movement models, one of which turns everyone's intent into motion."""
