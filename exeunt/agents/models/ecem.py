"""The entropy-based crowd evacuation model (Chen et al. 2021). docs/models/seeking.md describes it.

Once a second, people pick their next position one by one in random order, and then all glide there.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.measuring.entropy import CLASSES, entropy_of, velocity_class
from exeunt.agents.models.model import Model
from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.perception.vision import (
    ViewCone,
    distance_to_wall,
    is_in_cone,
    is_in_sight,
    people_in_cone,
    view_cone_of,
)
from exeunt.agents.state.barriers import LeadsTo, aims_at, awaits_turn
from exeunt.agents.state.crowd import GHOST, GONE, INSIDE, NOWHERE, Crowd
from exeunt.agents.state.random_numbers import random_uniform
from exeunt.agents.state.step_context import Clock, Scene, StepContext
from exeunt.agents.stepping.movement import advance
from exeunt.agents.stepping.stair_seams import move_ghosts
from exeunt.compiling import kernel
from exeunt.fields.lines import BIN_SIZE, Lines, Record, Records, bin_of, crossing_share
from exeunt.fields.sight import hits_wall, nearest_wall
from exeunt.scenario.movement_models import Ecem

_POSITION = np.dtype([("x", "f8"), ("y", "f8"), ("is_out", "?")], align=True)
"""Where a body is, or will be if it has had its turn. `is_out` is whether that stride takes it through an exit."""
_TICK = 1.0
"""The paper's time step, in seconds."""
_SKIRTING_ANGLES = np.radians(np.arange(-75.0, 76.0, 15.0))
"""The headings tried beside a wall, in radians from the desired direction."""
_HALF_CELL = 0.5
"""The paper's walls and exits are cells of 1 m, and people heed their middles."""
_STUCK_TIME = 30.0
"""Seconds without progress after which someone tries random strides, as the rules can send them round in a circle."""


class EcemRules(NamedTuple):
    """The parameters of `[ecem]` that the kernels need. The three weights are those of Eq. 5."""

    ease: float
    """Metres within which people move away from the nearest person or wall."""
    exit_weight: float
    avoidance_weight: float
    cohesion_weight: float
    smoothing: float
    """The fixed share of the last heading that is kept, or negative to use half the entropy in view."""


class _Workspace(NamedTuple):
    """What the kernels share during one tick."""

    positions: Records
    seen: Seen
    classes: NDArray[np.int64]
    """How many of the people in view are in each class of velocity."""
    seconds: float
    """The length of this tick."""
    furthest: float
    """Metres from its centre that any body's edge can get in this tick."""


class EcemModel(Model):
    """People take one stride a second: towards the exit and the crowd, and away from whoever is nearest."""

    def __init__(self, table: Ecem) -> None:
        weights = table.exit_weight, table.avoidance_weight, table.cohesion_weight
        self._rules = EcemRules(*map(float, (table.ease, *weights, -1 if table.smoothing is None else table.smoothing)))
        self._view_cone = view_cone_of(table.range, table.field_of_view)

    def decide(self, context: StepContext) -> None:
        """Once a tick, let everyone choose their velocity, one by one in random order."""
        crowd, scene, lines, clock, _, _ = context
        bodies, decisions = crowd.bodies, round(_TICK / clock.interval)
        if clock.decision % decisions:
            return
        positions, seconds = np.zeros(len(bodies), _POSITION), decisions * clock.interval
        positions["x"], positions["y"] = bodies["x"], bodies["y"]
        order = np.random.default_rng([clock.seed, clock.decision]).permutation(len(bodies))
        furthest = float((bodies["radius"] + bodies["desired_speed"] * seconds).max(initial=0))
        scratch, classes = np.empty((4, len(bodies) + 1), np.float32), np.zeros(CLASSES, np.int64)
        work = _Workspace(positions, Seen(scratch[0].view(np.int32), *scratch[1:]), classes, seconds, furthest)
        _take_turns(order, scene, lines, work, self._view_cone, self._rules, clock)

    def move(self, context: StepContext, ghosts: NDArray[np.int32], steps: int) -> None:
        """Move everyone at their chosen velocity for `steps` time steps."""
        _glide(context.crowd, ghosts, context.lines, context.scene.leads_to, context.clock, steps)


@kernel
def increment(to_exit: float, from_nearest: float, to_crowd: float, rules: EcemRules) -> float:
    """Return the displacement for one tick along one axis, in metres, of someone who seeks nobody (Eq. 5)."""
    return rules.exit_weight * to_exit + rules.avoidance_weight * from_nearest + rules.cohesion_weight * to_crowd


@kernel
def smoothed_velocity(heading: float, wanted: float, entropy: float, rules: EcemRules) -> float:
    """Return the wanted velocity blended with the last heading, along one axis (Eq. 7).

    The more disorder in view, the more someone keeps their last heading.
    """
    inertia = min(entropy / 2, 1.0) if rules.smoothing < 0 else rules.smoothing
    return inertia * heading + (1 - inertia) * wanted


@kernel
def _glide(crowd: Crowd, ghosts: NDArray[np.int32], lines: Lines, leads_to: LeadsTo, clock: Clock, steps: int) -> None:
    for step in range(steps):
        for me in range(len(crowd.bodies)):
            body = crowd.bodies[me]
            if body.state == INSIDE and body.turn_gate != NOWHERE:  # A stride cut short by a turnstile is resumed.
                speed = body.desired_speed * (1 - body.slowdown)
                body.vx, body.vy = speed * body.heading_x, speed * body.heading_y
            if body.state < GONE:
                advance(me, crowd, lines, leads_to, clock, clock.now + step * clock.dt, 0.0)
    move_ghosts(crowd, ghosts, lines)


@kernel
def _take_turns(
    order: NDArray[np.int64],
    scene: Scene,
    lines: Lines,
    work: _Workspace,
    view_cone: ViewCone,
    rules: EcemRules,
    clock: Clock,
) -> None:
    for me in order:
        body = scene.bodies[me]
        if body.state != INSIDE:
            continue
        if body.desired_speed == 0:
            body.vx = body.vy = 0.0
            continue
        if body.heading_x == 0 and body.heading_y == 0:
            angle = 2 * math.pi * random_uniform(clock.seed, body.id, 0, 3)
            body.heading_x, body.heading_y = math.cos(angle), math.sin(angle)
        around = ViewCone(max(view_cone.range, work.furthest) + work.furthest, -2.0)
        count = people_in_cone(me, scene, lines, around, 1.0, 0.0, work.seen)
        vx, vy = _wanted_velocity(body, scene, lines, work, count, view_cone, rules)
        speed = min(math.hypot(vx, vy), body.desired_speed)
        if speed > 0:
            body.heading_x, body.heading_y = vx / math.hypot(vx, vy), vy / math.hypot(vx, vy)
        speed = _corrected_speed(body, scene, lines, work, count, speed, view_cone, clock)
        body.vx, body.vy, body.slowdown = speed * body.heading_x, speed * body.heading_y, 1 - speed / body.desired_speed
        position = work.positions[me]
        position.x, position.y = body.x + body.vx * work.seconds, body.y + body.vy * work.seconds
        position.is_out = _leaves(body, lines, scene.leads_to, position.x - body.x, position.y - body.y, clock.now)


@kernel
def _leaves(body: Record, lines: Lines, leads_to: LeadsTo, dx: float, dy: float, now: float) -> bool:
    """Return whether a stride of (dx, dy) metres crosses an exit that the body makes for."""
    cell = bin_of(lines, body.x + dx / 2, body.y + dy / 2)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        segment = lines.segments[lines.members[member]]
        if (
            segment.is_exit
            and aims_at(segment, body, leads_to)
            and not awaits_turn(segment, body, leads_to, now)
            and crossing_share(segment, body.x, body.y, dx, dy) >= 0
        ):
            return True
    return False


@kernel
def _wanted_velocity(
    body: Record, scene: Scene, lines: Lines, work: _Workspace, count: int, view_cone: ViewCone, rules: EcemRules
) -> tuple[float, float]:
    """Return the smoothed velocity in m/s, before it is checked against walls and other bodies."""
    east, north = body.heading_x, body.heading_y
    for index in range(CLASSES):
        work.classes[index] = 0
    in_view, crowd_x, crowd_y, nearest, away_x, away_y = 0, 0.0, 0.0, rules.ease, 0.0, 0.0
    for index in range(count):
        other, position = scene.bodies[work.seen.who[index]], work.positions[work.seen.who[index]]
        dx, dy = position.x - body.x, position.y - body.y
        distance = math.sqrt(dx * dx + dy * dy)
        if position.is_out or not is_in_cone(view_cone, east, north, dx, dy, distance):
            continue
        if is_in_sight(body, other, scene, lines, work.seen.distance[index]):
            work.classes[velocity_class(other)] += 1
            in_view, crowd_x, crowd_y = in_view + 1, crowd_x + dx, crowd_y + dy
            if distance < nearest:
                nearest, away_x, away_y = distance, -dx, -dy
    if body.off_route:
        vx, vy = body.desired_speed * body.desired_dx, body.desired_speed * body.desired_dy
    else:
        to_wall, wall_x, wall_y = nearest_wall(lines, body.x, body.y, east, north)
        if to_wall + _HALF_CELL < rules.ease:
            deeper = 1 + _HALF_CELL / to_wall
            away_x, away_y = away_x - deeper * wall_x, away_y - deeper * wall_y
        cohesion = (body.distance_left > rules.ease) / max(in_view, 1)
        exit_x, exit_y = _towards_exit(body, view_cone)
        vx = increment(exit_x, away_x, cohesion * crowd_x, rules)
        vy = increment(exit_y, away_y, cohesion * crowd_y, rules)
    cut, entropy = min(body.desired_speed / (math.hypot(vx, vy) + 1e-12), 1.0), entropy_of(work.classes)
    return smoothed_velocity(east, cut * vx, entropy, rules), smoothed_velocity(north, cut * vy, entropy, rules)


@kernel
def _towards_exit(body: Record, view_cone: ViewCone) -> tuple[float, float]:
    """Return the offset in metres to the exit if it is near, or else to the point in view nearest to it (Eq. 1)."""
    east, north = 0.0 + body.desired_dx, 0.0 + body.desired_dy
    if body.distance_left > view_cone.range and east * body.heading_x + north * body.heading_y < view_cone.least_cosine:
        cos = view_cone.least_cosine
        sin = math.copysign(math.sqrt(1 - cos * cos), body.heading_x * north - body.heading_y * east)
        east, north = cos * body.heading_x - sin * body.heading_y, cos * body.heading_y + sin * body.heading_x
    metres = min(body.distance_left + _HALF_CELL, view_cone.range)
    return metres * east, metres * north


@kernel
def _corrected_speed(
    body: Record,
    scene: Scene,
    lines: Lines,
    work: _Workspace,
    count: int,
    speed: float,
    view_cone: ViewCone,
    clock: Clock,
) -> float:
    """Return a speed in m/s whose stride is free, and turn the body if need be.

    It tries `speed`, then half of it, then a turn towards the emptiest cell in view. If all fail it returns 0.
    """
    if body.stalled_time > _STUCK_TIME:
        _set_heading_at_angle(body, 2 * random_uniform(clock.seed, body.id, clock.decision, 3) - 1)
        speed = 0.0 + body.desired_speed
    if _walkable(body, scene, lines, speed * work.seconds) < 0.5 * speed * work.seconds:
        # Strides of a metre would seldom hit a door, so whoever would walk into a wall keeps to their route.
        speed = _skirt_walls(body, scene, lines, body.desired_speed * work.seconds) / work.seconds
    for attempt in range(3):
        if attempt == 2:
            _face_emptiest_cell(body, scene, lines, view_cone, clock)
        stride = speed * work.seconds * (0.5 if attempt == 1 else 1.0)
        if _walkable(body, scene, lines, stride) > stride - 1e-6 and _has_room(body, scene, work, count, stride):
            return stride / work.seconds
    return 0.0


@kernel
def _skirt_walls(body: Record, scene: Scene, lines: Lines, stride: float) -> float:
    """Head where a stride gains the most along the route, and return that stride's length in metres."""
    best, most, best_stride = 0.0, -1.0, 0.0
    for angle in _SKIRTING_ANGLES:
        _set_heading_at_angle(body, angle)
        walkable = _walkable(body, scene, lines, stride)
        if walkable * math.cos(angle) > most:
            best, most, best_stride = angle, walkable * math.cos(angle), walkable
    _set_heading_at_angle(body, best)
    return best_stride


@kernel
def _set_heading_at_angle(body: Record, angle: float) -> None:
    """Set the heading `angle` radians to the left of the desired direction."""
    cos, sin = math.cos(angle), math.sin(angle)
    body.heading_x = cos * body.desired_dx - sin * body.desired_dy
    body.heading_y = cos * body.desired_dy + sin * body.desired_dx


@kernel
def _walkable(body: Record, scene: Scene, lines: Lines, stride: float) -> float:
    """Return the metres along the heading that are free of walls, up to `stride`."""
    return distance_to_wall(body, lines, scene.leads_to, body.heading_x, body.heading_y, body.clearance, stride)


@kernel
def _has_room(body: Record, scene: Scene, work: _Workspace, count: int, stride: float) -> bool:
    """Return whether the stride ends clear of other bodies. Those who overlap may part.

    As in the authors' program, only the end of the stride is tested.
    """
    x, y = body.x + stride * body.heading_x, body.y + stride * body.heading_y
    for index in range(count):
        other, position = scene.bodies[work.seen.who[index]], work.positions[work.seen.who[index]]
        is_there = other.state in (INSIDE, GHOST) and not position.is_out
        least = min(body.radius + other.radius, math.hypot(position.x - body.x, position.y - body.y))
        if is_there and math.hypot(position.x - x, position.y - y) < least:
            return False
    return True


@kernel
def _face_emptiest_cell(body: Record, scene: Scene, lines: Lines, view_cone: ViewCone, clock: Clock) -> None:
    east, north, least, cells = body.heading_x, body.heading_y, math.inf, int(view_cone.range / BIN_SIZE)
    own_row, own_column = int(body.y / BIN_SIZE), int(body.x / BIN_SIZE)
    for row in range(max(own_row - cells, 0), min(own_row + cells + 1, lines.rows)):
        for column in range(max(own_column - cells, 0), min(own_column + cells + 1, lines.columns)):
            cell = row * lines.columns + column
            dx, dy = (column + 0.5) * BIN_SIZE - body.x, (row + 0.5) * BIN_SIZE - body.y
            distance = math.hypot(dx, dy) + 1e-12
            people = (
                scene.bins[cell + 1] - scene.bins[cell] + random_uniform(clock.seed + cell, body.id, clock.decision, 4)
            )
            is_better = people < least and is_in_cone(view_cone, east, north, dx, dy, distance)
            if is_better and not hits_wall(lines, body.x, body.y, dx, dy, distance):
                least, body.heading_x, body.heading_y = people, dx / distance, dy / distance
