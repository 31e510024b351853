"""Which lines a body may cross, and which are a wall to it."""

import numpy as np
from numpy.typing import NDArray

from exeunt.compiling import kernel
from exeunt.fields.lines import WALL, Record, leftness

LeadsTo = NDArray[np.bool_]
"""`leads_to[field_id, gate]` is true if that escape field ends at that gate."""


@kernel
def blocks(segment: Record, body: Record, leads_to: LeadsTo) -> bool:
    """Return whether this segment is a wall to this body.

    Besides walls and shut doors, that is a gate on the floor's edge which the body's field does not lead to, a
    one-way door from the wrong side, and any exit or stair to someone who stands.
    """
    if segment.solid or (body.desired_speed == 0 and (segment.is_exit or segment.on_edge)):
        return True
    if segment.on_edge:
        return not leads_to[body.field_id, segment.gate]
    return bool(segment.only_to * leftness(segment, body.x, body.y) > 0)


@kernel
def is_seam(segment: Record) -> bool:
    """Return whether this segment is part of a seam, where a stair meets a storey."""
    return bool(segment.on_edge and not segment.is_exit)


@kernel
def aims_at(segment: Record, body: Record, leads_to: LeadsTo) -> bool:
    """Return whether the body's escape field ends on this segment, and the body may cross it."""
    return bool(segment.gate != WALL and leads_to[body.field_id, segment.gate] and not blocks(segment, body, leads_to))


@kernel
def takes_turns(segment: Record, body: Record, leads_to: LeadsTo) -> bool:
    """Return whether the body needs a turn to cross this segment. To pass over another's exit it needs none."""
    return bool(segment.has_turns and (not segment.is_exit or leads_to[body.field_id, segment.gate]))


@kernel
def awaits_turn(segment: Record, body: Record, leads_to: LeadsTo, now: float) -> bool:
    """Return whether the body needs a turn to cross this segment, and has none at `now` seconds."""
    return takes_turns(segment, body, leads_to) and not (body.turn_gate == segment.gate and body.turn_time < now + 1e-3)
