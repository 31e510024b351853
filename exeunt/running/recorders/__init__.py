"""Observers that take notes of a run while it goes on."""
