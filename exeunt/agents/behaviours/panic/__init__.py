"""Panic and fatigue (Xu et al. 2020)."""
