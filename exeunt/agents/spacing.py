"""The speed model's rules between two people. docs/speed-model.md gives the equations and the reasons."""

import numpy as np

from exeunt.agents.calibration import SpeedRules
from exeunt.compiling import kernel
from exeunt.fields.lines import Record

PERSONAL_GAP = np.float32(0.04)
"""Within this many metres of someone who goes first, a body steps back."""
YIELD_SPEED = 0.3
PATIENCE = 2.0
"""After this many seconds without progress, a walker squeezes past whoever has further to go."""
LEAST_GAP = np.float32(1e-3)

_ZERO, _ONE = np.float32(0), np.float32(1)


@kernel
def in_the_way(aside: float) -> float:
    """From 1 for an obstacle dead ahead to 0 for one beside the path. `aside` is in widths of the path."""
    share = _ONE - aside * aside
    return share if share > 0 else _ZERO  # type: ignore[return-value]


@kernel
def share_of_pace(crowding: float) -> float:
    """A smooth form of min(1, 1 / crowding), where crowding is the gap that full pace needs over the gap there is."""
    square = crowding * crowding
    return _ONE / np.sqrt(np.sqrt(_ONE + square * square))  # type: ignore[no-any-return]


@kernel
def goes_first(body: Record, other: Record) -> bool:
    """A strict order of everyone, so that no two ever wait for each other: walkers first, nearest the exit first."""
    walks, other_walks = body.pace > 0, other.pace > 0
    nearer = (body.remaining < other.remaining) | ((body.remaining == other.remaining) & (body.id < other.id))
    return bool((walks > other_walks) | ((walks == other_walks) & nearer))


@kernel
def deference(body: Record, other: Record, rules: SpeedRules) -> float:
    """The share of the time gap that `body` keeps to `other`."""
    same_queue = (other.pace > 0) & (other.way == body.way)
    waived = 1.0 if body.stalled > PATIENCE else (1 - rules.right_of_way) * same_queue
    return float(1 - waived * goes_first(body, other))
