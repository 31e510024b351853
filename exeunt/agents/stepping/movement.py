"""The end of every step, whatever the movement model: confine to walls, note the gates crossed, and move."""

import math

from exeunt.agents.state.barriers import LeadsTo, aims_at, blocks, is_seam
from exeunt.agents.state.crowd import INSIDE, LEAVING, MOST_CROSSINGS, Crowd
from exeunt.agents.state.step_context import Clock
from exeunt.compiling import kernel
from exeunt.fields.lines import WALL, Lines, Record, bin_of, crossing_share, leftness, normal_across, offset_to


@kernel
def advance(me: int, crowd: Crowd, lines: Lines, leads_to: LeadsTo, clock: Clock, now: float, give: float) -> None:
    """Move body `me` by its velocity for the time step that starts at `now`, stopping at walls and noting gates.

    `give` is the share of its clearance by which a body can be pressed into a wall.
    """
    body = crowd.bodies[me]
    step = math.sqrt(body.vx * body.vx + body.vy * body.vy) * clock.dt
    if step == 0:
        return
    if body.state == INSIDE and near_lines(body, step):
        _confine(body, lines, leads_to, clock.dt, step, (1 - give) * body.clearance)
        _cross_gates(me, crowd, lines, leads_to, clock.dt, now, step)
    body.x += body.vx * clock.dt
    body.y += body.vy * clock.dt
    body.travelled += step


@kernel
def near_lines(body: Record, reach: float) -> bool:
    """Return whether a wall or gate may be within `reach` metres of the body's edge. If not, walls can be skipped."""
    return bool(body.line_distance - body.travelled < body.clearance + reach)


@kernel
def _confine(body: Record, lines: Lines, leads_to: LeadsTo, dt: float, step: float, least: float) -> None:
    """Cut the step short where it would take the body's centre within `least` of a wall."""
    share = 1.0
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > body.clearance + step:
            break
        segment = lines.segments[lines.members[member]]
        dx, dy = offset_to(segment, body.x, body.y)
        square = dx * dx + dy * dy
        if square < (body.clearance + step) ** 2 and blocks(segment, body, leads_to):
            distance = math.sqrt(square) + 1e-12
            approach = (body.vx * dx + body.vy * dy) * dt / distance
            if approach > 1e-9:
                share = min(share, max(distance - least, 0.0) / approach)
    body.vx *= share
    body.vy *= share


@kernel
def _cross_gates(me: int, crowd: Crowd, lines: Lines, leads_to: LeadsTo, dt: float, now: float, step: float) -> None:
    """Record the gates that this step crosses, and mark the body as leaving if one is its exit."""
    body = crowd.bodies[me]
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > step:
            break
        segment = lines.segments[lines.members[member]]
        if segment.gate == WALL:
            continue
        share = crossing_share(segment, body.x, body.y, body.vx * dt, body.vy * dt)
        if share < 0:
            continue
        if body.crossings < MOST_CROSSINGS:
            crossing = crowd.crossings[me, body.crossings]
            crossing.id, crossing.gate, crossing.time = body.id, segment.gate, now + share * dt
            crossing.to_side = -1 if leftness(segment, body.x, body.y) >= 0 else 1
            body.crossings += 1
        if is_seam(segment):
            body.seam = segment.gate
        if body.state == INSIDE and segment.is_exit and aims_at(segment, body, leads_to):
            body.state, body.exit, body.exit_time = LEAVING, segment.gate, now + share * dt
            body.desired_dx, body.desired_dy = normal_across(segment, body.x, body.y)
