"""Finding walls from a point. A shut door counts as one."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.compiling import kernel
from exeunt.fields.lines import SIGHT, Lines, Record, bin_of, crossing_share, leftness, offset_to, share_along


@kernel
def nearest_wall(lines: Lines, x: float, y: float, east: float, north: float) -> tuple[float, float, float]:
    """Return the metres, up to SIGHT, and the offset to the nearest wall that is not behind this direction."""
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
    """Return whether a wall or shut door lies across the step (dx, dy), which is `distance` metres long."""
    pieces = int(distance / SIGHT) + 1
    for piece in range(pieces):
        share = (piece + 0.5) / pieces
        cell = bin_of(lines, x + share * dx, y + share * dy)
        for member in range(lines.first[cell], lines.first[cell + 1]):
            if lines.nearest[member] * 2 * pieces > distance:
                break
            segment = lines.segments[lines.members[member]]
            if segment.solid and crossing_share(segment, x, y, dx, dy) >= 0:
                return True
    return False


@kernel
def hide_behind_walls(lines: Lines, x: float, y: float, points: NDArray[np.float64], seen: NDArray[np.bool_]) -> None:
    """Clear `seen` for each of the points that cannot be seen from (x, y)."""
    for index in range(len(points)):
        dx, dy = points[index, 0] - x, points[index, 1] - y
        seen[index] &= not hits_wall(lines, x, y, dx, dy, math.hypot(dx, dy))


@kernel
def run_to_touch(segment: Record, x: float, y: float, east: float, north: float, radius: float) -> float:
    """Return the metres that a disc goes in this unit direction until it touches a segment, or infinity."""
    dx, dy = offset_to(segment, x, y)
    if dx * east + dy * north <= 1e-9:
        return math.inf
    if dx * dx + dy * dy <= radius * radius:
        return 0.0
    scale = math.sqrt(segment.inverse_square)
    aside = leftness(segment, x, y) * scale
    closing = (segment.dy * east - segment.dx * north) * math.copysign(scale, aside)
    run = (abs(aside) - radius) / max(closing, 1e-12)
    if run >= 0 and closing > 0 and 0 <= share_along(segment, x + run * east, y + run * north) <= 1:
        return run
    run = math.inf
    for end in range(2):
        dx, dy = segment.x + end * segment.dx - x, segment.y + end * segment.dy - y
        ahead, aside = dx * east + dy * north, dx * north - dy * east
        if ahead > 0 and abs(aside) < radius:
            run = min(run, ahead - math.sqrt(radius * radius - aside * aside))
    return run


@kernel
def free_run(lines: Lines, x: float, y: float, east: float, north: float, most: float) -> float:
    """Return the metres in this unit direction to a wall or shut door, up to `most`."""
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
