"""The hydraulic method's flows and speeds (SFPE Handbook, 5th edition, chapter 59)."""

LEVEL_SPEED, STAIR_SPEED = 1.19, 0.95
"""Metres a second when unhindered: on the level, and along the slope of a stair of 178 mm risers and 279 mm goings."""
BOUNDARY_LAYERS = 0.3
"""Metres of a door's or a stair's width that go unused: 0.15 on each side."""


def door_flow(width: float) -> float:
    """Return the greatest flow through a door `width` metres wide, in persons a second."""
    return 1.3 * (width - BOUNDARY_LAYERS)


def stair_flow(width: float) -> float:
    """Return the greatest flow on a stair `width` metres wide, in persons a second."""
    return 1.01 * (width - BOUNDARY_LAYERS)


def stair_speed(density: float) -> float:
    """Return the speed along a stair's slope, in m/s, at `density` persons per m²."""
    return min(1.08 * (1 - 0.266 * density), STAIR_SPEED)
