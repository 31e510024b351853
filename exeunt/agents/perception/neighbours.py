"""Finding the neighbours of a body. Nobody is seen through a wall."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.state.barriers import LeadsTo
from exeunt.agents.state.bins import Bins
from exeunt.agents.state.crowd import GHOST, GONE, INSIDE
from exeunt.agents.stepping.stair_seams import sees_ghost
from exeunt.compiling import kernel, single, unsigned
from exeunt.fields.lines import BIN_SIZE, Lines, Record, Records
from exeunt.fields.sight import hits_wall

MOST_SEEN = 1024
"""The most neighbours listed for one body: enough for the smallest bodies packed solid all around."""


class Seen(NamedTuple):
    """One thread's list of the people around one body: their rows, and their offsets and distances in metres."""

    who: NDArray[np.int32]
    dx: NDArray[np.float32]
    dy: NDArray[np.float32]
    distance: NDArray[np.float32]


@kernel
def look_around(
    me: int, bodies: Records, bins: Bins, lines: Lines, leads_to: LeadsTo, reach: float, sight: float, seen: Seen
) -> int:
    """List in `seen` all whom body `me` sees within `reach` metres, or ahead within `sight`. Return their number."""
    body = bodies[me]
    x, y, kept = body.x, body.y, 0
    for index in range(_gather(body, bodies, bins, lines, reach, max(sight, reach), seen.who)):
        other = seen.who[unsigned(index)]
        neighbour = bodies[unsigned(other)]
        dx, dy = single(neighbour.x - x), single(neighbour.y - y)
        distance = np.sqrt(dx * dx + dy * dy) + single(1e-9)
        # Only near a wall or an exit can someone be out of sight.
        if distance >= body.line_distance + neighbour.line_distance or body.state + neighbour.state != INSIDE:
            if neighbour.state == GHOST:
                visible = sees_ghost(body, neighbour, lines, distance)
            else:
                visible = _share_a_floor(body, neighbour, leads_to) and not hits_wall(lines, x, y, dx, dy, distance)
            if not visible:
                continue
        slot = unsigned(kept)
        seen.who[slot], seen.dx[slot], seen.dy[slot], seen.distance[slot] = other, dx, dy, distance
        kept += other != me
    return kept


@kernel
def _gather(
    body: Record, bodies: Records, bins: Bins, lines: Lines, reach: float, sight: float, who: NDArray[np.int32]
) -> int:
    """List in `who` the rows of those who are near enough, ignoring walls, and return their number."""
    x, y, desired_dx, desired_dy = body.x, body.y, 0.0 + body.desired_dx, 0.0 + body.desired_dy
    west, east = _extent(desired_dx, desired_dy, reach, sight)
    south, north = _extent(desired_dy, desired_dx, reach, sight)
    count = 0
    for row in range(max(int((y - south) / BIN_SIZE), 0), min(int((y + north) / BIN_SIZE) + 1, lines.rows)):
        rise = max(abs((row + 0.5) * BIN_SIZE - y) - 0.5 * BIN_SIZE, 0.0)
        run = math.sqrt(max(sight * sight - rise * rise, 0.0))
        first = bins[row * lines.columns + max(int((x - min(run, west)) / BIN_SIZE), 0)]
        last = bins[row * lines.columns + min(int((x + min(run, east)) / BIN_SIZE) + 1, lines.columns)]
        for other in range(first, min(last, first + MOST_SEEN - count)):
            dx, dy = bodies[unsigned(other)].x - x, bodies[unsigned(other)].y - y
            square = dx * dx + dy * dy
            who[unsigned(count)] = other
            # Counted without a branch, which the processor would guess wrong half the time.
            count += ((square < sight * sight) & (dx * desired_dx + dy * desired_dy > 0)) | (square < reach * reach)
    return count


@kernel
def _extent(along: float, across: float, reach: float, sight: float) -> tuple[float, float]:
    """Return the metres to search down and up an axis, for a direction with these components along and across it."""
    behind = max(reach, sight * abs(across))
    return (behind, sight) if along > 0 else (sight, behind)


@kernel
def _share_a_floor(body: Record, other: Record, leads_to: LeadsTo) -> bool:
    """Return whether two bodies can interact. Someone beyond an exit does so only with the stream that leaves by it."""
    if body.state == INSIDE and other.state == INSIDE:
        return True
    if other.state == GONE or body.desired_dx * other.desired_dx + body.desired_dy * other.desired_dy < -0.5:
        return False
    return bool(leads_to[other.field_id, body.exit] if other.state == INSIDE else leads_to[body.field_id, other.exit])
