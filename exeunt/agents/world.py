"""What kernels know of the building and the clock, and who may pass which line."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.bins import Bins
from exeunt.agents.crowd import Crowd
from exeunt.compiling import kernel
from exeunt.fields.lines import WALL, Lines, Record, Records, leftness

Takes = NDArray[np.bool_]
"""By way and gate: whether that way leads to that gate."""

TURNS = 6
"""Each thread works on so many parts of the building, as a body in a stairwell costs more than one in a hall."""
CONTACT_TIME = 0.2
"""Nobody closes a gap, to a body or a wall, faster than in this many seconds. It is at least twice any time step."""


class Clock(NamedTuple):
    now: float
    dt: float
    interval: float
    """Seconds between decisions."""
    decision: int
    """How many decisions came before."""
    seed: int


class Scene(NamedTuple):
    """Who is where, at one decision."""

    bodies: Records
    bins: Bins
    takes: Takes
    row_of: NDArray[np.int32]
    """By id, the row of each who is inside, or else NOWHERE."""
    openness: NDArray[np.float32]
    """By bin, metres within which no wall hides anyone."""


class Moment(NamedTuple):
    """What the behaviours and the movement model are given to work on."""

    crowd: Crowd
    scene: Scene
    lines: Lines
    clock: Clock
    reach: float
    """How far from its centre any body's edge can get before the next decision."""
    threads: int


@kernel
def blocks(segment: Record, body: Record, takes: Takes) -> bool:
    """Whether this segment is a wall to this body. An exit on the edge is one to those bound for another."""
    if segment.solid:
        return True
    if segment.on_edge:
        return not takes[body.way, segment.gate]
    return bool(segment.only_to * leftness(segment, body.x, body.y) > 0)


@kernel
def is_seam(segment: Record) -> bool:
    return bool(segment.on_edge and not segment.is_exit)


@kernel
def aims_at(segment: Record, body: Record, takes: Takes) -> bool:
    """Whether the body's field ends on this segment."""
    return bool(segment.gate != WALL and takes[body.way, segment.gate] and not blocks(segment, body, takes))


@kernel
def share_of(crowd: Crowd | Scene, thread: int, threads: int, turn: int) -> tuple[int, int]:
    """One of a thread's `TURNS` runs of bodies. They are sorted by bin, so a run is one part of the building."""
    part = turn * threads + np.int64(thread)  # prange counts unsigned, which would turn the sums into floats
    return int(len(crowd.bodies) * part // (threads * TURNS)), int(len(crowd.bodies) * (part + 1) // (threads * TURNS))
