"""The speed model's slow half: each walker picks the heading that gets them on fastest, and who gives way.

The loops over neighbours use `&`, `|` and arithmetic where `if` would read better: a crowd makes such branches
unpredictable, and wrong guesses would take most of the time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.bins import Bins
from exeunt.agents.calibration import SpeedRules
from exeunt.agents.chance import chance
from exeunt.agents.crowd import GONE, INSIDE, MOST_LEADERS, MOST_NEIGHBOURS, Crowd
from exeunt.agents.perception import MOST_SEEN, Seen, look_around
from exeunt.agents.spacing import (
    LEAST_GAP,
    PATIENCE,
    PERSONAL_GAP,
    YIELD_SPEED,
    deference,
    goes_first,
    in_the_way,
    share_of_pace,
)
from exeunt.agents.world import Clock, Takes, blocks, share_of
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import SIGHT, Lines, Record, Records, bin_of, offset_to

Floats = NDArray[np.float32]

_TURNS = np.radians([0, -4, 4, -9, 9, -15, 15, -23, 23, -33, 33, -46, 46, -62, 62, -80])
_COS, _SIN = np.cos(_TURNS).astype(np.float32), np.sin(_TURNS).astype(np.float32)
_HEADINGS = len(_TURNS)
_ZERO, _ONE = np.float32(0), np.float32(1)

_KEEP_RIGHT = 0.1
"""Oncoming people are taken to be this many metres further left than they are."""
_QUEUE_SIGHT = 1.0
_WALL_SIGHT = 0.8
_WHIM = 0.05


class _Notes(NamedTuple):
    """One thread's working space. All but `fan` have an entry for each person seen."""

    fan: Floats
    """The greatest urgency on each heading considered."""
    pressing: Floats
    """The urgency that they would have straight ahead, divided by their distance."""
    width: Floats
    """How far to the side they still count as in the way."""
    slack: Floats
    """The gap to them, as a share of what could close before the next decision."""


@parallel_kernel
def steer(
    crowd: Crowd, bins: Bins, lines: Lines, takes: Takes, rules: SpeedRules, clock: Clock, reach: float, threads: int
) -> None:
    """Set every body's heading, yielding velocity and neighbours. `reach` is how far from its centre any body's edge can get."""
    for thread in prange(threads):
        _steer_share(
            thread, threads, crowd, bins, lines, takes, rules, clock, reach, np.empty((8, MOST_SEEN), np.float32)
        )


@kernel
def _steer_share(
    thread: int,
    threads: int,
    crowd: Crowd,
    bins: Bins,
    lines: Lines,
    takes: Takes,
    rules: SpeedRules,
    clock: Clock,
    reach: float,
    space: Floats,
) -> None:
    seen = Seen(space[0].view(np.int32), space[1], space[2], space[3])
    notes = _Notes(space[4], space[5], space[6], space[7])
    first, last = share_of(crowd, thread, threads)
    for me in range(first, last):
        body = crowd.bodies[me]
        if body.state == GONE:
            continue
        my_reach = reach + body.radius + (body.pace + YIELD_SPEED) * clock.interval
        # In a queue only the nearest can set the speed, so looking further would be wasted work.
        sight = min(_QUEUE_SIGHT + 2 * rules.time_gap * math.sqrt(body.vx * body.vx + body.vy * body.vy), SIGHT)
        count = look_around(me, crowd.bodies, bins, lines, takes, my_reach, sight, seen)
        _weigh_people(body, crowd.bodies, seen, count, rules, clock, notes)
        if body.pace > 0:
            if body.state == INSIDE and body.line_distance < _WALL_SIGHT:
                _weigh_walls(body, lines, takes, rules, notes.fan)
            _choose_heading(body, notes.fan, rules, clock)
        _list_neighbours(me, crowd, seen, count, notes)


@kernel
def _weigh_people(
    body: Record, bodies: Records, seen: Seen, count: int, rules: SpeedRules, clock: Clock, notes: _Notes
) -> None:
    """Fill in the notes, and step back from anyone too close who goes first."""
    for heading in range(_HEADINGS):
        notes.fan[heading] = 0
    back_x = back_y = _ZERO
    sway, interval, goal_x, goal_y = np.float32(rules.sway), np.float32(clock.interval), body.goal_x, body.goal_y
    for index in range(count):
        other = bodies[seen.who[index]]
        dx, dy, distance = seen.dx[index], seen.dy[index], seen.distance[index]
        touching = body.radius + other.radius
        gap = distance - touching
        pressing = np.float32(deference(body, other, rules)) / (distance * max(gap, LEAST_GAP))
        notes.pressing[index], notes.width[index] = pressing, touching + sway
        notes.slack[index] = gap / ((body.pace + other.pace + np.float32(2 * YIELD_SPEED)) * interval)
        opposed = max(-(goal_x * other.goal_x + goal_y * other.goal_y), _ZERO) * np.float32(other.pace > 0)
        ahead, aside = dx * goal_x + dy * goal_y, dy * goal_x - dx * goal_y + np.float32(_KEEP_RIGHT) * opposed
        _block_fan(notes.fan, ahead, aside, touching + sway, pressing * (_ONE + np.float32(rules.oncoming) * opposed))
        # Those still waiting move only for a walker who is held up.
        if (gap < PERSONAL_GAP) & goes_first(other, body) & ((body.pace > 0) | (other.stalled > PATIENCE)):
            if distance < 1e-6:
                angle = 2 * math.pi * chance(clock.seed, body.id, clock.decision, 0)
                dx, dy, distance = np.float32(math.cos(angle)), np.float32(math.sin(angle)), _ONE
            haste = (PERSONAL_GAP - gap) / (distance * interval)
            back_x, back_y = back_x - dx * haste, back_y - dy * haste
    scale = YIELD_SPEED / max(math.sqrt(back_x * back_x + back_y * back_y), YIELD_SPEED)
    body.yield_x, body.yield_y = back_x * scale, back_y * scale


@kernel
def _weigh_walls(body: Record, lines: Lines, takes: Takes, rules: SpeedRules, fan: Floats) -> None:
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > _WALL_SIGHT:
            break
        segment = lines.segments[lines.members[member]]
        dx, dy = offset_to(segment, body.x, body.y)
        distance = math.sqrt(dx * dx + dy * dy) + 1e-9
        if distance < _WALL_SIGHT and blocks(segment, body, takes):
            ahead, aside = dx * body.goal_x + dy * body.goal_y, dy * body.goal_x - dx * body.goal_y
            pressing = rules.wall_gap / rules.time_gap / (distance * max(distance - body.radius, LEAST_GAP))
            _block_fan(fan, ahead, aside, body.radius + rules.wall_sway, pressing)


@kernel
def _block_fan(fan: Floats, ahead: float, aside: float, width: float, pressing: float) -> None:
    """Add one obstacle to all headings at once, in single precision so that they fit vector registers."""
    forward_x, forward_y = np.float32(ahead * pressing), np.float32(aside * pressing)
    across_x, across_y = np.float32(ahead / width), np.float32(aside / width)
    for heading in range(_HEADINGS):
        forward = forward_x * _COS[heading] + forward_y * _SIN[heading]
        urgency = forward * in_the_way(across_y * _COS[heading] - across_x * _SIN[heading])
        fan[heading] = urgency if urgency > fan[heading] else fan[heading]


@kernel
def _choose_heading(body: Record, fan: Floats, rules: SpeedRules, clock: Clock) -> None:
    last_ahead = body.heading_x * body.goal_x + body.heading_y * body.goal_y
    last_aside = body.heading_y * body.goal_x - body.heading_x * body.goal_y
    if last_ahead <= 0:
        last_ahead, last_aside = _ONE, _ZERO
    # A slight whim for one side, which breaks the symmetry of a stand-off.
    whim = np.float32(_WHIM * (2 * chance(clock.seed, body.id, clock.decision, 1) - 1))
    stride, turning = np.float32(body.pace * rules.time_gap), np.float32(rules.turning)
    for heading in range(_HEADINGS):
        share = share_of_pace(stride * fan[heading])
        turn = _ONE - (_COS[heading] * last_ahead + _SIN[heading] * last_aside)
        fan[heading] = share * (_COS[heading] + whim * _SIN[heading] * (_ONE - share)) / (_ONE + turning * turn)
    best, most = 0, fan[0]
    for heading in range(1, _HEADINGS):
        best += (heading - best) * (fan[heading] > most)
        most = max(most, fan[heading])
    body.heading_x = _COS[best] * body.goal_x - _SIN[best] * body.goal_y
    body.heading_y = _COS[best] * body.goal_y + _SIN[best] * body.goal_x


@kernel
def _list_neighbours(me: int, crowd: Crowd, seen: Seen, count: int, notes: _Notes) -> None:
    """Keep those who may set this body's speed before the next decision, and those it could touch."""
    body, heading_x, heading_y = crowd.bodies[me], crowd.bodies[me].heading_x, crowd.bodies[me].heading_y
    urgencies, most_urgent = notes.fan, _ZERO
    for index in range(count):
        dx, dy = seen.dx[index], seen.dy[index]
        ahead, aside = dx * heading_x + dy * heading_y, dy * heading_x - dx * heading_y
        urgencies[index] = ahead * notes.pressing[index] * in_the_way(aside / notes.width[index])
        most_urgent = max(most_urgent, urgencies[index])
    leaders = 0
    for index in range(count):
        crowd.leaders[me, leaders] = seen.who[index]
        leaders += (urgencies[index] > np.float32(0.5) * most_urgent) & (leaders < MOST_LEADERS - 1)
    body.leaders = leaders
    # In a running crush more may be in reach than the list holds. The nearest shield the body from the rest.
    neighbours, most_slack = MOST_NEIGHBOURS - 1, 1.0
    while neighbours == MOST_NEIGHBOURS - 1 and most_slack > 1e-3:
        neighbours = 0
        for index in range(count):
            crowd.neighbours[me, neighbours] = seen.who[index]
            neighbours += (notes.slack[index] < most_slack) & (neighbours < MOST_NEIGHBOURS - 1)
        most_slack *= 0.7
    body.neighbours = neighbours
