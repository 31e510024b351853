"""Resolving deadlock in a wedged crowd: someone who is stuck, and ranks before all around them, claims room.

Their neighbours stop and back off, and pass the claim on to whoever is in their way in turn. The first in rank of all
always has a claim that is heeded, so some part of any jam comes free, and nobody is moved by force.
"""

import math

from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.state.random_numbers import random_uniform
from exeunt.agents.state.speed_limits import YIELD_SPEED
from exeunt.agents.state.step_context import Clock
from exeunt.compiling import kernel, unsigned
from exeunt.fields.lines import Record, Records

STUCK = 3.0
"""Seconds without progress after which someone may claim room."""
_CLAIMED_GAP = 0.12
"""The gap that a claim asks for, in metres. It is half as much for those who only pass one on."""
_MOST_CLAIM_HOPS = 12
"""A claim lapses once it has been passed on this many times, as it must after its owner has moved on."""
_DECISIONS_PER_JITTER = 10
"""How long someone keeps one random angle for backing off."""


@kernel
def hears_a_claim(body: Record, bodies: Records, seen: Seen, count: int) -> bool:
    """Return whether any of the people seen holds a claim that ranks before the body."""
    hears = False
    for index in range(count):
        hears |= bodies[unsigned(seen.who[index])].claim < body.rank
    return hears


@kernel
def heed_claims(body: Record, bodies: Records, seen: Seen, count: int, clock: Clock, spacing: float) -> bool:
    """Make or pass on a claim, for the next decision. Return whether the body stops to give way.

    `spacing` is the gap that bodies keep in any case, in metres.
    """
    claim, claim_hops, is_first = 0.0 + body.rank, 0, True
    for index in range(count):
        other = bodies[unsigned(seen.who[index])]
        gap = seen.distance[index] - body.radius - other.radius - spacing
        is_first &= other.rank > body.rank or gap > 2 * _CLAIMED_GAP
        if _claim_applies(other, gap) and (other.claim, other.claim_hops + 1) < (claim, claim_hops):
            claim, claim_hops = other.claim, other.claim_hops + 1
    if claim_hops == 0:
        if is_first and body.stalled_time > STUCK:
            body.next_claim, body.next_claim_hops = claim, 0
        return False
    body.next_claim, body.next_claim_hops = claim, claim_hops
    back_x = back_y = 0.0
    for index in range(count):
        other = bodies[unsigned(seen.who[index])]
        gap = seen.distance[index] - body.radius - other.radius - spacing
        if _claim_applies(other, gap) and other.claim == claim and other.claim_hops < claim_hops:
            back_x -= seen.dx[index] / seen.distance[index]
            back_y -= seen.dy[index] / seen.distance[index]
    # Straight back may be a wall, so try one side and then the other.
    jitter = 2 * random_uniform(clock.seed, body.id, clock.decision // _DECISIONS_PER_JITTER, 2) - 1
    angle = math.atan2(back_y, back_x) + jitter
    body.yield_x, body.yield_y = YIELD_SPEED * math.cos(angle), YIELD_SPEED * math.sin(angle)
    return bool(back_x * body.heading_x + back_y * body.heading_y < 0.5 * math.hypot(back_x, back_y))


@kernel
def _claim_applies(other: Record, gap: float) -> bool:
    """Return whether `other`'s claim has not lapsed, and reaches across a gap of `gap` metres."""
    return bool(
        other.claim_hops < _MOST_CLAIM_HOPS and gap < (_CLAIMED_GAP if other.claim_hops == 0 else _CLAIMED_GAP / 2)
    )
