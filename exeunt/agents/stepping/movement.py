"""The end of every step, whatever the movement model: confine to walls, note the gates crossed, and move."""

import math

from exeunt.agents.state.barriers import LeadsTo, aims_at, awaits_turn, blocks, is_seam, takes_turns
from exeunt.agents.state.crowd import INSIDE, LEAVING, NOWHERE, Crowd
from exeunt.agents.state.step_context import Clock
from exeunt.compiling import kernel
from exeunt.fields.lines import WALL, Lines, Record, bin_of, crossing_share, leftness, normal_across, offset_to

_SHORT_OF_THE_LINE = 0.005
"""Metres before a turnstile's line at which a body's centre stops to wait for its turn."""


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
        _confine(body, lines, leads_to, clock.dt, now, step, (1 - give) * body.clearance)
        _cross_gates(me, crowd, lines, leads_to, clock.dt, now, step)
    body.x += body.vx * clock.dt
    body.y += body.vy * clock.dt
    body.travelled += step


@kernel
def near_lines(body: Record, reach: float) -> bool:
    """Return whether a wall or gate may be within `reach` metres of the body's edge. If not, walls can be skipped."""
    return bool(body.line_distance - body.travelled < body.clearance + reach)


@kernel
def _confine(body: Record, lines: Lines, leads_to: LeadsTo, dt: float, now: float, step: float, least: float) -> None:
    """Cut the step short where it would take the body's centre within `least` of a wall, or out of turn."""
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
        if awaits_turn(segment, body, leads_to, now):
            reached = crossing_share(segment, body.x, body.y, body.vx * dt, body.vy * dt)
            if reached >= 0:
                share = min(share, max(reached - _SHORT_OF_THE_LINE / step, 0.0))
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
        took_turn = takes_turns(segment, body, leads_to)
        if took_turn:
            body.turn_gate = NOWHERE
        # Of a door or counting line only the first crossing counts, so jostling on it uses up no slots.
        is_repeat = not (took_turn or segment.is_exit or segment.on_edge) and _has_crossed(me, crowd, segment.gate)
        if not is_repeat and body.crossings < crowd.crossings.shape[1]:
            crossing = crowd.crossings[me, body.crossings]
            crossing.id, crossing.gate, crossing.time = body.id, segment.gate, now + share * dt
            crossing.to_side = -1 if leftness(segment, body.x, body.y) >= 0 else 1
            crossing.took_turn = took_turn
            body.crossings += 1
        if is_seam(segment):
            body.seam = segment.gate
        if body.state == INSIDE and segment.is_exit and aims_at(segment, body, leads_to):
            body.state, body.exit, body.exit_time = LEAVING, segment.gate, now + share * dt
            body.desired_dx, body.desired_dy = normal_across(segment, body.x, body.y)


@kernel
def _has_crossed(me: int, crowd: Crowd, gate: int) -> bool:
    """Return whether body `me` has crossed this gate since the last count."""
    has_crossed = False
    for slot in range(crowd.bodies[me].crossings):
        has_crossed |= crowd.crossings[me, slot].gate == gate
    return has_crossed
