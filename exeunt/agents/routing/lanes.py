"""Streams that meet in a passage keep to its right half, from when they first see each other."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.state.crowd import INSIDE
from exeunt.agents.state.step_context import Clock, Scene
from exeunt.compiling import kernel
from exeunt.fields.lines import Lines, Record, bin_of
from exeunt.fields.sampling import Fields, sample_field
from exeunt.fields.sight import free_run, hits_wall

_DECISIONS_PER_LOOK = 10
_LOOK_AHEAD, _STEP = 14.0, 0.8
"""Metres of their route that someone looks along for oncoming people, and between the places looked at."""
_MEMORY = 4.0
"""Seconds for which someone keeps to their lane after they last saw such a person."""
_WIDEST_PASSAGE = 4.5
"""In a wider one, in metres, several lanes form by themselves."""
_EASING = 0.4
"""Within so many metres of the middle, someone heads less and less to the left."""
_MOST_RIGHT = -0.35
"""The sine of the angle at which someone in the wrong half crosses to their own."""
_GIVE_UP_TIME = 4.0
"""After so many seconds without progress, someone takes any way that is free."""


@kernel
def keep_lanes(scene: Scene, lines: Lines, fields: Fields, clock: Clock, expects_until: NDArray[np.float64]) -> None:
    """Limit how far left each walker may head who expects oncoming people. `expects_until` is in seconds, by person."""
    for body in scene.bodies:
        body.most_left, body.keeps_lane = 1.0, False
        if body.state != INSIDE or body.desired_speed == 0:
            continue
        if (clock.decision + body.id) % _DECISIONS_PER_LOOK == 0 and _meets_a_stream(body, scene, lines, fields):
            expects_until[body.id] = clock.now + _MEMORY
        if clock.now >= expects_until[body.id] or body.stalled_time > _GIVE_UP_TIME:
            continue
        body.last_wariness = 1.0
        east, north = 0.0 + body.desired_dx, 0.0 + body.desired_dy
        left = free_run(lines, body.x, body.y, -north, east, _WIDEST_PASSAGE)
        right = free_run(lines, body.x, body.y, north, -east, _WIDEST_PASSAGE)
        if 4 * body.clearance < left + right < _WIDEST_PASSAGE:
            room, least = (left - right) / 2 - body.radius, _MOST_RIGHT * (right > body.clearance + 0.05)
            body.most_left, body.keeps_lane = min(max(room / _EASING, least), 1.0), True


@kernel
def _meets_a_stream(body: Record, scene: Scene, lines: Lines, fields: Fields) -> bool:
    """Return whether someone of another stream comes the other way, along the next metres of the body's route."""
    x, y, east, north = body.x, body.y, 0.0 + body.desired_dx, 0.0 + body.desired_dy
    for _ in range(int(_LOOK_AHEAD / _STEP)):
        x, y = x + _STEP * east, y + _STEP * north
        left, east, north = sample_field(fields, body.field_id, x, y)
        if not _STEP < left < math.inf:
            break
        for side in range(-1, 2):
            cell = bin_of(lines, x - side * north, y + side * east)
            for row in range(scene.bins[cell], scene.bins[cell + 1]):
                other = scene.bodies[row]
                is_oncoming = other.desired_speed > 0 and other.desired_dx * east + other.desired_dy * north < -0.7
                if is_oncoming and other.stream != body.stream and other.field_id != body.field_id:
                    dx, dy = other.x - x, other.y - y
                    if not hits_wall(lines, x, y, dx, dy, math.hypot(dx, dy)):
                        return True
    return False
