"""Whether a stranger goes by their own judgement or by their neighbours (Wu et al. 2022, Eqs. 1–4 and 12)."""

import math
from typing import NamedTuple

import numpy as np

from exeunt.agents.behaviours.behaviour import leave_route, turn_to
from exeunt.agents.behaviours.wayfinding.running import TICK
from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.perception.vision import (
    SPACE_ROWS,
    Floats,
    ViewCone,
    covers,
    gaze,
    notes_in,
    people_in_view,
    sees_place,
    without_the_hidden,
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
MIND = np.dtype(
    [
        ("guided", "f8"),  # metres for which they still go by the last sign
        ("best_sign", "f8"),  # the least that they had left to go when a sign set them right
        ("returns", "f8"),  # how often they have come back to a sign or a jam
        *((name, "f8") for name in ("steps", "effective", "deviation", "following")),
        ("is_measured", "?"),
    ],
    align=True,
)

_AGREEMENT = 0.7
_EFFECTIVE = math.pi / 9
_HEMMED_IN, _WORD_OF_MOUTH = 5.0, 3.0
"""A stranger who is stuck for so many seconds goes the right way for so many metres, so a dead end empties."""
_DISILLUSION = 10.0
"""Seconds without seeing anything new, after which a stranger stops following. Else a herd could mill for ever."""


class TrustRules(NamedTuple):
    slope: float
    occlusion_weight: float
    sign_memory: float


class Strangers(NamedTuple):
    minds: Records
    searchers: Records
    heights: Floats
    signs: Records


@kernel
def self_trust(sees_sign: bool, sees_door: bool, sees_wall: bool) -> float:
    """f_s, by the four areas of Fig. 2."""
    return 6.0 if sees_sign or sees_door else 3.0 if sees_wall else 0.0


@kernel
def neighbour_trust(neighbours: int, agreement: float) -> float:
    """f_n, from the length of their mean direction (Eq. 12)."""
    return 0.0 if neighbours < 1 else 6.0 if neighbours > 1 and agreement >= _AGREEMENT else 3.0


@kernel
def following_weight(luck: float, in_self: float, in_neighbours: float, rules: TrustRules) -> float:
    """ω_e, for `luck` that is uniform from 0 to 1 (Eq. 2)."""
    return 1 / (1 + math.exp(-rules.slope * (20 * luck - 10 - in_self + in_neighbours)))


@kernel
def mixed(theirs: float, own: float, weight: float) -> float:
    """Along one axis, Eqs. 1 and 4."""
    return weight * theirs + (1 - weight) * own


@kernel
def crowd_bearing(seen: Seen, radii: Floats, count: int) -> tuple[float, float]:
    """The mean direction to those seen, each weighted by the occlusion curve there: the bodies on that line (Eq. 3)."""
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
    """The angle between the actual direction and the right one (Eqs. A1 and A3)."""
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
    for thread in prange(threads):
        space = np.empty((SPACE_ROWS, rows + 1), np.float32)
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _choose_direction(me, scene, lines, state, view_cone, rules, clock, space)


@kernel
def _choose_direction(
    me: int,
    scene: Scene,
    lines: Lines,
    state: Strangers,
    view_cone: ViewCone,
    rules: TrustRules,
    clock: Clock,
    space: Floats,
) -> None:
    body = scene.bodies[me]
    mind, searcher = state.minds[body.id], state.searchers[body.id]
    if body.state != INSIDE or body.desired_speed == 0 or not mind.is_measured:
        return
    speed = math.hypot(body.vx, body.vy)
    if speed > 0:
        angle = deviation(body.vx, body.vy, body.desired_dx, body.desired_dy)
        mind.steps, mind.deviation = mind.steps + 1, mind.deviation + angle
        mind.effective += angle < _EFFECTIVE
    if searcher.memory == NOWHERE or searcher.found != NOWHERE:
        return
    mind.guided -= speed * clock.interval
    sees_sign, is_certain = _read_signs(body, mind, lines, state.signs, view_cone, rules)
    if is_certain:
        return
    if body.stalled_time > _HEMMED_IN and mind.guided <= 0:
        mind.returns += 1
        mind.guided = _WORD_OF_MOUTH * mind.returns
    if mind.guided <= 0 and searcher.has_aim:
        dx, dy = searcher.x - body.x, searcher.y - body.y
        body.desired_dx, body.desired_dy = dx / (math.hypot(dx, dy) + 1e-9), dy / (math.hypot(dx, dy) + 1e-9)
        leave_route(body)
    if clock.now > searcher.last_new + _DISILLUSION or body.stalled_time > _HEMMED_IN:
        return
    count, agreement, east, north = _neighbours(me, scene, lines, state, view_cone, rules, space)
    if count == 0:
        return
    in_self = self_trust(sees_sign or mind.guided > 0, searcher.sees_door, searcher.sees_wall)
    ticks, weight = round(clock.interval / TICK), 0.0
    for tick in range(clock.decision * ticks, (clock.decision + 1) * ticks):
        drawn = following_weight(
            random_uniform(clock.seed, body.id, tick, 9), in_self, neighbour_trust(count, agreement), rules
        )
        weight += drawn / ticks
        mind.following += (drawn > 0.5 and speed > 0) / ticks
    if turn_to(
        body, lines, scene.leads_to, mixed(east, body.desired_dx, weight), mixed(north, body.desired_dy, weight)
    ):
        leave_route(body)


@kernel
def _read_signs(
    body: Record, mind: Record, lines: Lines, signs: Records, view_cone: ViewCone, rules: TrustRules
) -> tuple[bool, bool]:
    """Return whether any is in view, and whether one of those marks a door."""
    sees_sign = is_certain = False
    for sign in signs:
        is_in_front = (body.x - sign.x) * sign.facing_x + (body.y - sign.y) * sign.facing_y >= 0
        if is_in_front and sees_place(body, sign, lines, ViewCone(sign.range, view_cone.least_cosine)):
            sees_sign, is_certain = True, is_certain or sign.at_door
    if sees_sign:
        if mind.guided <= 0:
            mind.returns += body.distance_left > mind.best_sign - 1
            mind.best_sign = min(mind.best_sign, body.distance_left)
        # Whoever finds themselves back at a sign keeps to its direction for longer.
        mind.guided = rules.sign_memory * (1 + mind.returns)
    return sees_sign, is_certain


@kernel
def _neighbours(
    me: int, scene: Scene, lines: Lines, state: Strangers, view_cone: ViewCone, rules: TrustRules, space: Floats
) -> tuple[int, float, float, float]:
    """The number of walkers in view, how far they agree, and the direction that they suggest (Eq. 4)."""
    seen, radii, (east, north) = notes_in(space), space[7], gaze(scene.bodies[me])
    in_view = people_in_view(me, scene, lines, view_cone, east, north, seen)
    count, mean_x, mean_y = 0, 0.0, 0.0
    for index in range(without_the_hidden(me, scene, state.heights, seen, in_view, space)):
        other = scene.bodies[seen.who[index]]
        if other.desired_speed > 0:
            seen.dx[count], seen.dy[count], seen.distance[count] = seen.dx[index], seen.dy[index], seen.distance[index]
            radii[count], count = other.radius, count + 1
            mean_x, mean_y = mean_x + other.heading_x, mean_y + other.heading_y
    east, north = crowd_bearing(seen, radii, count)
    mean_x, mean_y = mean_x / max(count, 1), mean_y / max(count, 1)
    weight = rules.occlusion_weight
    return count, math.hypot(mean_x, mean_y), mixed(east, mean_x, weight), mixed(north, mean_y, weight)
