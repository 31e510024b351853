"""Which lines a body may cross, and which are a wall to it."""

import numpy as np
from numpy.typing import NDArray

from exeunt.compiling import kernel
from exeunt.fields.lines import WALL, Record, leftness

LeadsTo = NDArray[np.bool_]
"""By way and gate: whether that way leads to that gate."""


@kernel
def blocks(segment: Record, body: Record, leads_to: LeadsTo) -> bool:
    """Whether this segment is a wall to this body. An exit on the edge is one to those bound for another."""
    if segment.solid:
        return True
    if segment.on_edge:
        return not leads_to[body.field_id, segment.gate]
    return bool(segment.only_to * leftness(segment, body.x, body.y) > 0)


@kernel
def is_seam(segment: Record) -> bool:
    return bool(segment.on_edge and not segment.is_exit)


@kernel
def aims_at(segment: Record, body: Record, leads_to: LeadsTo) -> bool:
    """Whether the body's field ends on this segment."""
    return bool(segment.gate != WALL and leads_to[body.field_id, segment.gate] and not blocks(segment, body, leads_to))
