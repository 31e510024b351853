"""Exeunt: an evacuation simulator for large buildings."""
