"""What a person sees: the people in view whom no wall or taller person hides, and the free distance ahead.

Behaviours and the vision-based models all look through this module, so that nobody sees through a wall.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.state.barriers import LeadsTo, blocks
from exeunt.agents.state.crowd import GHOST, INSIDE
from exeunt.agents.state.step_context import Scene
from exeunt.agents.stepping.stair_seams import sees_ghost
from exeunt.compiling import kernel, single
from exeunt.fields.lines import BIN_SIZE, Lines, Record, bin_of
from exeunt.fields.sight import hits_wall, run_to_touch

Floats = NDArray[np.float32]

SCRATCH_ROWS = 8
"""Rows in a thread's working space, which has a column for each body and one more. `seen_in` takes the first four."""
_EYES_BELOW_CROWN = single(0.1)
"""Metres from the top of the head down to the eyes."""
_SEARCH_STEP = 2.0
"""Metres of a ray that are searched for walls from one bin."""
_PER_METRE, _FURTHEST = single(1e5), np.int32(2**30)
"""The integer units per metre in which `distance_to_collision` compares distances, and the value for no collision."""


class ViewCone(NamedTuple):
    """A field of view, out to `range` metres."""

    range: float
    least_cosine: float
    """The cosine of the largest angle between the line of sight and anything in view."""


def view_cone_of(metres: float, degrees: float = 360.0) -> ViewCone:
    """Return the view cone of range `metres` whose whole angle is `degrees`."""
    return ViewCone(float(metres), math.cos(math.radians(degrees / 2)) - 1e-6)


@kernel
def seen_in(space: Floats) -> Seen:
    """Return a `Seen` that uses the first four rows of the working space.

    Call it only from kernels: as it counts no references, any other caller would free the space twice.
    """
    return Seen(space[0].view(np.int32), space[1], space[2], space[3])


@kernel
def gaze(body: Record) -> tuple[float, float]:
    """Return the body's line of sight as a unit vector: its heading, or else its desired direction."""
    if body.heading_x == 0 and body.heading_y == 0:
        return body.desired_dx, body.desired_dy
    return body.heading_x, body.heading_y


@kernel
def is_in_cone(view_cone: ViewCone, east: float, north: float, dx: float, dy: float, distance: float) -> bool:
    """Return whether the offset (dx, dy) is in the view cone about the unit direction (east, north), ignoring walls."""
    return bool((distance <= view_cone.range) & (dx * east + dy * north >= view_cone.least_cosine * distance))


@kernel
def is_in_sight(body: Record, other: Record, scene: Scene, lines: Lines, distance: float) -> bool:
    """Return whether two bodies are on one surface with no wall between. Across a seam, only the ghost is seen."""
    if other.surface != body.surface:
        return False
    if other.state != INSIDE:
        return other.state == GHOST and sees_ghost(body, other, lines, distance)
    if distance < scene.openness[bin_of(lines, body.x, body.y)] + scene.openness[bin_of(lines, other.x, other.y)]:
        return True
    return not hits_wall(lines, body.x, body.y, other.x - body.x, other.y - body.y, distance)


@kernel
def sees_person(body: Record, other: Record, scene: Scene, lines: Lines, view_cone: ViewCone) -> bool:
    """Return whether `other` is in the body's view cone with no wall between."""
    east, north = gaze(body)
    dx, dy = other.x - body.x, other.y - body.y
    distance = math.sqrt(dx * dx + dy * dy)
    return is_in_cone(view_cone, east, north, dx, dy, distance) and is_in_sight(body, other, scene, lines, distance)


@kernel
def sees_point(body: Record, place: Record, lines: Lines, view_cone: ViewCone) -> bool:
    """Return whether `place`, any row with a `surface`, `x` and `y`, is in the view cone with no wall between."""
    east, north = gaze(body)
    dx, dy = place.x - body.x, place.y - body.y
    distance = math.sqrt(dx * dx + dy * dy)
    if place.surface != body.surface or not is_in_cone(view_cone, east, north, dx, dy, distance):
        return False
    return not hits_wall(lines, body.x, body.y, dx, dy, distance)


@kernel
def people_in_cone(
    me: int, scene: Scene, lines: Lines, view_cone: ViewCone, east: float, north: float, seen: Seen
) -> int:
    """List in `seen` everyone in body `me`'s view cone about this direction, ignoring walls. Return their number."""
    x, y, count = scene.bodies[me].x, scene.bodies[me].y, 0
    for row in range(
        max(int((y - view_cone.range) / BIN_SIZE), 0), min(int((y + view_cone.range) / BIN_SIZE) + 1, lines.rows)
    ):
        first, last = rows_within(scene, lines, x, y, view_cone.range, row)
        for other in range(first, last):
            dx, dy = single(scene.bodies[other].x - x), single(scene.bodies[other].y - y)
            distance = np.sqrt(dx * dx + dy * dy) + single(1e-9)
            seen.who[count], seen.dx[count], seen.dy[count], seen.distance[count] = other, dx, dy, distance
            count += is_in_cone(view_cone, east, north, dx, dy, distance) & (other != me)
    return count


@kernel
def rows_within(scene: Scene, lines: Lines, x: float, y: float, reach: float, row: int) -> tuple[int, int]:
    """Return the start and stop rows of the bodies in one row of bins that may be within `reach` metres of a point."""
    rise = max(abs((row + 0.5) * BIN_SIZE - y) - 0.5 * BIN_SIZE, 0.0)
    run = math.sqrt(max(reach * reach - rise * rise, 0.0))
    first = row * lines.columns + max(int((x - run) / BIN_SIZE), 0)
    return scene.bins[first], scene.bins[row * lines.columns + min(int((x + run) / BIN_SIZE) + 1, lines.columns)]


@kernel
def people_in_view(
    me: int, scene: Scene, lines: Lines, view_cone: ViewCone, east: float, north: float, seen: Seen
) -> int:
    """As `people_in_cone`, less those behind a wall."""
    kept = 0
    for index in range(people_in_cone(me, scene, lines, view_cone, east, north, seen)):
        _copy_entry(seen, index, kept)
        kept += is_in_sight(scene.bodies[me], scene.bodies[seen.who[index]], scene, lines, seen.distance[index])
    return kept


@kernel
def drop_occluded(me: int, scene: Scene, heights: Floats, seen: Seen, count: int, space: Floats) -> int:
    """Drop from `seen` those whose heads a nearer person hides, and return how many are left.

    `heights` are in metres, by id.
    """
    slopes, widths, is_shown = space[4], space[5], space[6]
    eye = heights[scene.bodies[me].id] - _EYES_BELOW_CROWN
    for index in range(count):
        other = scene.bodies[seen.who[index]]
        slopes[index], widths[index] = (heights[other.id] - eye) / seen.distance[index], other.radius
    for index in range(count):
        distance, slope, hiding = seen.distance[index], slopes[index], np.int32(0)
        east, north = seen.dx[index] / distance, seen.dy[index] / distance
        for other in range(count):
            is_before = (seen.distance[other] < distance) & (slopes[other] >= slope)
            hiding |= np.int32(is_before & covers(seen.dx[other], seen.dy[other], widths[other], east, north))
        is_shown[index] = hiding == 0
    kept = 0
    for index in range(count):
        _copy_entry(seen, index, kept)
        kept += is_shown[index] > 0
    return kept


@kernel
def covers(dx: float, dy: float, radius: float, east: float, north: float) -> bool:
    """Return whether a disc at the offset (dx, dy) lies across the ray in this unit direction."""
    return bool((dx * east + dy * north > 0) & (abs(dx * north - dy * east) < radius))


@kernel
def distance_to_wall(
    body: Record, lines: Lines, leads_to: LeadsTo, east: float, north: float, radius: float, most: float
) -> float:
    """Return the metres that a disc at the body's place can go in this unit direction before a wall, up to `most`."""
    if body.state != INSIDE or body.line_distance - body.travelled > most + radius:
        return most
    run, looked = most, 0.0
    while looked < run:
        half = min(_SEARCH_STEP, run - looked) / 2
        cell = bin_of(lines, body.x + (looked + half) * east, body.y + (looked + half) * north)
        for member in range(lines.first[cell], lines.first[cell + 1]):
            if lines.nearest[member] > half + radius:
                break
            segment = lines.segments[lines.members[member]]
            if blocks(segment, body, leads_to):
                run = min(run, run_to_touch(segment, body.x, body.y, east, north, radius))
        looked += _SEARCH_STEP
    return run


@kernel
def record_motion(body: Record, scene: Scene, seen: Seen, count: int, space: Floats) -> None:
    """Write the velocities and sizes of those seen into the last four rows of `space`, for `distance_to_collision`."""
    for index in range(count):
        other = scene.bodies[seen.who[index]]
        space[4, index], space[5, index] = other.vx / body.desired_speed, other.vy / body.desired_speed
        space[6, index], space[7, index] = seen.distance[index] ** 2 - (body.radius + other.radius) ** 2, other.radius


@kernel
def distance_to_collision(seen: Seen, count: int, space: Floats, east: float, north: float, most: float) -> float:
    """Return the metres that a body can go in this unit direction before it meets someone, up to `most`.

    It walks at its desired speed, and those seen keep their velocities. Someone whom it already touches blocks the
    directions that they cover. The least distance is found among integers, which the compiler can do for eight people
    at once.
    """
    their_x, their_y, apart, radii = space[4], space[5], space[6], space[7]
    own_x, own_y, furthest, least = single(east), single(north), single(most), np.int32(most * _PER_METRE + 1)
    for index in range(count):
        dx, dy, vx, vy = seen.dx[index], seen.dy[index], own_x - their_x[index], own_y - their_y[index]
        closing = dx * vx + dy * vy
        square = closing * closing - (vx * vx + vy * vy) * apart[index]
        run = apart[index] / (closing + np.sqrt(abs(square)))
        meets = (closing > 0) & (square > 0) & (run < furthest)
        blocks_now = covers(dx, dy, radii[index], own_x, own_y)
        is_met = blocks_now if apart[index] <= 0 else meets
        steps = np.int32((run if is_met & (apart[index] > 0) else single(0)) * _PER_METRE)
        least = min(least, steps if is_met else _FURTHEST)
    return min(float(least) / _PER_METRE, most)


@kernel
def _copy_entry(seen: Seen, start: int, end: int) -> None:
    seen.who[end], seen.dx[end], seen.dy[end] = seen.who[start], seen.dx[start], seen.dy[start]
    seen.distance[end] = seen.distance[start]
