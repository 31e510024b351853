"""Who and what a body has around it. Nobody is seen through a wall."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.bins import Bins
from exeunt.agents.crowd import GHOST, GONE, INSIDE
from exeunt.agents.seams import sees_ghost
from exeunt.agents.world import Takes
from exeunt.compiling import kernel
from exeunt.fields.lines import BIN_SIZE, Lines, Record, Records
from exeunt.fields.sight import hits_wall

# Enough for the smallest bodies packed solid all around.
MOST_SEEN = 1024


class Seen(NamedTuple):
    """One thread's notes on the people around one body."""

    who: NDArray[np.int32]
    dx: NDArray[np.float32]
    dy: NDArray[np.float32]
    distance: NDArray[np.float32]


@kernel
def look_around(
    me: int, bodies: Records, bins: Bins, lines: Lines, takes: Takes, reach: float, sight: float, seen: Seen
) -> int:
    """Note everyone within `reach`, and everyone ahead within `sight`. Return their number."""
    body = bodies[me]
    x, y, goal_x, goal_y = body.x, body.y, body.goal_x, body.goal_y
    sight = max(sight, reach)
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
        distance = np.sqrt(dx * dx + dy * dy) + np.float32(1e-9)
        # Only near a wall or an exit can someone be out of sight.
        if distance >= body.line_distance + neighbour.line_distance or body.state + neighbour.state != INSIDE:
            if neighbour.state == GHOST:
                visible = sees_ghost(body, neighbour, lines, distance)
            else:
                visible = _share_a_floor(body, neighbour, takes) and not hits_wall(lines, x, y, dx, dy, distance)
            if not visible:
                continue
        seen.who[kept], seen.dx[kept], seen.dy[kept], seen.distance[kept] = seen.who[index], dx, dy, distance
        kept += 1
    return kept


@kernel
def _share_a_floor(body: Record, other: Record, takes: Takes) -> bool:
    """Someone beyond an exit is outside, and has to do only with the stream that leaves by it."""
    if body.state == INSIDE and other.state == INSIDE:
        return True
    if other.state == GONE or body.goal_x * other.goal_x + body.goal_y * other.goal_y < -0.5:
        return False
    return bool(takes[other.way, body.exit] if other.state == INSIDE else takes[body.way, other.exit])
