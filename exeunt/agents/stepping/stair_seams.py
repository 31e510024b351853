"""Crossing between a storey and a stair.

Whoever has stepped over a seam is turned into the other surface's frame at the next decision. Whoever is near one has
a ghost across it: a row that others see and keep clear of, and that follows them at every step.
"""

import math
from typing import NamedTuple

import numpy as np

from exeunt.agents.state.crowd import GHOST, GONE, INSIDE, NOWHERE, Crowd
from exeunt.agents.stepping.stair_merging import MergeBalance, count_stair_entry
from exeunt.compiling import kernel
from exeunt.fields.lines import SIGHT, Lines, Record, Records, bin_of, crossing_share, leftness, offset_to
from exeunt.fields.sight import hits_wall

NEXT_LEG = np.dtype([("field_id", "i4"), ("distance_beyond", "f4"), ("stream", "i4")], align=True)
"""What someone follows after crossing a seam. Tables of these are indexed by route id and seam."""


_GHOST_DEPTH = 1.5
"""Metres from a seam within which someone is seen from across it."""
_FEW_SEAMS = 6
"""On a surface with more seams than this, a body's bin is checked before its distance to each seam."""


class Ghosts(NamedTuple):
    """The links from ghosts to the bodies that they copy."""

    rows: np.ndarray
    """The row of each ghost, and of the body that it shows."""
    row_of: np.ndarray
    """Working space, by id."""


@kernel
def cross_seams(bodies: Records, lines: Lines, next_legs: Records, merge_balance: MergeBalance) -> int:
    """Carry over those who are beyond a seam, and close up the rows of ghosts and those gone. Return how many stay."""
    count = 0
    for index in range(len(bodies)):
        body = bodies[index]
        if body.state >= GONE:
            continue
        if body.seam != NOWHERE:
            seam = body.seam - lines.seams[0].gate
            if leftness(lines.seams[seam], body.x, body.y) < 0:
                if seam % 2 == 0:
                    count_stair_entry(body, merge_balance)
                body.came_by_stair = True
                _carry(body, lines, seam)
                next_leg = next_legs[body.route_id, seam]
                body.field_id = next_leg.field_id
                body.distance_beyond = next_leg.distance_beyond
                body.stream = next_leg.stream
                body.least_distance, body.stalled_time, body.bend = math.inf, 0.0, 0.0
            body.seam = NOWHERE
        if count != index:
            bodies[count] = body
        count += 1
    return count


@kernel
def carried_point(body: Record, lines: Lines, x: float, y: float) -> tuple[int, float, float]:
    """Return the surface and the x and y of a point on the body's path, which may be beyond a seam just crossed."""
    if body.seam != NOWHERE:
        seam = body.seam - lines.seams[0].gate
        if leftness(lines.seams[seam], x, y) < 0:
            x, y = _across(lines, seam, x, y)
            return lines.seams[seam ^ 1].surface, x, y
    return body.surface, x, y


@kernel
def add_ghosts(bodies: Records, count: int, lines: Lines, reach: float) -> int:
    """Append ghosts to the first `count` rows, and return the rows needed, which may be more than `bodies` has.

    `reach` is `StepContext.reach`, in metres.
    """
    rows, depth = count, min(max(_GHOST_DEPTH, 2 * reach), SIGHT)
    for index in range(count):
        body = bodies[index]
        first, last = lines.first_seam[body.surface], lines.first_seam[body.surface + 1]
        if last - first > _FEW_SEAMS and not _may_be_by_a_seam(body, lines):
            continue
        for member in range(first, last):
            seam = lines.seam_members[member]
            dx, dy = offset_to(lines.seams[seam], body.x, body.y)
            square = dx * dx + dy * dy
            is_near = square < depth * depth and leftness(lines.seams[seam], body.x, body.y) >= 0
            if (
                is_near
                and body.state == INSIDE
                and not hits_wall(lines, body.x, body.y, 0.99 * dx, 0.99 * dy, math.sqrt(square))
            ):
                if rows < len(bodies):
                    ghost = bodies[rows]
                    bodies[rows] = body
                    _carry(ghost, lines, seam)
                    ghost.state, ghost.seam, ghost.exit_time = GHOST, seam, -math.inf
                rows += 1
    return rows


@kernel
def _may_be_by_a_seam(body: Record, lines: Lines) -> bool:
    """Return whether the body's bin lists a seam. It spares a stadium's crowd from measuring to every stair."""
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.segments[lines.members[member]].gate >= lines.seams[0].gate:
            return True
    return False


@kernel
def link_ghosts(bodies: Records, ghosts: Ghosts) -> int:
    """After sorting, note the rows of each ghost and its body. Return the number of ghosts."""
    count = 0
    for index in range(len(bodies)):
        if bodies[index].state == GHOST:
            ghosts.rows[count, 0] = index
            count += 1
        else:
            ghosts.row_of[bodies[index].id] = index
    for ghost in range(count):
        ghosts.rows[ghost, 1] = ghosts.row_of[bodies[ghosts.rows[ghost, 0]].id]
    return count


@kernel
def move_ghosts(crowd: Crowd, rows: np.ndarray, lines: Lines) -> None:
    """Move each ghost to its body's position, as seen across the seam. `rows` are `Ghosts.rows`."""
    for index in range(len(rows)):
        ghost, body = crowd.bodies[rows[index, 0]], crowd.bodies[rows[index, 1]]
        ghost.x, ghost.y = _across(lines, ghost.seam, body.x, body.y)


@kernel
def sees_ghost(body: Record, ghost: Record, lines: Lines, distance: float) -> bool:
    """Return whether the body sees a ghost. A ghost may lie over other floor, so it is seen only through its seam."""
    dx, dy, seam = ghost.x - body.x, ghost.y - body.y, lines.seams[ghost.seam ^ 1]
    share = 0.999 * crossing_share(seam, body.x, body.y, dx, dy)
    is_through = share >= 0 and body.state == INSIDE and leftness(seam, body.x, body.y) >= 0
    return is_through and not hits_wall(lines, body.x, body.y, share * dx, share * dy, share * distance)


@kernel
def _carry(body: Record, lines: Lines, seam: int) -> None:
    """Move a body into the frame of the surface across a seam, rotating its velocity and directions."""
    cos, sin = _rotation(lines, seam)
    body.x, body.y = _across(lines, seam, body.x, body.y)
    body.vx, body.vy = _rotated(body.vx, body.vy, cos, sin)
    body.desired_dx, body.desired_dy = _rotated(body.desired_dx, body.desired_dy, cos, sin)
    body.heading_x, body.heading_y = _rotated(body.heading_x, body.heading_y, cos, sin)
    body.surface, body.stair_speed_share = lines.seams[seam ^ 1].surface, lines.seams[seam ^ 1].stair_speed_share


@kernel
def _across(lines: Lines, seam: int, x: float, y: float) -> tuple[float, float]:
    """Return the point in the frame across a seam. Both sides have floor on the left, so their ends are swapped."""
    here, there = lines.seams[seam], lines.seams[seam ^ 1]
    cos, sin = _rotation(lines, seam)
    dx, dy = _rotated(x - here.x - here.dx / 2, y - here.y - here.dy / 2, cos, sin)
    return there.x + there.dx / 2 + dx, there.y + there.dy / 2 + dy


@kernel
def _rotation(lines: Lines, seam: int) -> tuple[float, float]:
    """Return the cosine and sine of the rotation from this side of a seam to the other."""
    here, there = lines.seams[seam], lines.seams[seam ^ 1]
    scale = -math.sqrt(here.inverse_square * there.inverse_square)
    return (there.dx * here.dx + there.dy * here.dy) * scale, (there.dy * here.dx - there.dx * here.dy) * scale


@kernel
def _rotated(x: float, y: float, cos: float, sin: float) -> tuple[float, float]:
    return x * cos - y * sin, x * sin + y * cos
