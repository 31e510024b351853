"""Finding walls from a point. A shut door counts as one."""

import math

from exeunt.compiling import kernel
from exeunt.fields.lines import SIGHT, Lines, bin_of, crossing_share, offset_to


@kernel
def nearest_wall(lines: Lines, x: float, y: float, east: float, north: float) -> tuple[float, float, float]:
    """The distance, up to SIGHT, and the offset of the nearest wall that does not lie behind this direction."""
    least, least_x, least_y = SIGHT, 0.0, 0.0
    cell = bin_of(lines, x, y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > least:
            break
        segment = lines.segments[lines.members[member]]
        dx, dy = offset_to(segment, x, y)
        distance = math.sqrt(dx * dx + dy * dy) + 1e-12
        if segment.solid and distance < least and dx * east + dy * north >= 0:
            least, least_x, least_y = distance, dx, dy
    return least, least_x, least_y


@kernel
def hits_wall(lines: Lines, x: float, y: float, dx: float, dy: float, distance: float) -> bool:
    """Whether a wall or shut door lies across the step (dx, dy), whose `distance` is at most SIGHT."""
    cell = bin_of(lines, x, y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > distance:
            break
        segment = lines.segments[lines.members[member]]
        if segment.solid and crossing_share(segment, x, y, dx, dy) >= 0:
            return True
    return False


@kernel
def free_run(lines: Lines, x: float, y: float, east: float, north: float, most: float) -> float:
    """How far it is in this unit direction to a wall or shut door, up to `most`."""
    run = 0.0
    while run < most:
        cell, least = bin_of(lines, x + run * east, y + run * north), 1.0
        for member in range(lines.first[cell], lines.first[cell + 1]):
            segment = lines.segments[lines.members[member]]
            share = crossing_share(segment, x + run * east, y + run * north, SIGHT * east, SIGHT * north)
            if segment.solid and share >= 0:
                least = min(least, share)
        run += least * SIGHT
        if least < 1:
            break
    return min(run, most)
