"""The speed model's fast half: each step's velocity, from the gaps as they are now."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.calibration import SpeedRules
from exeunt.agents.models.speed.spacing import LEAST_GAP, ZERO, obstruction, share_of_speed
from exeunt.agents.state.barriers import LeadsTo, blocks
from exeunt.agents.state.crowd import GONE, INSIDE, MOST_NEIGHBOURS, Crowd
from exeunt.agents.state.speed_limits import CONTACT_TIME
from exeunt.agents.state.step_context import Clock
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.agents.stepping.movement import advance, near_lines
from exeunt.agents.stepping.stair_seams import move_ghosts
from exeunt.compiling import kernel, parallel_kernel, prange, single, unsigned
from exeunt.fields.lines import Lines, Record, bin_of, offset_to

Limits = NDArray[np.float64]
"""A row for each person or wall within reach: the unit direction to it, and the most m/s allowed in that direction."""

_MOST_LIMITS = MOST_NEIGHBOURS + 32


@parallel_kernel
def walk(
    crowd: Crowd,
    ghosts: NDArray[np.int32],
    lines: Lines,
    leads_to: LeadsTo,
    rules: SpeedRules,
    clock: Clock,
    steps: int,
    threads: int,
) -> None:
    """Take `steps` time steps. All velocities are found before anyone moves, so the order of bodies is immaterial."""
    for step in range(steps):
        now = clock.now + step * clock.dt
        for thread in prange(threads):
            limits = np.empty((_MOST_LIMITS, 3))
            for chunk in range(CHUNKS_PER_THREAD):
                first, last = rows_of_chunk(crowd, thread, threads, chunk)
                for me in range(first, last):
                    _set_velocity(unsigned(me), crowd, lines, leads_to, rules, now, clock.dt, limits)
        for thread in prange(threads):
            for chunk in range(CHUNKS_PER_THREAD):
                first, last = rows_of_chunk(crowd, thread, threads, chunk)
                for me in range(first, last):
                    advance(unsigned(me), crowd, lines, leads_to, clock, now, 0.0)
        move_ghosts(crowd, ghosts, lines)


@kernel
def _set_velocity(
    me: int, crowd: Crowd, lines: Lines, leads_to: LeadsTo, rules: SpeedRules, now: float, dt: float, limits: Limits
) -> None:
    body = crowd.bodies[me]
    desired_speed = body.desired_speed if now >= body.start_time - 1e-9 else 0.0
    if body.state >= GONE or (desired_speed == 0 and body.yield_x == 0 and body.yield_y == 0):
        body.vx = body.vy = 0.0
        return
    share = share_of_speed(_urgency_ahead(me, crowd), single(desired_speed) * body.time_gap, single(rules.rest_gap))
    body.slowdown = max(1 - share, body.slowdown - dt / rules.recovery)
    speed = desired_speed * (1 - body.slowdown)
    vx, vy = speed * body.heading_x + body.yield_x, speed * body.heading_y + body.yield_y
    fastest = math.sqrt(vx * vx + vy * vy)
    most = max(desired_speed, body.speed)
    if fastest > most:
        vx, vy = vx * most / fastest, vy * most / fastest
    by_a_wall = body.state == INSIDE and near_lines(body, fastest * CONTACT_TIME)
    if not by_a_wall and _is_clear(me, crowd, vx, vy):
        body.vx, body.vy = vx, vy
        return
    count = _limits_from_people(me, crowd, fastest, limits)
    if by_a_wall:
        count = _limits_from_walls(body, lines, leads_to, fastest, limits, count)
    body.vx, body.vy = _slide(vx, vy, limits, count)


@kernel
def _urgency_ahead(me: int, crowd: Crowd) -> float:
    """Return the greatest urgency of the people ahead, in 1/m.

    Urgency is how fast a gap closes per metre walked, relative to its size: 1 / gap for someone dead ahead.
    """
    body = crowd.bodies[me]
    most = ZERO
    for index in range(body.ahead_count):
        person_ahead = crowd.people_ahead[me, index]
        other = crowd.bodies[person_ahead.row]
        dx, dy = single(other.x - body.x), single(other.y - body.y)
        ahead, aside = dx * body.heading_x + dy * body.heading_y, dy * body.heading_x - dx * body.heading_y
        distance = np.sqrt(dx * dx + dy * dy) + single(1e-9)
        pressing = person_ahead.deference / (distance * max(distance - body.radius - other.radius, LEAST_GAP))
        most = max(most, ahead * pressing * obstruction(aside / person_ahead.width))
    return most


@kernel
def _is_clear(me: int, crowd: Crowd, vx: float, vy: float) -> bool:
    """Return whether this velocity keeps every neighbour's limit, as it mostly does. It takes no root or branch."""
    body = crowd.bodies[me]
    clear = True
    for index in range(body.neighbours):
        other = crowd.bodies[crowd.neighbours[me, index]]
        dx, dy = other.x - body.x, other.y - body.y
        square = dx * dx + dy * dy
        closing = (vx * dx + vy * dy) * CONTACT_TIME
        room = square - closing
        clear &= (closing <= 0) | ((room > 0) & (room * room >= square * (body.radius + other.radius) ** 2))
    return clear


@kernel
def _limits_from_people(me: int, crowd: Crowd, fastest: float, limits: Limits) -> int:
    """Write a limit for each neighbour within reach at `fastest` m/s, and return their number."""
    body = crowd.bodies[me]
    count = 0
    for index in range(body.neighbours):
        other = crowd.bodies[crowd.neighbours[me, index]]
        dx, dy = other.x - body.x, other.y - body.y
        square, touching = dx * dx + dy * dy, body.radius + other.radius
        if 1e-12 < square < (touching + fastest * CONTACT_TIME) ** 2:
            count = _add_limit(limits, count, dx, dy, touching)
    return count


@kernel
def _limits_from_walls(
    body: Record, lines: Lines, leads_to: LeadsTo, fastest: float, limits: Limits, count: int
) -> int:
    """Append a limit for each wall within reach at `fastest` m/s, and return the new count."""
    reach = body.clearance + fastest * CONTACT_TIME
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > reach or count == _MOST_LIMITS:
            break
        segment = lines.segments[lines.members[member]]
        dx, dy = offset_to(segment, body.x, body.y)
        if 1e-24 < dx * dx + dy * dy < reach * reach and blocks(segment, body, leads_to):
            count = _add_limit(limits, count, dx, dy, body.clearance)
    return count


@kernel
def _add_limit(limits: Limits, count: int, dx: float, dy: float, touching: float) -> int:
    distance = math.sqrt(dx * dx + dy * dy)
    limits[count, 0], limits[count, 1] = dx / distance, dy / distance
    limits[count, 2] = max(distance - touching, 0.0) / CONTACT_TIME
    return count + 1


@kernel
def _slide(vx: float, vy: float, limits: Limits, count: int) -> tuple[float, float]:
    """Return the velocity nearest to (vx, vy) that keeps every limit. Standing still always does, so there is one.

    Limits are taken one by one; where the best so far breaks one, the new best lies on that limit's line.
    """
    best_x, best_y = vx, vy
    for index in range(count):
        nx, ny, most = limits[index, 0], limits[index, 1], limits[index, 2]
        if best_x * nx + best_y * ny > most + 1e-9:
            low, high = -math.inf, math.inf
            for earlier in range(index):
                slope = nx * limits[earlier, 1] - ny * limits[earlier, 0]
                room = limits[earlier, 2] - most * (nx * limits[earlier, 0] + ny * limits[earlier, 1])
                if slope > 1e-9:
                    high = min(high, room / slope)
                elif slope < -1e-9:
                    low = max(low, room / slope)
            if low > high:
                return 0.0, 0.0
            along = min(max(vy * nx - vx * ny, low), high)
            best_x, best_y = most * nx - along * ny, most * ny + along * nx
    return best_x, best_y
