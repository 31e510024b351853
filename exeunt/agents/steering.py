"""The speed model's slow half: each walker picks the heading that gets them on fastest, and who gives way.

docs/speed-model.md gives the equations and the reasons.
"""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.bins import Bins
from exeunt.agents.calibration import SpeedRules
from exeunt.agents.chance import chance
from exeunt.agents.crowd import GONE, INSIDE, MOST_NEIGHBOURS, Crowd
from exeunt.agents.perception import MOST_SEEN, Seen, look_around
from exeunt.agents.world import Clock, Takes, blocks, share_of
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records, bin_of, offset_to

Fan = NDArray[np.float32]
"""For each heading that a walker considers, how hard the nearest obstacle presses: its urgency, in 1 / m."""

_TURNS = np.radians([0, -4, 4, -9, 9, -15, 15, -23, 23, -33, 33, -46, 46, -62, 62, -80])
_COS, _SIN = np.cos(_TURNS).astype(np.float32), np.sin(_TURNS).astype(np.float32)
HEADINGS = len(_TURNS)

PERSONAL_GAP = 0.04
"""Within this many metres of someone who has the right of way, a body steps back."""
YIELD_SPEED = 0.3
_PATIENCE = 2.0
"""After this many seconds without progress, a walker squeezes past whoever has further to go."""
_KEEP_RIGHT = 0.1
"""Oncoming people are taken to be this many metres further left than they are."""
_WALL_SIGHT = 0.8
_WHIM = 0.05
_LEAST_GAP = 1e-3


@parallel_kernel
def steer(
    crowd: Crowd, bins: Bins, lines: Lines, takes: Takes, rules: SpeedRules, clock: Clock, reach: float, threads: int
) -> None:
    """Set every body's heading, yielding velocity and neighbours. None within `reach` is overlooked."""
    for thread in prange(threads):
        seen = Seen(np.empty(MOST_SEEN, np.int32), np.empty(MOST_SEEN, np.float32), np.empty(MOST_SEEN, np.float32))
        fan = np.empty(HEADINGS, np.float32)
        urgencies = np.empty(MOST_SEEN, np.float32)
        first, last = share_of(crowd, thread, threads)
        for me in range(first, last):
            _steer_one(me, crowd, bins, lines, takes, rules, clock, reach, seen, fan, urgencies)


@kernel
def urgency(ahead: float, aside: float, width: float, distance: float, gap: float) -> float:
    """How fast a gap closes per metre walked, relative to its size, and faded out as the obstacle leaves the path."""
    return max(ahead, 0.0) * max(1 - (aside / width) ** 2, 0.0) / (distance * max(gap, _LEAST_GAP))


@kernel
def walking_speed(pace: float, urgency: float, time_gap: float) -> float:
    """A smooth minimum of the pace wanted and the gap ahead divided by the time gap."""
    crowding = (pace * urgency * time_gap) ** 2
    return pace / math.sqrt(math.sqrt(1 + crowding * crowding))


@kernel
def deference(body: Record, other: Record, rules: SpeedRules) -> float:
    """The share of the time gap that `body` keeps to `other`."""
    if not _goes_first(body, other):
        return 1.0
    if body.stalled > _PATIENCE:
        return 0.0
    same_queue = other.pace > 0 and other.way == body.way
    return rules.right_of_way if same_queue else 1.0


@kernel
def _goes_first(body: Record, other: Record) -> bool:
    """A strict order of everyone, so that no two ever wait for each other: walkers first, nearest the exit first."""
    if (body.pace > 0) != (other.pace > 0):
        return bool(body.pace > 0)
    return bool(body.remaining < other.remaining or (body.remaining == other.remaining and body.id < other.id))


@kernel
def _steer_one(
    me: int,
    crowd: Crowd,
    bins: Bins,
    lines: Lines,
    takes: Takes,
    rules: SpeedRules,
    clock: Clock,
    reach: float,
    seen: Seen,
    fan: Fan,
    urgencies: NDArray[np.float32],
) -> None:
    body = crowd.bodies[me]
    if body.state == GONE:
        return
    count = look_around(me, crowd.bodies, bins, lines, takes, reach, seen)
    _give_way(body, crowd.bodies, seen, count, clock)
    if body.pace > 0:
        for heading in range(HEADINGS):
            fan[heading] = 0
        _weigh_people(body, crowd.bodies, seen, count, rules, fan)
        if body.state == INSIDE and body.line_distance < _WALL_SIGHT:
            _weigh_walls(body, lines, takes, rules, fan)
        _choose_heading(body, fan, rules, clock)
    _list_neighbours(me, crowd, seen, count, rules, clock, urgencies)


@kernel
def _give_way(body: Record, bodies: Records, seen: Seen, count: int, clock: Clock) -> None:
    """Step back from anyone too close who goes first. Those still waiting move only for a walker who is held up."""
    x = y = 0.0
    for index in range(count):
        other = bodies[seen.who[index]]
        dx, dy = seen.dx[index], seen.dy[index]
        room = body.radius + other.radius + PERSONAL_GAP
        if dx * dx + dy * dy < room * room and _goes_first(other, body) and (body.pace > 0 or other.stalled > _PATIENCE):
            distance = math.sqrt(dx * dx + dy * dy)
            if distance < 1e-6:
                angle = 2 * math.pi * chance(clock.seed, body.id, clock.decision, 0)
                x, y = x + YIELD_SPEED * math.cos(angle), y + YIELD_SPEED * math.sin(angle)
            else:
                haste = (room - distance) / (distance * clock.interval)
                x, y = x - dx * haste, y - dy * haste
    scale = YIELD_SPEED / max(math.sqrt(x * x + y * y), YIELD_SPEED)
    body.yield_x, body.yield_y = x * scale, y * scale


@kernel
def _weigh_people(body: Record, bodies: Records, seen: Seen, count: int, rules: SpeedRules, fan: Fan) -> None:
    for index in range(count):
        other = bodies[seen.who[index]]
        dx, dy = seen.dx[index], seen.dy[index]
        ahead, aside = dx * body.goal_x + dy * body.goal_y, dy * body.goal_x - dx * body.goal_y
        distance = math.sqrt(dx * dx + dy * dy) + 1e-9
        touching = body.radius + other.radius
        weight = deference(body, other, rules)
        if other.pace > 0:
            opposed = max(-(body.goal_x * other.goal_x + body.goal_y * other.goal_y), 0.0)
            weight *= 1 + rules.oncoming * opposed
            aside += _KEEP_RIGHT * opposed
        _block_fan(fan, ahead, aside, touching + rules.sway, weight / (distance * max(distance - touching, _LEAST_GAP)))


@kernel
def _weigh_walls(body: Record, lines: Lines, takes: Takes, rules: SpeedRules, fan: Fan) -> None:
    cell = bin_of(lines, body.x, body.y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        if lines.nearest[member] > _WALL_SIGHT:
            break
        segment = lines.segments[lines.members[member]]
        dx, dy = offset_to(segment, body.x, body.y)
        distance = math.sqrt(dx * dx + dy * dy) + 1e-9
        if distance < min(_WALL_SIGHT, body.remaining + body.radius) and blocks(segment, body, takes):
            ahead, aside = dx * body.goal_x + dy * body.goal_y, dy * body.goal_x - dx * body.goal_y
            weight = rules.wall_gap / rules.time_gap / (distance * max(distance - body.radius, _LEAST_GAP))
            _block_fan(fan, ahead, aside, body.radius + rules.wall_sway, weight)


@kernel
def _block_fan(fan: Fan, ahead: float, aside: float, width: float, weight: float) -> None:
    """`urgency` for all headings at once, in single precision so that they fit one vector register."""
    forward_x, forward_y = np.float32(ahead * weight), np.float32(aside * weight)
    across_x, across_y = np.float32(ahead / width), np.float32(aside / width)
    for heading in range(HEADINGS):
        forward = forward_x * _COS[heading] + forward_y * _SIN[heading]
        across = across_y * _COS[heading] - across_x * _SIN[heading]
        in_path = np.float32(1) - across * across
        pressing = forward * (in_path if in_path > 0 else np.float32(0))
        fan[heading] = pressing if pressing > fan[heading] else fan[heading]


@kernel
def _choose_heading(body: Record, fan: Fan, rules: SpeedRules, clock: Clock) -> None:
    last_ahead = body.heading_x * body.goal_x + body.heading_y * body.goal_y
    last_aside = body.heading_y * body.goal_x - body.heading_x * body.goal_y
    if last_ahead <= 0:
        last_ahead, last_aside = 1.0, 0.0
    # A slight whim for one side, which breaks the symmetry of a stand-off.
    whim = _WHIM * (2 * chance(clock.seed, body.id, clock.decision, 1) - 1)
    best, best_progress = 0, -1.0
    for heading in range(HEADINGS):
        turn = 1 - (_COS[heading] * last_ahead + _SIN[heading] * last_aside)
        speed = walking_speed(body.pace, fan[heading], rules.time_gap)
        progress = speed * (_COS[heading] + whim * _SIN[heading] * (1 - speed / body.pace)) / (1 + rules.turning * turn)
        if progress > best_progress:
            best, best_progress = heading, progress
    body.heading_x = _COS[best] * body.goal_x - _SIN[best] * body.goal_y
    body.heading_y = _COS[best] * body.goal_y + _SIN[best] * body.goal_x


@kernel
def _list_neighbours(
    me: int, crowd: Crowd, seen: Seen, count: int, rules: SpeedRules, clock: Clock, urgencies: NDArray[np.float32]
) -> None:
    """Keep those who may set this body's speed before the next decision, then those it could touch."""
    body = crowd.bodies[me]
    most_urgent = 0.0
    for index in range(count):
        other = crowd.bodies[seen.who[index]]
        dx, dy = seen.dx[index], seen.dy[index]
        ahead, aside = dx * body.heading_x + dy * body.heading_y, dy * body.heading_x - dx * body.heading_y
        touching = body.radius + other.radius
        urgencies[index] = 0
        if ahead > 0 and abs(aside) < touching + rules.sway and body.pace > 0:
            distance = math.sqrt(dx * dx + dy * dy)
            pressing = urgency(ahead, aside, touching + rules.sway, distance, distance - touching)
            urgencies[index] = pressing * deference(body, other, rules)
            most_urgent = max(most_urgent, urgencies[index])
    listed = 0
    for index in range(count):
        if urgencies[index] > 0.5 * most_urgent and listed < MOST_NEIGHBOURS // 4:
            crowd.neighbours[me, listed] = seen.who[index]
            listed += 1
            urgencies[index] = -1
    body.leaders = listed
    # In a crush there may be more in reach than the list holds, so the nearest go in first.
    for share in (0.0, 0.5):
        for index in range(count):
            other = crowd.bodies[seen.who[index]]
            travel = (body.pace + other.pace + 2 * YIELD_SPEED) * clock.interval
            limit = body.radius + other.radius + (share + 0.5) * travel
            if urgencies[index] >= 0 and seen.dx[index] ** 2 + seen.dy[index] ** 2 < limit * limit:
                if listed < MOST_NEIGHBOURS:
                    crowd.neighbours[me, listed] = seen.who[index]
                    listed += 1
                    urgencies[index] = -1
    body.neighbours = listed
