"""Taking stock after a run of steps: who crossed which gate, who got out, and whether the rest are getting anywhere."""

import math
from typing import NamedTuple

from exeunt.agents.state.crowd import INSIDE, Crowd
from exeunt.compiling import kernel
from exeunt.fields.lines import Records


class Tally(NamedTuple):
    inside: int
    with_a_way: int
    """Those who are sheltered in a refuge are not among them."""
    sheltered: int
    least_stalled: float
    """Seconds for which nobody with a way out has made progress or been waiting to start."""
    crossings: int
    steps_missed: int
    """Steps that those who just got out were no longer inside for."""


@kernel
def take_stock(crowd: Crowd, roster: Records, crossings: Records, now: float, dt: float) -> Tally:
    """Move each body's new crossings into `crossings`, and its exit into the roster."""
    inside = with_a_way = sheltered = crossed = steps_missed = 0
    least_stalled = math.inf
    for index in range(len(crowd.bodies)):
        body = crowd.bodies[index]
        if body.state == INSIDE:
            inside += 1
            if body.sheltered:
                sheltered += 1
            elif body.remaining < math.inf:
                with_a_way += 1
                least_stalled = min(least_stalled, body.stalled)
        elif body.crossings:
            roster[body.id].exit, roster[body.id].exit_time = body.exit, body.exit_time
            steps_missed += int((now - body.exit_time) / dt)
        for slot in range(body.crossings):
            crossings[crossed] = crowd.crossings[index, slot]
            crossed += 1
        body.crossings = 0
    return Tally(inside, with_a_way, sheltered, least_stalled, crossed, steps_missed)
