"""Looking along a route for its next turn. People start to swing wide a few corridor widths before it."""

import math

from exeunt.agents.state.barriers import LeadsTo, aims_at
from exeunt.compiling import kernel
from exeunt.fields.lines import SIGHT, Lines, Record, bin_of, normal_across
from exeunt.fields.sampling import Fields, sample_field
from exeunt.fields.sight import free_run, nearest_wall

_STEP = 0.5
"""Metres between samples of the route near walls."""
_WIDTHS_AHEAD = 3.0
"""How many widths of the route ahead a turn starts to count."""
_FREE_LOOK_AHEAD, _HELD_UP_LOOK_AHEAD = 7.0, 25.0
"""Metres of route examined. Without the longer one, all of a wide crowd would make for the inner corner."""
_HELD_UP_SLOWDOWN = 0.25
"""Someone who has lost more than this share of their desired speed is held up."""
_SINGLE_FILE, _CORRIDOR, _HALL, _WIDEST = 0.9, 2.4, 5.0, 15.0
"""Widths in metres. Swinging wide gains nothing in single file, and more the wider a hall is."""
_MOST_BEND = 1.5
_BEND_KEPT = 0.9
"""Someone who is held up, with a hall's width to the outside, keeps this share of their swing from look to look."""
_NEAR_WALL = 0.6
"""A route is narrowest where it passes a wall, so its width is measured only within this many metres of one."""


@kernel
def bend_ahead(body: Record, lines: Lines, fields: Fields, leads_to: LeadsTo) -> float:
    """Return how the body's route turns just ahead: about 1 for a corner to the left, and -1 for one to the right."""
    x, y, east, north = body.x, body.y, 0.0 + body.desired_dx, 0.0 + body.desired_dy
    distance_left = 0.0 + body.distance_left - body.distance_beyond
    look_ahead = _HELD_UP_LOOK_AHEAD if body.slowdown > _HELD_UP_SLOWDOWN else _FREE_LOOK_AHEAD
    width, walked, net_turn, total_turn, turn_times_distance = _WIDEST, 0.0, 0.0, 1e-9, 0.0
    while walked < min(look_ahead, _WIDTHS_AHEAD * width):
        step = _step_from(lines, x, y)
        if distance_left < step + body.clearance:
            further = 0.0
            next_east, next_north, target_width = _through_target(body, lines, leads_to, x, y)
            width = min(width, target_width)
        else:
            x, y = x + step * east, y + step * north
            further, next_east, next_north = sample_field(fields, body.field_id, x, y)
        if not distance_left - 2 * step - body.clearance < further < distance_left:
            break
        turn = east * next_north - north * next_east
        net_turn = net_turn + turn
        total_turn = total_turn + abs(turn)
        turn_times_distance = turn_times_distance + abs(turn) * walked
        distance_left, east, north, walked = further, next_east, next_north, walked + step
        if abs(turn) > 0.02:
            width = _width_at(lines, x, y, width)
    nearness = max(1 - turn_times_distance / total_turn / (_WIDTHS_AHEAD * width), 0.0)
    room = min(max((width - _SINGLE_FILE) / (_CORRIDOR - _SINGLE_FILE), 0.0), max(width / _HALL, 1.0))
    # In a hall everyone swings alike, or those on the inside would herd the rest against the outer wall.
    most = _MOST_BEND / max(room, 1.0)
    bend = min(max(net_turn * nearness * room, -most), most)
    kept_bend: float = _BEND_KEPT * body.bend
    if abs(bend) < abs(kept_bend) and body.slowdown > _HELD_UP_SLOWDOWN and width > _HALL:
        outward = math.copysign(1.0, kept_bend)
        if free_run(lines, body.x, body.y, outward * body.desired_dy, -outward * body.desired_dx, _HALL) >= _HALL:
            return kept_bend
    return bend


@kernel
def _step_from(lines: Lines, x: float, y: float) -> float:
    """Return the metres to the next sample. A route runs straight between walls, so open floor takes longer steps."""
    cell = bin_of(lines, x, y)
    return SIGHT - _STEP if lines.first[cell] == lines.first[cell + 1] else _STEP


@kernel
def _width_at(lines: Lines, x: float, y: float, most: float) -> float:
    """Return the metres from the wall beside this point to the one facing it; `most` if further, or no wall is near."""
    near, dx, dy = nearest_wall(lines, x, y, 0.0, 0.0)
    if near > _NEAR_WALL:
        return most
    far = nearest_wall(lines, x, y, -dx, -dy)[0]
    if far == SIGHT:
        far = free_run(lines, x, y, -dx / near, -dy / near, most)
    return min(near + far, most)


@kernel
def _through_target(body: Record, lines: Lines, leads_to: LeadsTo, x: float, y: float) -> tuple[float, float, float]:
    """Return the unit direction across the body's target line near this point, and that line's length in metres."""
    cell = bin_of(lines, x, y)
    for member in range(lines.first[cell], lines.first[cell + 1]):
        segment = lines.segments[lines.members[member]]
        if aims_at(segment, body, leads_to):
            east, north = normal_across(segment, x, y)
            return east, north, math.hypot(segment.dx, segment.dy)
    return 0.0, 0.0, _WIDEST
