"""Recorders: observers that sample a run while it goes on."""
