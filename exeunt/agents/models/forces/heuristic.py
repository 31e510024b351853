"""The heuristic model (Moussaïd, Helbing and Theraulaz 2011): steer by sight, and feel only bodily contact."""

import math

import numpy as np

from exeunt.agents.models.forces.dynamics import WALL_GIVE, ForceRules
from exeunt.agents.models.forces.social_force import SocialForceModel
from exeunt.agents.perception.vision import (
    SCRATCH_ROWS,
    Floats,
    ViewCone,
    distance_to_collision,
    distance_to_wall,
    people_in_view,
    record_motion,
    seen_in,
)
from exeunt.agents.state.crowd import GONE
from exeunt.agents.state.step_context import Scene, StepContext
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records

_ANGLES = np.radians(np.array([0, *np.outer(np.arange(4, 90, 4), [-1, 1]).ravel()]))
"""The headings tried, in radians from the desired direction, nearest first. Of two as good, the right-hand one wins."""
_COS, _SIN = np.cos(_ANGLES), np.sin(_ANGLES)
_LEAST_HORIZON = 1.0
"""The least distance to the destination that a walker steers for, in metres."""


class HeuristicModel(SocialForceModel):
    """The social force model without repulsion, in which people choose their headings by sight."""

    def __init__(self, rules: ForceRules, view_cone: ViewCone, people: int) -> None:
        super().__init__(rules, people)
        self._view_cone = view_cone

    def decide(self, context: StepContext) -> None:
        """Give each walker the heading whose free path ends nearest to their destination."""
        super().decide(context)
        _choose_headings(
            context.scene, context.lines, self._drives, self._view_cone, len(self._drives), context.threads
        )


@kernel
def squared_miss(free: float, cosine: float, horizon: float) -> float:
    """Return the squared distance, in m², from the end of a walk of `free` metres to the destination.

    The destination is `horizon` metres away, and `cosine` is that of the angle between the walk and the line to it.
    """
    return horizon * horizon + free * free - 2 * horizon * free * cosine


@parallel_kernel
def _choose_headings(scene: Scene, lines: Lines, drives: Records, view_cone: ViewCone, rows: int, threads: int) -> None:
    for thread in prange(threads):
        scratch = np.empty((SCRATCH_ROWS, rows + 1), np.float32)
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _choose_heading(me, scene, lines, drives[me], view_cone, scratch)


@kernel
def _choose_heading(me: int, scene: Scene, lines: Lines, drive: Record, view_cone: ViewCone, scratch: Floats) -> None:
    body, seen = scene.bodies[me], seen_in(scratch)
    gives_way = body.heading_x == 0 and body.heading_y == 0
    if body.state >= GONE or body.desired_speed == 0 or drive.repulsion_share == 0 or gives_way:
        return
    desired_dx, desired_dy, radius = body.desired_dx, body.desired_dy, (1 - WALL_GIVE) * body.clearance
    # The destination is as far along the route as can be seen. Any further, and a long detour would beat a door ahead.
    horizon = max(
        distance_to_wall(body, lines, scene.leads_to, desired_dx, desired_dy, 0.0, view_cone.range) - radius,
        _LEAST_HORIZON,
    )
    if body.distance_left > 0 and not body.off_route:
        horizon = min(horizon, body.distance_left + _LEAST_HORIZON)
    count = people_in_view(
        me, scene, lines, ViewCone(horizon + 2 * body.radius, view_cone.least_cosine), desired_dx, desired_dy, seen
    )
    record_motion(body, scene, seen, count, scratch)
    least = math.inf
    for angle in range(len(_COS)):
        if _COS[angle] < view_cone.least_cosine or (horizon * _SIN[angle]) ** 2 >= least:
            break
        east = _COS[angle] * desired_dx - _SIN[angle] * desired_dy
        north = _COS[angle] * desired_dy + _SIN[angle] * desired_dx
        free = distance_to_collision(seen, count, scratch, east, north, horizon)
        if squared_miss(min(free, horizon * _COS[angle]), _COS[angle], horizon) < least:
            free = distance_to_wall(body, lines, scene.leads_to, east, north, radius, free)
            # Nobody need walk past the point that is nearest to the destination.
            miss = squared_miss(min(free, horizon * _COS[angle]), _COS[angle], horizon)
            if miss < least:
                least, body.heading_x, body.heading_y = miss, east, north
                drive.free = free if free < horizon else math.inf
