"""The intent that routing proposes for each body: a desired direction from its escape field, and a desired speed."""

import math

from exeunt.agents.routing.bends import bend_ahead
from exeunt.agents.state.barriers import LeadsTo, aims_at, blocks, is_seam
from exeunt.agents.state.crowd import GONE, INSIDE, LEAVING
from exeunt.agents.state.speed_limits import PATIENCE
from exeunt.agents.state.step_context import Clock
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import SIGHT, Lines, Record, Records, bin_of, normal_across, offset_to, share_along
from exeunt.fields.sampling import Fields, sample_field

_LONGEST_RUN_OUT = 5.0
"""Seconds after leaving at which a body is removed, however far it has got."""
_PROGRESS = 0.1
"""Metres that someone must gain for it to count as progress."""
_LEAST_WARINESS = 0.1
"""Below this wariness, someone is no longer up against another stream."""
_FIRST_TURN_TIME = 3.0
"""Seconds for which a stream is held up before it first takes priority."""
LAST_IN_RANK = 1e5
"""What is added to the rank of someone who waits."""
_DECISIONS_PER_BEND_CHECK = 5
_REFUGE, _FULL_REFUGE = 0.3, 3.0
"""Metres from a refuge at which someone has reached it: while still making progress, and when held up."""


@parallel_kernel
def propose_intent(
    bodies: Records, lines: Lines, fields: Fields, leads_to: LeadsTo, clock: Clock, run_out: float
) -> None:
    """Set each body's desired direction and speed, distance left, bend and rank for this decision.

    Bodies go on `run_out` metres beyond an exit. Removing them on the line would inflate its flow.
    """
    for index in prange(len(bodies)):
        _propose(bodies[index], lines, fields, leads_to, clock, run_out)


@kernel
def _propose(body: Record, lines: Lines, fields: Fields, leads_to: LeadsTo, clock: Clock, run_out: float) -> None:
    if body.state == LEAVING:
        body.distance_left = min(body.distance_left, 0.0) - body.travelled
        body.line_distance = body.stalled_time = body.bend = 0.0
        if body.distance_left < -run_out or clock.now > body.exit_time + _LONGEST_RUN_OUT:
            body.state = GONE
    elif body.state == INSIDE:
        # For someone who is off their route, progress is what they gain in the direction that they want.
        gained = (
            body.least_distance
            - body.distance_left
            + (body.vx * body.desired_dx + body.vy * body.desired_dy) * clock.interval
        )
        _follow_field(body, lines, fields, leads_to)
        if body.off_route:
            body.least_distance = body.distance_left + gained if abs(gained) < math.inf else math.inf
        if body.seeks_refuge and body.distance_left < (_REFUGE if body.stalled_time < PATIENCE else _FULL_REFUGE):
            body.at_refuge = True
        walks = (
            body.distance_left < math.inf and body.start_time < clock.now + clock.interval - 1e-9 and not body.at_refuge
        )
        body.speed = body.speed_level
        if body.stair_speed_share > 0:  # Every strip descends to the east.
            body.speed = body.stair_speed_share * (body.speed_down if body.desired_dx > 0 else body.speed_up)
        body.desired_speed = body.speed if walks else 0.0
        if walks and (clock.decision + body.id) % _DECISIONS_PER_BEND_CHECK == 0:
            body.bend = bend_ahead(body, lines, fields, leads_to)
        if body.least_distance == math.inf:  # their field has changed, which is neither progress nor a setback
            body.least_distance = body.distance_left
        if not walks or body.distance_left < body.least_distance - _PROGRESS:
            body.least_distance, body.stalled_time = body.distance_left, 0.0
        else:
            body.stalled_time += clock.interval
    body.travelled, body.off_route = 0.0, False
    _rank(body, clock)


@kernel
def _rank(body: Record, clock: Clock) -> None:
    """Set the body's rank, which decides who goes first, and take up the claim made on it.

    Walkers go first, and among them whoever is nearer their exit, unless a stream has held the other up for long. Turns
    between two streams double in length, so that one of them gets through in the end, however long the corridor.
    """
    body.last_wariness = body.wariness if body.wariness > 1e-3 else 0.0
    body.claim, body.claim_hops, body.next_claim = body.next_claim, body.next_claim_hops, math.inf
    if body.wariness < _LEAST_WARINESS:
        body.opposed_time = 0.0
    elif body.faces_counterflow and body.stalled_time > PATIENCE:
        body.opposed_time += clock.interval
    turns = math.floor(math.log2(1 + body.opposed_time / _FIRST_TURN_TIME)) if body.opposed_time > 0 else 0
    # Those who come back from a blocked way are let out of it, or nobody could move.
    turns += body.has_turned_back
    body.rank = (
        body.distance_left - turns * LAST_IN_RANK
        if body.desired_speed > 0
        else min(body.distance_left, LAST_IN_RANK) + LAST_IN_RANK
    )
    body.rank += 1e-9 * body.id


@kernel
def _direction_through(body: Record, segment: Record) -> tuple[float, float]:
    """Return the unit direction across a nearby line, turned inwards where the body would touch one of its ends."""
    share, margin = share_along(segment, body.x, body.y), min(body.clearance * math.sqrt(segment.inverse_square), 0.5)
    inwards = (min(max(share, margin), 1 - margin) - share) / body.clearance
    east, north = normal_across(segment, body.x, body.y)
    east, north = east + inwards * segment.dx, north + inwards * segment.dy
    return east / math.hypot(east, north), north / math.hypot(east, north)


@kernel
def _follow_field(body: Record, lines: Lines, fields: Fields, leads_to: LeadsTo) -> None:
    """Set the body's desired direction and distance left from its field, and its distance to the nearest line."""
    x, y = body.x, body.y
    line_distance, overlap, exit_distance = SIGHT, 0.0, 0.0 + body.clearance
    exit_x = exit_y = off_x = off_y = 0.0
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > max(line_distance, body.clearance):
            break
        segment = lines.segments[lines.members[member]]
        dx, dy = offset_to(segment, body.x, body.y)
        distance = math.sqrt(dx * dx + dy * dy) + 1e-12
        line_distance = min(line_distance, distance)
        if distance < 0.9 * body.clearance and is_seam(segment) and blocks(segment, body, leads_to):
            off_x, off_y = -dx / distance, -dy / distance
        if body.clearance - distance > overlap and blocks(segment, body, leads_to):
            # Placed against a wall, or caught by a closing door: read the field on their own side of it.
            overlap = body.clearance - distance
            x, y = body.x - overlap * dx / distance, body.y - overlap * dy / distance
        elif (
            distance < exit_distance
            and aims_at(segment, body, leads_to)
            and 0 < share_along(segment, body.x, body.y) < 1
        ):
            exit_distance = distance
            exit_x, exit_y = _direction_through(body, segment)
    body.line_distance = line_distance
    body.distance_left, body.desired_dx, body.desired_dy = sample_field(fields, body.field_id, x, y)
    if off_x != 0 or off_y != 0:
        # Just across a seam, and still between its posts: step clear of them before turning.
        body.desired_dx, body.desired_dy = off_x, off_y
    if exit_distance < body.clearance:
        # The field ends on this line, so it is blurred here.
        body.distance_left, body.desired_dx, body.desired_dy = exit_distance, exit_x, exit_y
    body.distance_left += body.distance_beyond
