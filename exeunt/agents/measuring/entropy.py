"""The Boltzmann entropy of a crowd's velocities (Chen et al. 2021, Eq. 6)."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.compiling import kernel
from exeunt.fields.lines import Record, Records

CLASSES = 16
"""The number of velocity classes: four quadrants times four bands of speed."""
BOLTZMANN = 0.0138
"""The factor that turns the logarithm of the number of arrangements into entropy."""
_SPEED_STEP = 0.5
"""The width of a speed band in m/s: a quarter of the paper's speed limit. Anyone faster is in the top band."""


@kernel
def velocity_class(body: Record) -> int:
    """Return a body's class, 0 to 15, by quadrant and speed. Someone who stands has the quadrant of their heading."""
    speed = math.hypot(body.vx, body.vy)
    is_west, is_south = (body.vx < 0, body.vy < 0) if speed > 0 else (body.heading_x < 0, body.heading_y < 0)
    return 8 * int(is_west) + 4 * int(is_south) + min(int(speed / _SPEED_STEP), 3)


@kernel
def classify(bodies: Records, classes: NDArray[np.int64]) -> None:
    """Fill `classes` with each body's velocity class."""
    for row in range(len(bodies)):
        classes[row] = velocity_class(bodies[row])


@kernel
def entropy_of(counts: NDArray[np.int64]) -> float:
    """Return the entropy, from the number of ways to divide the people into classes of sizes `counts`."""
    people, log_ways = 0, 0.0
    for count in counts:
        people += count
        log_ways -= math.lgamma(count + 1)
    return BOLTZMANN * (log_ways + math.lgamma(people + 1))
