"""Looking along a route for its next turn."""

from exeunt.agents.world import Takes, aims_at
from exeunt.compiling import kernel
from exeunt.fields.lines import SIGHT, Lines, Record, bin_of, normal_across
from exeunt.fields.sampling import Fields, way_out

_STEP = 0.5
_NEAR_STEPS, _FAR_STEPS = 14, 50
_FAR_WEIGHT, _HELD_UP = 6.0, 0.25


@kernel
def bend_ahead(body: Record, lines: Lines, fields: Fields, takes: Takes) -> float:
    """The turns of the next few metres, the nearer weighing more: from 1 for sharply left to -1 for sharply right."""
    # Someone who is held up in the open heeds distant turns too, or a wide crowd would all make for the inner corner.
    far_weight = _FAR_WEIGHT * max(body.hindrance - _HELD_UP, 0.0) * (body.line_distance / SIGHT) ** 2
    x, y, east, north = body.x, body.y, 0.0 + body.goal_x, 0.0 + body.goal_y
    bend, remaining = 0.0, 0.0 + body.remaining - body.onward
    for step in range(_FAR_STEPS if far_weight > 0.1 else _NEAR_STEPS):
        if remaining < _STEP + body.clearance:
            further = 0.0
            next_east, next_north = _through_target(body, lines, takes, x, y)
        else:
            x, y = x + _STEP * east, y + _STEP * north
            further, next_east, next_north = way_out(fields, body.way, x, y)
        if not remaining - 2 * _STEP - body.clearance < further < remaining:
            break
        bend += (east * next_north - north * next_east) * (max(1 - step / _NEAR_STEPS, 0.0) + far_weight)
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
