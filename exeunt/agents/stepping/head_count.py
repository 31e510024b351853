"""Counting after a run of steps: who crossed which gate, who got out, and whether the rest are making progress."""

import math
from typing import NamedTuple

from exeunt.agents.state.crowd import INSIDE, Crowd
from exeunt.compiling import kernel
from exeunt.fields.lines import Records


class HeadCount(NamedTuple):
    """The totals after a run of steps."""

    inside: int
    with_route: int
    """How many of those inside have a route. Those at a refuge are not among them."""
    at_refuge: int
    least_stalled: float
    """Seconds for which nobody with a route has made progress or been waiting to start."""
    crossings: int
    """The number of gate crossings since the last count."""
    steps_missed: int
    """Steps that those who just got out were no longer inside for."""


@kernel
def count_heads(crowd: Crowd, occupants: Records, crossings: Records, now: float, dt: float) -> HeadCount:
    """Return the totals, and move each body's new crossings into `crossings` and its exit into `occupants`."""
    inside = with_route = at_refuge = crossed = steps_missed = 0
    least_stalled = math.inf
    for index in range(len(crowd.bodies)):
        body = crowd.bodies[index]
        if body.state == INSIDE:
            inside += 1
            if body.at_refuge:
                at_refuge += 1
            elif body.distance_left < math.inf:
                with_route += 1
                least_stalled = min(least_stalled, body.stalled_time)
        elif body.crossings:
            occupants[body.id].exit, occupants[body.id].exit_time = body.exit, body.exit_time
            steps_missed += int((now - body.exit_time) / dt)
        for slot in range(body.crossings):
            crossings[crossed] = crowd.crossings[index, slot]
            crossed += 1
        body.crossings = 0
    return HeadCount(inside, with_route, at_refuge, least_stalled, crossed, steps_missed)
