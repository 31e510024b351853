"""Walking round a known hazard that stands in the open, which needs no new route."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.behaviours.behaviour import turn_aside
from exeunt.agents.state.crowd import INSIDE
from exeunt.agents.state.step_context import Scene
from exeunt.compiling import kernel
from exeunt.fields.lines import Lines, Records
from exeunt.fields.sight import hits_wall

_OUTWARDS = math.radians(135)
"""The least angle from the direction of the hazard, in radians, for someone who is already in its danger zone."""


@kernel
def avoid_hazards(scene: Scene, lines: Lines, hazards: Records, heard: NDArray[np.int64]) -> None:
    """Turn those who know of a hazard, and head into its danger zone, along the zone's edge.

    Those who are off route have no route to lead them round, so they do it for any hazard, in the open or not.
    """
    for hazard in hazards:
        for body in scene.bodies:
            if not heard[body.id] & hazard.bit or body.state != INSIDE or body.surface != hazard.surface:
                continue
            dx, dy = hazard.x - body.x, hazard.y - body.y
            distance = math.sqrt(dx * dx + dy * dy)
            if distance > hazard.reach or not (hazard.is_in_the_open or body.off_route) or hazard.danger == 0:
                continue
            angle = math.atan2(dx * body.desired_dy - dy * body.desired_dx, dx * body.desired_dx + dy * body.desired_dy)
            least_angle = math.asin(hazard.danger / distance) if distance > hazard.danger else _OUTWARDS
            if abs(angle) < least_angle and not hits_wall(lines, body.x, body.y, dx, dy, distance):
                bearing = math.atan2(dy, dx) + math.copysign(least_angle, angle)
                turn_aside(body, lines, scene.leads_to, math.cos(bearing), math.sin(bearing), -1.0)
