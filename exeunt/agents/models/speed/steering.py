"""The speed model's slow half: from a fan of headings, each walker picks the one that gets them on fastest."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.calibration import SpeedRules
from exeunt.agents.models.deadlock import STUCK, hears_a_claim, heed_claims
from exeunt.agents.models.speed.making_room import CLOSE, make_room
from exeunt.agents.models.speed.spacing import LEAST_GAP, ONE, ZERO, deference, obstruction, opposition, share_of_speed
from exeunt.agents.perception.neighbours import MOST_SEEN, Seen, look_around
from exeunt.agents.state.barriers import LeadsTo, blocks, is_seam
from exeunt.agents.state.bins import Bins
from exeunt.agents.state.crowd import GONE, INSIDE, MOST_AHEAD, MOST_NEIGHBOURS, Crowd
from exeunt.agents.state.random_numbers import random_uniform
from exeunt.agents.state.speed_limits import YIELD_SPEED
from exeunt.agents.state.step_context import Clock
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange, single, unsigned
from exeunt.fields.lines import SIGHT, Lines, Record, Records, bin_of, offset_to

Floats = NDArray[np.float32]

_TURNS = np.radians([0, -4, 4, -9, 9, -15, 15, -23, 23, -33, 33, -46, 46, -62, 62, -80])
"""The fan of headings, in radians to the left of the desired direction."""
_COS, _SIN = np.cos(_TURNS).astype(np.float32), np.sin(_TURNS).astype(np.float32)
_HEADINGS = len(_TURNS)

_ONCOMING_WEIGHT = single(3.0)
"""The extra urgency of a person who comes head on, as a multiple of the usual."""
_ONCOMING_SHIFT = single(0.1)
"""Oncoming people are taken to be this many metres further left than they are, so that both dodge to their right."""
_WARY_DRAG = 0.2
"""The share by which the time gap grows for someone who faces oncoming people."""
_LANE_WALL_DRAG = 0.4
"""The share of a wall's drag that is left for someone who keeps to their lane, and so chooses to walk by it."""
_WALL_SIGHT = 0.8
"""Metres within which walls affect the choice of heading."""
_BOUNDARY_LAYER = 0.3
"""Metres from a body's edge within which a wall lengthens its time gap."""
_JITTER = 0.05
"""The greatest random lean."""


class _Workspace(NamedTuple):
    """One thread's scratch arrays. All but `fan` have an entry for each person seen."""

    fan: Floats
    """The greatest urgency on each heading, in 1/m."""
    pressing: Floats
    """The urgency that they would have straight ahead, divided by their distance."""
    deference: Floats
    width: Floats
    """Metres to the side within which they still count as in the way."""
    slack: Floats
    """The gap to them, as a share of what could close before the next decision."""


@parallel_kernel
def steer(
    crowd: Crowd,
    bins: Bins,
    lines: Lines,
    leads_to: LeadsTo,
    rules: SpeedRules,
    clock: Clock,
    reach: float,
    threads: int,
) -> None:
    """Set each body's heading, time gap and neighbours.

    `reach` is the metres from its centre that any body's edge can get before the next decision.
    """
    for thread in prange(threads):
        scratch = np.empty((9, MOST_SEEN), np.float32)
        for chunk in range(CHUNKS_PER_THREAD):
            _steer_chunk(
                rows_of_chunk(crowd, thread, threads, chunk), crowd, bins, lines, leads_to, rules, clock, reach, scratch
            )


@kernel
def _steer_chunk(
    rows: tuple[int, int],
    crowd: Crowd,
    bins: Bins,
    lines: Lines,
    leads_to: LeadsTo,
    rules: SpeedRules,
    clock: Clock,
    reach: float,
    scratch: Floats,
) -> None:
    seen = Seen(scratch[0].view(np.int32), scratch[1], scratch[2], scratch[3])
    work = _Workspace(scratch[4], scratch[5], scratch[6], scratch[7], scratch[8])
    for me in range(rows[0], rows[1]):
        body = crowd.bodies[me]
        if body.state >= GONE:
            continue
        my_reach = max(reach + body.radius + (body.desired_speed + YIELD_SPEED) * clock.interval, CLOSE)
        # In a queue only the nearest can set the speed, so looking further would be wasted work.
        sight = min(CLOSE + 2 * rules.time_gap * math.sqrt(body.vx * body.vx + body.vy * body.vy), SIGHT)
        count = look_around(me, crowd.bodies, bins, lines, leads_to, my_reach, sight, seen)
        body.sees_walkers = body.desired_speed > 0 or not _all_wait(crowd.bodies, seen, count)
        if not body.sees_walkers and not body.steps_aside:
            body.yield_x = body.yield_y = body.wariness = body.ahead_count = body.neighbours = 0
            body.faces_counterflow = False
            continue
        lean = make_room(body, crowd.bodies, seen, count, rules, clock)
        _weigh_people(body, crowd.bodies, seen, count, rules, clock, work)
        wary_drag = _WARY_DRAG * body.wariness * (not body.keeps_lane)
        body.time_gap = rules.time_gap * (1 + wary_drag + rules.bend_drag * min(abs(body.bend), 1.0))
        if body.stair_speed_share > 0:
            body.time_gap /= body.stair_speed_share
        if body.desired_speed > 0:
            if body.state == INSIDE and body.line_distance < _WALL_SIGHT:
                _weigh_walls(body, lines, leads_to, rules, work.fan)
            _choose_heading(body, work.fan, lean, rules, clock)
        if (body.stalled_time > STUCK or hears_a_claim(body, crowd.bodies, seen, count)) and heed_claims(
            body, crowd.bodies, seen, count, clock, 0.0
        ):
            body.heading_x = body.heading_y = 0.0
        _list_neighbours(me, crowd, seen, count, work)


@kernel
def _all_wait(bodies: Records, seen: Seen, count: int) -> bool:
    """Return whether nobody in sight walks or holds a claim. Someone who waits among them has nothing to decide."""
    stirs = False
    for index in range(count):
        other = bodies[unsigned(seen.who[index])]
        stirs |= (other.desired_speed > 0) | (other.claim < math.inf)
    return not stirs


@kernel
def _weigh_people(
    body: Record, bodies: Records, seen: Seen, count: int, rules: SpeedRules, clock: Clock, work: _Workspace
) -> None:
    """Fill `work` with each heading's urgency, and the entries for the people seen."""
    for heading in range(_HEADINGS):
        work.fan[heading] = 0
    sway = single(rules.sway)
    interval = single(clock.interval)
    desired_dx = body.desired_dx
    desired_dy = body.desired_dy
    for index in range(count):
        other = bodies[unsigned(seen.who[index])]
        dx, dy, distance = seen.dx[index], seen.dy[index], seen.distance[index]
        touching, opposed = body.radius + other.radius, opposition(body, other)
        share, width = deference(body, other, opposed, rules), touching + sway * (ONE - opposed)
        pressing = share / (distance * max(distance - touching, LEAST_GAP))
        work.pressing[index], work.deference[index], work.width[index] = pressing, share, width
        work.slack[index] = (distance - touching) / (
            (body.desired_speed + other.desired_speed + YIELD_SPEED + YIELD_SPEED) * interval
        )
        ahead, aside = dx * desired_dx + dy * desired_dy, dy * desired_dx - dx * desired_dy + _ONCOMING_SHIFT * opposed
        _block_fan(work.fan, ahead, aside, width, pressing * (ONE + _ONCOMING_WEIGHT * opposed))


@kernel
def _weigh_walls(body: Record, lines: Lines, leads_to: LeadsTo, rules: SpeedRules, fan: Floats) -> None:
    """Add the near walls to the fan, and lengthen the body's time gap within their boundary layer."""
    least_gap = _BOUNDARY_LAYER
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > _WALL_SIGHT:
            break
        segment = lines.segments[lines.members[member]]
        dx, dy = offset_to(segment, body.x, body.y)
        distance = math.sqrt(dx * dx + dy * dy) + 1e-9
        if distance < _WALL_SIGHT and blocks(segment, body, leads_to):
            ahead, aside = dx * body.desired_dx + dy * body.desired_dy, dy * body.desired_dx - dx * body.desired_dy
            gap = max(distance - body.clearance, LEAST_GAP)
            least_gap = least_gap if is_seam(segment) else min(least_gap, gap)
            pressing = rules.wall_gap / (rules.time_gap * distance * gap)
            # Someone who is stuck follows their field, and slides along the walls.
            _block_fan(fan, ahead, aside, body.clearance + rules.wall_sway, pressing * (body.stalled_time < 2 * STUCK))
    body.time_gap *= 1 + rules.wall_drag * (_LANE_WALL_DRAG if body.keeps_lane else 1.0) * (
        1 - least_gap / _BOUNDARY_LAYER
    )


@kernel
def _block_fan(fan: Floats, ahead: float, aside: float, width: float, pressing: float) -> None:
    """Add one obstacle to all headings at once, in single precision so that they fit vector registers."""
    forward_x, forward_y = single(ahead * pressing), single(aside * pressing)
    across_x, across_y = single(ahead / width), single(aside / width)
    for heading in range(_HEADINGS):
        forward = forward_x * _COS[heading] + forward_y * _SIN[heading]
        urgency = forward * obstruction(across_y * _COS[heading] - across_x * _SIN[heading])
        # A plain maximum would compile to a masked store, which some processors take dozens of cycles over.
        gain = urgency - fan[heading]
        fan[heading] += gain if gain > 0 else ZERO


@kernel
def _choose_heading(body: Record, fan: Floats, lean: float, rules: SpeedRules, clock: Clock) -> None:
    """Set the heading that best combines speed along the route, the lean and little turning. Overwrites `fan`."""
    last_ahead = body.heading_x * body.desired_dx + body.heading_y * body.desired_dy
    last_aside = body.heading_y * body.desired_dx - body.heading_x * body.desired_dy
    if last_ahead <= 0:
        last_ahead, last_aside = ONE, ZERO
    stride, rest_gap, turning = body.desired_speed * body.time_gap, single(rules.rest_gap), single(rules.turning)
    # Whoever is hindered has a slight random lean to one side, which breaks the symmetry of a stand-off.
    jitter = _JITTER * (2 * random_uniform(clock.seed, body.id, clock.decision, 1) - 1) * min(fan[0] * stride, ONE)
    leaning = single(lean + jitter)
    for heading in range(_HEADINGS):
        turn = ONE - (_COS[heading] * last_ahead + _SIN[heading] * last_aside)
        worth = (_COS[heading] + leaning * _SIN[heading]) / (ONE + turning * turn)
        fan[heading] = share_of_speed(fan[heading], stride, rest_gap) * worth - single(_SIN[heading] > body.most_left)
    best, most = 0, fan[0]
    for heading in range(1, _HEADINGS):
        best += (heading - best) * (fan[heading] > most)
        most = max(most, fan[heading])
    body.heading_x = _COS[best] * body.desired_dx - _SIN[best] * body.desired_dy
    body.heading_y = _COS[best] * body.desired_dy + _SIN[best] * body.desired_dx


@kernel
def _list_neighbours(me: int, crowd: Crowd, seen: Seen, count: int, work: _Workspace) -> None:
    """List the people ahead who may set this body's speed before the next decision, and those it could touch."""
    body, heading_x, heading_y = crowd.bodies[me], crowd.bodies[me].heading_x, crowd.bodies[me].heading_y
    urgencies, most_urgent = work.pressing, ZERO
    for index in range(count):
        dx, dy = seen.dx[index], seen.dy[index]
        ahead, aside = dx * heading_x + dy * heading_y, dy * heading_x - dx * heading_y
        urgencies[index] *= ahead * obstruction(aside / work.width[index])
        most_urgent = max(most_urgent, urgencies[index])
    ahead_count = 0
    for index in range(count):
        person_ahead = crowd.people_ahead[unsigned(me), unsigned(ahead_count)]
        person_ahead.row = seen.who[index]
        person_ahead.deference = work.deference[index]
        person_ahead.width = work.width[index]
        ahead_count += (urgencies[index] > single(0.5) * most_urgent) & (ahead_count < MOST_AHEAD - 1)
    body.ahead_count = ahead_count
    # In a running crush more may be in reach than the list holds. The nearest shield the body from the rest.
    neighbours, most_slack = MOST_NEIGHBOURS - 1, 1.0
    while neighbours == MOST_NEIGHBOURS - 1 and most_slack > 1e-3:
        neighbours = 0
        for index in range(count):
            crowd.neighbours[unsigned(me), unsigned(neighbours)] = seen.who[index]
            neighbours += (work.slack[index] < most_slack) & (neighbours < MOST_NEIGHBOURS - 1)
        most_slack *= 0.7
    body.neighbours = neighbours
