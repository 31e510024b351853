"""Who and what a body has around it. Nobody is seen through a wall."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.bins import Bins
from exeunt.agents.crowd import GONE, INSIDE
from exeunt.agents.world import Takes
from exeunt.compiling import kernel
from exeunt.fields.lines import BIN_SIZE, SIGHT, Lines, Record, Records, bin_of, crossing_share

# Enough for the smallest bodies packed solid all around.
MOST_SEEN = 1024


class Seen(NamedTuple):
    """One thread's notes on the people around one body."""

    who: NDArray[np.int32]
    dx: NDArray[np.float32]
    dy: NDArray[np.float32]


@kernel
def look_around(me: int, bodies: Records, bins: Bins, lines: Lines, takes: Takes, reach: float, seen: Seen) -> int:
    """Note everyone within `reach`, and for a walker everyone ahead within SIGHT. Return their number."""
    body = bodies[me]
    x, y, goal_x, goal_y = body.x, body.y, body.goal_x, body.goal_y
    sight = max(SIGHT if body.pace > 0 else 0.0, reach)
    count = 0
    for row in range(max(int((y - sight) / BIN_SIZE), 0), min(int((y + sight) / BIN_SIZE) + 1, lines.rows)):
        rise = max(abs((row + 0.5) * BIN_SIZE - y) - 0.5 * BIN_SIZE, 0.0)
        run = math.sqrt(max(sight * sight - rise * rise, 0.0))
        first = row * lines.columns + max(int((x - run) / BIN_SIZE), 0)
        last = row * lines.columns + min(int((x + run) / BIN_SIZE) + 1, lines.columns)
        for other in range(bins[first], bins[last]):
            dx, dy = bodies[other].x - x, bodies[other].y - y
            square = dx * dx + dy * dy
            ahead = (square < sight * sight) & (dx * goal_x + dy * goal_y > 0)
            seen.who[count], seen.dx[count], seen.dy[count] = other, dx, dy
            # Counted without a branch, which the processor would guess wrong half the time.
            count += (ahead | (square < reach * reach)) & (other != me) & (count < MOST_SEEN - 1)
    kept = 0
    for index in range(count):
        dx, dy = seen.dx[index], seen.dy[index]
        neighbour = bodies[seen.who[index]]
        if _share_a_floor(body, neighbour, takes) and not _hidden(body, neighbour, dx, dy, lines):
            seen.who[kept], seen.dx[kept], seen.dy[kept] = seen.who[index], dx, dy
            kept += 1
    return kept


@kernel
def _share_a_floor(body: Record, other: Record, takes: Takes) -> bool:
    """Someone beyond an exit is outside, and matters only to those who follow them out."""
    if other.state == INSIDE:
        return bool(body.state == INSIDE)
    same_direction = body.goal_x * other.goal_x + body.goal_y * other.goal_y > 0
    return bool(other.state != GONE and same_direction and takes[body.way, other.exit])


@kernel
def _hidden(body: Record, other: Record, dx: float, dy: float, lines: Lines) -> bool:
    square = dx * dx + dy * dy
    if square < (body.line_distance + other.line_distance) ** 2:
        return False
    distance = math.sqrt(square)
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > distance:
            break
        segment = lines.segments[lines.members[member]]
        if segment.solid and crossing_share(segment, body.x, body.y, dx, dy) >= 0:
            return True
    return False
