"""Routing's proposal to each body: a direction from its escape field, and a pace."""

import math

from exeunt.agents.crowd import GONE, INSIDE, LEAVING
from exeunt.agents.spacing import PATIENCE
from exeunt.agents.world import Clock, Takes, aims_at, blocks
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import SIGHT, Lines, Record, Records, bin_of, offset_to, share_along
from exeunt.fields.sampling import Fields, way_out

RUN_OUT = 1.5
"""Bodies go on this far beyond an exit, in metres. Removing them on the line would inflate its flow."""
_LONGEST_RUN_OUT = 5.0
_PROGRESS = 0.1
_CALM = 0.1
_FIRST_TURN = 3.0
_FAR = 1e5
_DECISIONS_PER_LOOK = 5
_LOOK_STEPS, _LOOK_STEP = 14, 0.5


@parallel_kernel
def propose_intent(bodies: Records, lines: Lines, fields: Fields, takes: Takes, clock: Clock) -> None:
    for index in prange(len(bodies)):
        _propose(bodies[index], lines, fields, takes, clock)


@kernel
def _propose(body: Record, lines: Lines, fields: Fields, takes: Takes, clock: Clock) -> None:
    if body.state == LEAVING:
        body.remaining = min(body.remaining, 0.0) - body.travelled
        body.line_distance = body.stalled = body.bend = 0.0
        if body.remaining < -RUN_OUT or clock.now > body.exit_time + _LONGEST_RUN_OUT:
            body.state = GONE
    elif body.state == INSIDE:
        _follow_field(body, lines, fields, takes)
        walks = body.remaining < math.inf and body.start < clock.now + clock.interval - 1e-9
        body.pace = body.speed if walks else 0.0
        if walks and (clock.decision + body.id) % _DECISIONS_PER_LOOK == 0:
            body.bend = _bend_ahead(body, lines, fields, takes)
        if body.closest == math.inf:  # their field has changed, which is neither progress nor a setback
            body.closest = body.remaining
        if not walks or body.remaining < body.closest - _PROGRESS:
            body.closest, body.stalled = body.remaining, 0.0
        else:
            body.stalled += clock.interval
    body.travelled = 0.0
    _rank(body, clock)


@kernel
def _rank(body: Record, clock: Clock) -> None:
    """Walkers go first, and among them whoever is nearer their exit, unless a stream has held the other up for long.

    Turns between two streams double in length, so that one of them gets through in the end, however long the passage.
    """
    body.was_wary = body.wary if body.wary > 1e-3 else 0.0
    body.claim, body.relays, body.next_claim = body.next_claim, body.next_relays, math.inf
    if body.wary < _CALM:
        body.grievance = 0.0
    elif body.confronted and body.stalled > PATIENCE:
        body.grievance += clock.interval
    turns = math.floor(math.log2(1 + body.grievance / _FIRST_TURN)) if body.grievance > 0 else 0
    body.rank = body.remaining - turns * _FAR if body.pace > 0 else min(body.remaining, _FAR) + _FAR
    body.rank += 1e-9 * body.id


@kernel
def _follow_field(body: Record, lines: Lines, fields: Fields, takes: Takes) -> None:
    x, y = body.x, body.y
    line_distance, overlap, exit_distance = SIGHT, 0.0, 0.0 + body.clearance
    exit_x = exit_y = 0.0
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > max(line_distance, body.clearance):
            break
        segment = lines.segments[lines.members[member]]
        dx, dy = offset_to(segment, body.x, body.y)
        distance = math.sqrt(dx * dx + dy * dy) + 1e-12
        line_distance = min(line_distance, distance)
        if body.clearance - distance > overlap and blocks(segment, body, takes):
            # Placed against a wall, or caught by a closing door: read the field on their own side of it.
            overlap = body.clearance - distance
            x, y = body.x - overlap * dx / distance, body.y - overlap * dy / distance
        elif (
            distance < exit_distance and aims_at(segment, body, takes) and 0 < share_along(segment, body.x, body.y) < 1
        ):
            exit_distance = distance
            exit_x, exit_y = normal_across(segment, body.x, body.y)
    body.line_distance = line_distance
    body.remaining, body.goal_x, body.goal_y = way_out(fields, body.way, x, y)
    if exit_distance < body.clearance:
        # The field ends on this line, so it is blurred here.
        body.remaining, body.goal_x, body.goal_y = exit_distance, exit_x, exit_y
    body.remaining += body.onward


@kernel
def _bend_ahead(body: Record, lines: Lines, fields: Fields, takes: Takes) -> float:
    """The turns of the next few metres of the route, the nearer weighing more."""
    x, y, east, north = body.x, body.y, 0.0 + body.goal_x, 0.0 + body.goal_y
    bend, remaining = 0.0, 0.0 + body.remaining - body.onward
    for step in range(_LOOK_STEPS):
        if remaining < _LOOK_STEP + body.clearance:
            further = 0.0
            next_east, next_north = _through_target(body, lines, takes, x, y)
        else:
            x, y = x + _LOOK_STEP * east, y + _LOOK_STEP * north
            further, next_east, next_north = way_out(fields, body.way, x, y)
        if not remaining - 2 * _LOOK_STEP - body.clearance < further < remaining:
            break
        bend += (east * next_north - north * next_east) * (1 - step / _LOOK_STEPS)
        remaining, east, north = further, next_east, next_north
    return min(max(bend, -1.0), 1.0)


@kernel
def _through_target(body: Record, lines: Lines, takes: Takes, x: float, y: float) -> tuple[float, float]:
    """The direction across the line that the body's field ends on, near this point."""
    cell = bin_of(lines, x, y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        segment = lines.segments[lines.members[member]]
        if aims_at(segment, body, takes):
            return normal_across(segment, x, y)
    return 0.0, 0.0


@kernel
def normal_across(segment: Record, x: float, y: float) -> tuple[float, float]:
    """The unit direction that leads straight across a segment from this point's side."""
    on_left = segment.dx * (y - segment.y) >= segment.dy * (x - segment.x)
    scale = math.sqrt(segment.inverse_square) * (1.0 if on_left else -1.0)
    return segment.dy * scale, -segment.dx * scale
