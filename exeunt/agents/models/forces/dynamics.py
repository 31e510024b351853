"""Bodies with mass that push one another: the fast half of the social force and heuristic models.

The forces are those of Helbing, Farkas and Vicsek (2000). docs/models/other-models.md says how they are integrated.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.state.barriers import LeadsTo, blocks
from exeunt.agents.state.crowd import GONE, INSIDE, Crowd
from exeunt.agents.state.step_context import Clock
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.agents.stepping.movement import advance, near_lines
from exeunt.agents.stepping.stair_seams import move_ghosts
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records, bin_of, offset_to

DRIVE = np.dtype(
    [
        ("vx", "f8"),  # the velocity for the coming step
        ("vy", "f8"),
        ("free", "f4"),  # metres ahead that were clear at the last decision
        ("repulsion_share", "f4"),  # the share of the social repulsion that they heed
        ("compression", "f4"),  # newtons of contact from other people, summed over the steps
        ("peak", "f4"),  # the most newtons in any one step
    ],
    align=True,
)
"""A row for each body, between two decisions."""

FALLOFFS = 7.5
"""Repulsion is left out beyond so many times its falloff, where Helbing's is about 1 N."""
WALL_GIVE = 0.1
"""The share of its radius by which a body can be pressed into a wall, however hard."""
_MOST_WALLS = 3
"""How many walls can push a body at once."""
_DEEPEST = 0.15
"""Metres of overlap beyond which forces grow no more, so that no crush is too stiff for the step."""


class ForceRules(NamedTuple):
    """The constants of the forces, the same for everyone."""

    mass: float
    """In kg."""
    relaxation: float
    """τ, the seconds in which a body adapts its velocity."""
    repulsion: float
    """A, the social repulsion between bodies that just touch, in newtons."""
    falloff: float
    """B, the metres over which the repulsion falls by a factor of e."""
    stiffness: float
    """k, in newtons per metre of overlap."""
    friction: float
    """κ, in newtons per metre of overlap and per m/s of sliding."""


def longest_step(rules: ForceRules) -> float:
    """Return the longest time step to integrate with, in seconds.

    It is within the stable limit, 2 / ω, for the fastest vibration of a packed crowd, whose ω² is 6 k / m.
    """
    steepest = rules.stiffness + rules.repulsion / rules.falloff * math.exp(_DEEPEST / rules.falloff)
    return min(1.5 / math.sqrt(6 * max(steepest, 1.0) / rules.mass), rules.relaxation / 2)


@kernel
def top_speed(body: Record) -> float:
    """Return the cap on the body's speed however hard it is pushed, in m/s."""
    return float(1.3 * max(body.desired_speed, body.speed) + 0.5)


@kernel
def driving_force(wanted: float, actual: float, rules: ForceRules) -> float:
    """Return the force towards the wanted velocity along one axis, in newtons. Velocities are in m/s."""
    return rules.mass * (wanted - actual) / rules.relaxation


@kernel
def social_repulsion(overlap: float, rules: ForceRules) -> float:
    """Return the repulsion in newtons. `overlap` is in metres, and negative for bodies that are apart."""
    return rules.repulsion * math.exp(min(overlap, _DEEPEST) / rules.falloff) if rules.repulsion > 0 else 0.0


@kernel
def body_force(overlap: float, rules: ForceRules) -> float:
    """Return the force with which a body resists `overlap` metres of compression, in newtons."""
    return rules.stiffness * max(overlap, 0.0)


@kernel
def sliding_drag(overlap: float, rules: ForceRules) -> float:
    """Return the friction at `overlap` metres of compression, in newtons for each m/s of sliding."""
    return rules.friction * max(overlap, 0.0)


@kernel
def safe_speed(desired_speed: float, free: float, rules: ForceRules) -> float:
    """Return the speed, in m/s, that keeps one relaxation time from an obstacle `free` metres ahead.

    It is at most the desired speed (Moussaïd et al. 2011, second heuristic).
    """
    return min(desired_speed, max(free, 0.0) / rules.relaxation)


@parallel_kernel
def push(
    crowd: Crowd,
    drives: Records,
    ghosts: NDArray[np.int32],
    lines: Lines,
    leads_to: LeadsTo,
    rules: ForceRules,
    clock: Clock,
    steps: int,
    threads: int,
) -> None:
    """Take `steps` time steps. All velocities are found before anyone moves, so the order of bodies is immaterial."""
    for step in range(steps):
        now = clock.now + step * clock.dt
        for thread in prange(threads):
            walls = np.empty((_MOST_WALLS, 3))
            for chunk in range(CHUNKS_PER_THREAD):
                first, last = rows_of_chunk(crowd, thread, threads, chunk)
                for me in range(first, last):
                    _accelerate(me, crowd, drives[me], lines, leads_to, rules, now, clock.dt, walls)
        for thread in prange(threads):
            for chunk in range(CHUNKS_PER_THREAD):
                first, last = rows_of_chunk(crowd, thread, threads, chunk)
                for me in range(first, last):
                    _move(me, crowd, drives[me], lines, leads_to, clock, now)
        move_ghosts(crowd, ghosts, lines)


@kernel
def _move(me: int, crowd: Crowd, drive: Record, lines: Lines, leads_to: LeadsTo, clock: Clock, now: float) -> None:
    body = crowd.bodies[me]
    if body.state < GONE:
        body.vx, body.vy = drive.vx, drive.vy
        advance(me, crowd, lines, leads_to, clock, now, WALL_GIVE)


@kernel
def _accelerate(
    me: int,
    crowd: Crowd,
    drive: Record,
    lines: Lines,
    leads_to: LeadsTo,
    rules: ForceRules,
    now: float,
    dt: float,
    walls: NDArray[np.float64],
) -> None:
    """Set the velocity in `drive` for the coming step, from the forces on the body.

    Friction acts on the body's new velocity, which a 2 × 2 system gives. On the old one it would be unstable.
    """
    body = crowd.bodies[me]
    if body.state >= GONE:
        return
    speed = safe_speed(body.desired_speed, drive.free - body.travelled, rules) if now >= body.start_time - 1e-9 else 0.0
    inertia = rules.mass / dt
    force_x = driving_force(speed * body.heading_x + body.yield_x, body.vx, rules) + inertia * body.vx
    force_y = driving_force(speed * body.heading_y + body.yield_y, body.vy, rules) + inertia * body.vy
    xx, xy, yy, compression = inertia, 0.0, inertia, 0.0
    repulsion_range = FALLOFFS * rules.falloff if rules.repulsion > 0 else 0.0
    for index in range(body.neighbours):
        other = crowd.bodies[crowd.neighbours[me, index]]
        dx, dy, touching = other.x - body.x, other.y - body.y, body.radius + other.radius
        if dx * dx + dy * dy < (touching + repulsion_range) ** 2:
            dx += 1e-9 * (other.id - body.id)  # Two at one point part east and west.
            distance = math.sqrt(dx * dx + dy * dy) + 1e-15
            east, north, overlap = dx / distance, dy / distance, touching - distance
            pressing = drive.repulsion_share * social_repulsion(overlap, rules) + body_force(overlap, rules)
            force_x, force_y = force_x - pressing * east, force_y - pressing * north
            if overlap > 0:
                drag, sliding = sliding_drag(overlap, rules), other.vy * east - other.vx * north
                force_x, force_y = force_x - drag * sliding * north, force_y + drag * sliding * east
                xx, xy, yy = xx + drag * north * north, xy - drag * east * north, yy + drag * east * east
                compression += body_force(overlap, rules)
    count, reach = 0, repulsion_range + top_speed(body) * dt
    if body.state == INSIDE and near_lines(body, reach):
        count = _nearest_walls(body, lines, leads_to, body.clearance + reach, walls)
    for index in range(count):
        east, north, overlap = walls[index, 0], walls[index, 1], body.clearance - walls[index, 2]
        pressing = drive.repulsion_share * social_repulsion(overlap, rules) + body_force(overlap, rules)
        drag = sliding_drag(overlap, rules)
        force_x, force_y = force_x - pressing * east, force_y - pressing * north
        xx, xy, yy = xx + drag * north * north, xy - drag * east * north, yy + drag * east * east
    determinant = xx * yy - xy * xy
    vx, vy = (yy * force_x - xy * force_y) / determinant, (xx * force_y - xy * force_x) / determinant
    share = min(top_speed(body) / (math.sqrt(vx * vx + vy * vy) + 1e-12), 1.0)
    vx, vy = share * vx, share * vy
    for index in range(count):
        room = max(walls[index, 2] - (1 - WALL_GIVE) * body.clearance, 0.0)
        excess = max(vx * walls[index, 0] + vy * walls[index, 1] - 0.5 * room / dt, 0.0)
        vx, vy = vx - excess * walls[index, 0], vy - excess * walls[index, 1]
    drive.vx, drive.vy = vx, vy
    drive.compression += compression
    drive.peak = max(drive.peak, compression)


@kernel
def _nearest_walls(body: Record, lines: Lines, leads_to: LeadsTo, reach: float, walls: NDArray[np.float64]) -> int:
    """Write the unit direction and the metres to each of the nearest walls into `walls`, and return their number.

    One that lies behind the face of a nearer one is left out, so a wall acts once however many pieces it was drawn in.
    """
    cell = bin_of(lines, body.x, body.y)
    for count in range(_MOST_WALLS):
        least = reach
        for member in range(lines.first[cell], lines.first[cell + 1]):
            if lines.nearest[member] > least:
                break
            segment = lines.segments[lines.members[member]]
            dx, dy = offset_to(segment, body.x, body.y)
            is_new = dx * dx + dy * dy < least * least
            for earlier in range(count):
                is_new &= dx * walls[earlier, 0] + dy * walls[earlier, 1] < 0.95 * walls[earlier, 2]
            if is_new and blocks(segment, body, leads_to):
                least = math.sqrt(dx * dx + dy * dy) + 1e-12
                walls[count, 0], walls[count, 1], walls[count, 2] = dx / least, dy / least, least
        if least == reach:
            return count
    return _MOST_WALLS
