"""How people in the speed model make room: they spread out, swing wide at bends, form lanes and step back.

A lean is the tangent of the angle by which someone would rather head to the left of their route.
"""

import math

from exeunt.agents.calibration import SpeedRules
from exeunt.agents.models.speed.spacing import ONE, ZERO, goes_first, opposition
from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.state.random_numbers import random_uniform
from exeunt.agents.state.speed_limits import PATIENCE, YIELD_SPEED
from exeunt.agents.state.step_context import Clock
from exeunt.compiling import kernel, single, unsigned
from exeunt.fields.lines import SIGHT, Record, Records

CLOSE = single(1.0)
"""People lean away from those within this many metres."""
_PER_SIGHT = single(1 / SIGHT)
_MOST_LEAN = single(3.0)

_FULL_CROWD = single(3.0)
"""So many walkers in sight, weighted by nearness, make someone swing as wide as they ever do."""

_ONCOMING_LEAN = single(0.25)
"""The lean away from an oncoming person.

It is three times as much for whoever has further to go, so that a lane narrows where it starts and not where it ends.
"""
_KEEP_RIGHT = single(0.65)
"""The lean to the right at full wariness."""
_CORNER_AVOIDANCE = single(4.0)
"""How quickly a sharper bend stops a wary person from leaning to its inside."""
_LEFT_BEND_WARINESS = single(0.7)
"""The share of their swing that a fully wary person gives up at a bend to the left. To the right it is all."""
_MEMORY = single(0.95)
"""The share of their wariness that someone keeps from one decision to the next."""
_RELAY = single(0.9)
"""The share of wariness that someone takes over from a person ahead in their own stream."""

_PERSONAL_GAP, _ONCOMING_GAP = single(0.04), single(0.2)
"""Metres that someone leaves to a person who goes first, and the extra if that person is oncoming."""
_GIVE_UP_TIME = single(6.0)
"""After this many seconds without progress, someone neither spreads out nor swings wide."""
_ANTICIPATION = single(0.5)
"""Seconds by which someone foresees the approach of a person who goes first."""


@kernel
def make_room(body: Record, bodies: Records, seen: Seen, count: int, rules: SpeedRules, clock: Clock) -> float:
    """Set the body's wariness and the velocity with which it yields, and return its lean."""
    lean = crowd = faces_counterflow = back_x = back_y = ZERO
    wariness, spreading = _MEMORY * body.last_wariness, single(rules.spreading * (body.stalled_time < _GIVE_UP_TIME))
    for index in range(count):
        other = bodies[unsigned(seen.who[index])]
        distance = seen.distance[index]
        east, north = seen.dx[index] / distance, seen.dy[index] / distance
        is_ahead = single(east * body.desired_dx + north * body.desired_dy > 0)
        opposed, gives_way = opposition(body, other), goes_first(other, body)
        nearness = max(ONE - distance * _PER_SIGHT, ZERO)
        oncoming_lean = _ONCOMING_LEAN * (ONE + single(2 * gives_way)) * nearness * opposed * is_ahead
        lean -= (north * body.desired_dx - east * body.desired_dy) * (
            spreading * max(ONE - distance / CLOSE, ZERO) + oncoming_lean
        )
        crowd += nearness * single(other.desired_speed > 0)
        wariness = max(wariness, is_ahead * max(opposed, _RELAY * other.last_wariness * single(opposed == 0)))
        faces_counterflow = max(faces_counterflow, is_ahead * opposed * single(distance < CLOSE))
        approach = max(-single(other.vx * east + other.vy * north), ZERO)
        wanted = _PERSONAL_GAP + _ONCOMING_GAP * opposed + _ANTICIPATION * approach
        lacking = max(wanted - (distance - body.radius - other.radius), ZERO)
        # Those still waiting move only for a walker who is held up.
        lacking *= single(gives_way & ((body.desired_speed > 0) | (other.stalled_time > PATIENCE)))
        if distance < 1e-6:
            angle = 2 * math.pi * random_uniform(clock.seed, body.id, clock.decision, 0)
            east, north = single(math.cos(angle)), single(math.sin(angle))
        back_x, back_y = back_x - east * lacking, back_y - north * lacking
    seconds = max(math.sqrt(back_x * back_x + back_y * back_y) / YIELD_SPEED, clock.interval)
    body.yield_x, body.yield_y, body.wariness = back_x / seconds, back_y / seconds, wariness
    body.faces_counterflow = faces_counterflow > 0
    lean -= _KEEP_RIGHT * wariness * single(not body.keeps_lane)
    if lean * body.bend > 0:
        # Dodging to the inside of a bend would lead behind its corner.
        lean *= ONE - wariness * min(_CORNER_AVOIDANCE * abs(body.bend), ONE)
    # At a bend to the left, swinging wide is also keeping right.
    swing_share = ONE - wariness * (_LEFT_BEND_WARINESS if body.bend > 0 else ONE)
    swing = (
        single(rules.swing)
        * swing_share
        * swing_share
        * single(body.stalled_time < _GIVE_UP_TIME)
        * min(crowd / _FULL_CROWD, ONE)
    )
    return min(max(lean - swing * body.bend, -_MOST_LEAN), _MOST_LEAN)
