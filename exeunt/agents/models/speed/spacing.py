"""The speed model's rules between two people. docs/models/speed-model.md gives the equations and the reasons.

They use `&`, `|` and arithmetic where `if` would read better: a crowd makes such branches unpredictable, and the
processor's wrong guesses would take most of the time. Constants are single precision to keep the sums so.
"""

import numpy as np

from exeunt.agents.calibration import SpeedRules
from exeunt.agents.state.speed_limits import PATIENCE
from exeunt.compiling import kernel, single
from exeunt.fields.lines import Record

ZERO, ONE = single(0), single(1)
LEAST_GAP = single(1e-3)
"""The least gap that is divided by, in metres."""
_ASSERTIVENESS = single(0.8)
"""The share by which someone who goes first disregards an oncoming person."""
_CROSSING = single(1 / 3)
"""The opposition of someone who crosses at a right angle."""


@kernel
def obstruction(aside: float) -> float:
    """Return 1 for an obstacle dead ahead, falling to 0 for one beside the path. `aside` is in widths of the path."""
    share = ONE - aside * aside
    return share if share > 0 else ZERO


@kernel
def share_of_speed(urgency: float, stride: float, rest_gap: float) -> float:
    """Return the share of the desired speed that the gap ahead allows, from 0 to 1.

    It is a smooth form of min(1, (headway - rest_gap) / stride), in metres. The headway is 1 / urgency, and the stride
    is the desired speed times the time gap.
    """
    crowding = stride * urgency / max(ONE - rest_gap * urgency, LEAST_GAP)
    square = crowding * crowding
    share: float = ONE / np.sqrt(np.sqrt(ONE + square * square))
    return share


@kernel
def in_one_stream(body: Record, other: Record) -> bool:
    """Return whether the two are bound for one exit or follow one field; if either is off route, go the same way."""
    off_route = body.off_route | other.off_route
    alongside = body.desired_dx * other.desired_dx + body.desired_dy * other.desired_dy > 0
    return bool(
        (off_route & alongside)
        | ((off_route == 0) & ((other.stream == body.stream) | (other.field_id == body.field_id)))
    )


@kernel
def opposition(body: Record, other: Record) -> float:
    """Return 1 if `other` comes head on, falling to 0 for one who goes along, stands or is in the same stream."""
    alignment: float = body.desired_dx * other.desired_dx + body.desired_dy * other.desired_dy
    in_another_stream = single((other.desired_speed > 0) & (in_one_stream(body, other) == 0))
    return max(_CROSSING - (ONE - _CROSSING) * alignment, ZERO) * in_another_stream


@kernel
def goes_first(body: Record, other: Record) -> bool:
    """Return whether `body` has priority over `other`. The order is strict, so no two ever wait for each other."""
    return bool(body.rank < other.rank)


@kernel
def deference(body: Record, other: Record, opposed: float, rules: SpeedRules) -> float:
    """Return the share of `other`'s urgency that `body` heeds: 1, or less if `body` goes first."""
    same_queue = single((other.desired_speed > 0) & in_one_stream(body, other))
    waived = single(1 - rules.right_of_way) * same_queue + _ASSERTIVENESS * opposed
    return ONE - max(waived, single(body.stalled_time > PATIENCE)) * single(goes_first(body, other))
