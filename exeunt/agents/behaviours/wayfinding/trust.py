"""Whether a stranger goes by their own judgement or by their neighbours (Wu et al. 2022, Eqs. 1–4 and 12)."""

import math
from typing import NamedTuple

import numpy as np

from exeunt.agents.behaviours.behaviour import leave_route, turn_to
from exeunt.agents.behaviours.wayfinding.fleeing import TICK
from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.perception.vision import (
    SCRATCH_ROWS,
    Floats,
    ViewCone,
    covers,
    drop_occluded,
    gaze,
    people_in_view,
    seen_in,
    sees_point,
)
from exeunt.agents.state.crowd import INSIDE, NOWHERE
from exeunt.agents.state.random_numbers import random_uniform
from exeunt.agents.state.step_context import Clock, Scene
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records

SIGN = np.dtype(
    [*((name, "f8") for name in ("x", "y", "facing_x", "facing_y", "range")), ("surface", "i4"), ("at_door", "?")],
    align=True,
)
"""`facing` is the direction from which it can be read, or zero for all round; `range` is in metres."""
TRUST_STATE = np.dtype(
    [
        ("guided", "f8"),  # metres for which they still go by the last sign
        ("best_sign", "f8"),  # the least that they had left to go when a sign set them right
        ("returns", "f8"),  # how often they have come back to a sign or a jam
        *((name, "f8") for name in ("steps", "effective", "deviation", "following")),
        ("is_measured", "?"),
    ],
    align=True,
)
"""By id. `steps` counts the decisions at which they moved; `effective`, `deviation` and `following` sum over those."""

_AGREEMENT = 0.7
"""The length of the neighbours' mean heading from which they count as agreeing (Eq. 12)."""
_EFFECTIVE = math.pi / 9
"""Radians from the right direction within which a step counts as effective."""
_STUCK_TIME, _GUIDED_DISTANCE = 5.0, 3.0
"""A stranger stuck for `_STUCK_TIME` seconds follows the route for `_GUIDED_DISTANCE` metres, so a dead end empties."""
_FOLLOWING_TIMEOUT = 10.0
"""Seconds without seeing anything new, after which a stranger stops following. Else a herd could mill for ever."""


class TrustRules(NamedTuple):
    """The parameters of `[wayfinding]` for choosing a direction."""

    slope: float
    """The steepness of the logistic curve in Eq. 2."""
    occlusion_weight: float
    """The share of the direction to the crowd, against the neighbours' mean heading (Eq. 4)."""
    sign_memory: float
    """Metres for which a stranger follows the route after seeing a sign."""


class Strangers(NamedTuple):
    """The arrays that the kernels work on: all by id, except `signs`. Heights are in metres."""

    trust_states: Records
    searchers: Records
    heights: Floats
    signs: Records


@kernel
def self_trust(sees_sign: bool, sees_door: bool, sees_wall: bool) -> float:
    """Return f_s, a stranger's trust in their own judgement: 0, 3 or 6, by the four areas of Fig. 2."""
    return 6.0 if sees_sign or sees_door else 3.0 if sees_wall else 0.0


@kernel
def neighbour_trust(neighbours: int, agreement: float) -> float:
    """Return f_n, the trust in neighbours: 0, 3 or 6. `agreement` is the length of their mean direction (Eq. 12)."""
    return 0.0 if neighbours < 1 else 6.0 if neighbours > 1 and agreement >= _AGREEMENT else 3.0


@kernel
def following_weight(uniform_draw: float, in_self: float, in_neighbours: float, rules: TrustRules) -> float:
    """Return ω_e, the weight of the neighbours' direction, from the two trusts and a draw from 0 to 1 (Eq. 2)."""
    return 1 / (1 + math.exp(-rules.slope * (20 * uniform_draw - 10 - in_self + in_neighbours)))


@kernel
def blend(theirs: float, own: float, weight: float) -> float:
    """Return the weighted mean of two directions along one axis; `weight` is that of `theirs` (Eqs. 1 and 4)."""
    return weight * theirs + (1 - weight) * own


@kernel
def crowd_bearing(seen: Seen, radii: Floats, count: int) -> tuple[float, float]:
    """Return the mean direction to the people seen, as a unit vector (Eq. 3).

    Each is weighted by the occlusion curve in their direction: the number of bodies on that line of sight.
    """
    total_x = total_y = 0.0
    for index in range(count):
        east, north, depth = seen.dx[index] / seen.distance[index], seen.dy[index] / seen.distance[index], np.int32(0)
        for other in range(count):
            depth += np.int32(covers(seen.dx[other], seen.dy[other], radii[other], east, north))
        total_x, total_y = total_x + depth * east, total_y + depth * north
    length = math.hypot(total_x, total_y) + 1e-12
    return total_x / length, total_y / length


@kernel
def deviation(vx: float, vy: float, route_x: float, route_y: float) -> float:
    """Return the angle between the velocity and the direction of the route, in radians (Eqs. A1 and A3)."""
    return abs(math.atan2(vx * route_y - vy * route_x, vx * route_x + vy * route_y))


@parallel_kernel
def choose_directions(
    scene: Scene,
    lines: Lines,
    state: Strangers,
    view_cone: ViewCone,
    rules: TrustRules,
    clock: Clock,
    rows: int,
    threads: int,
) -> None:
    """Set each stranger's desired direction from their search, signs and neighbours, and sum the indicators."""
    for thread in prange(threads):
        scratch = np.empty((SCRATCH_ROWS, rows + 1), np.float32)
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _choose_direction(me, scene, lines, state, view_cone, rules, clock, scratch)


@kernel
def _choose_direction(
    me: int,
    scene: Scene,
    lines: Lines,
    state: Strangers,
    view_cone: ViewCone,
    rules: TrustRules,
    clock: Clock,
    scratch: Floats,
) -> None:
    body = scene.bodies[me]
    trust, searcher = state.trust_states[body.id], state.searchers[body.id]
    if body.state != INSIDE or body.desired_speed == 0 or not trust.is_measured:
        return
    speed = math.hypot(body.vx, body.vy)
    if speed > 0:
        angle = deviation(body.vx, body.vy, body.desired_dx, body.desired_dy)
        trust.steps, trust.deviation = trust.steps + 1, trust.deviation + angle
        trust.effective += angle < _EFFECTIVE
    if searcher.memory == NOWHERE or searcher.found != NOWHERE:
        return
    trust.guided -= speed * clock.interval
    sees_sign, is_certain = _read_signs(body, trust, lines, state.signs, view_cone, rules)
    if is_certain:
        return
    if body.stalled_time > _STUCK_TIME and trust.guided <= 0:
        trust.returns += 1
        trust.guided = _GUIDED_DISTANCE * trust.returns
    if trust.guided <= 0 and searcher.has_aim:
        dx, dy = searcher.x - body.x, searcher.y - body.y
        body.desired_dx, body.desired_dy = dx / (math.hypot(dx, dy) + 1e-9), dy / (math.hypot(dx, dy) + 1e-9)
        leave_route(body)
    if clock.now > searcher.last_new + _FOLLOWING_TIMEOUT or body.stalled_time > _STUCK_TIME:
        return
    count, agreement, east, north = _neighbours(me, scene, lines, state, view_cone, rules, scratch)
    if count == 0:
        return
    in_self = self_trust(sees_sign or trust.guided > 0, searcher.sees_door, searcher.sees_wall)
    ticks, weight = round(clock.interval / TICK), 0.0
    for tick in range(clock.decision * ticks, (clock.decision + 1) * ticks):
        drawn = following_weight(
            random_uniform(clock.seed, body.id, tick, 9), in_self, neighbour_trust(count, agreement), rules
        )
        weight += drawn / ticks
        trust.following += (drawn > 0.5 and speed > 0) / ticks
    if turn_to(
        body, lines, scene.leads_to, blend(east, body.desired_dx, weight), blend(north, body.desired_dy, weight)
    ):
        leave_route(body)


@kernel
def _read_signs(
    body: Record, trust: Record, lines: Lines, signs: Records, view_cone: ViewCone, rules: TrustRules
) -> tuple[bool, bool]:
    """Let the signs in view guide the stranger. Return whether there is any, and whether one marks a door."""
    sees_sign = is_certain = False
    for sign in signs:
        is_in_front = (body.x - sign.x) * sign.facing_x + (body.y - sign.y) * sign.facing_y >= 0
        if is_in_front and sees_point(body, sign, lines, ViewCone(sign.range, view_cone.least_cosine)):
            sees_sign, is_certain = True, is_certain or sign.at_door
    if sees_sign:
        if trust.guided <= 0:
            trust.returns += body.distance_left > trust.best_sign - 1
            trust.best_sign = min(trust.best_sign, body.distance_left)
        # Whoever finds themselves back at a sign keeps to its direction for longer.
        trust.guided = rules.sign_memory * (1 + trust.returns)
    return sees_sign, is_certain


@kernel
def _neighbours(
    me: int, scene: Scene, lines: Lines, state: Strangers, view_cone: ViewCone, rules: TrustRules, scratch: Floats
) -> tuple[int, float, float, float]:
    """Return the number of walkers in view, how far they agree, and the x and y of the direction suggested (Eq. 4)."""
    seen, radii, (east, north) = seen_in(scratch), scratch[7], gaze(scene.bodies[me])
    in_view = people_in_view(me, scene, lines, view_cone, east, north, seen)
    count, mean_x, mean_y = 0, 0.0, 0.0
    for index in range(drop_occluded(me, scene, state.heights, seen, in_view, scratch)):
        other = scene.bodies[seen.who[index]]
        if other.desired_speed > 0:
            seen.dx[count], seen.dy[count], seen.distance[count] = seen.dx[index], seen.dy[index], seen.distance[index]
            radii[count], count = other.radius, count + 1
            mean_x, mean_y = mean_x + other.heading_x, mean_y + other.heading_y
    east, north = crowd_bearing(seen, radii, count)
    mean_x, mean_y = mean_x / max(count, 1), mean_y / max(count, 1)
    weight = rules.occlusion_weight
    return count, math.hypot(mean_x, mean_y), blend(east, mean_x, weight), blend(north, mean_y, weight)
