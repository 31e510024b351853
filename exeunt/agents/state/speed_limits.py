"""Limits on how people give way and close gaps, which routing and every movement model share."""

from exeunt.compiling import single

CONTACT_TIME = 0.2
"""Nobody closes a gap, to a body or a wall, faster than in this many seconds. It is at least twice any time step."""


YIELD_SPEED = single(0.3)
"""The fastest that anyone steps out of another's way, in m/s."""
PATIENCE = 2.0
"""After this many seconds without progress, a walker squeezes past whoever has further to go."""
