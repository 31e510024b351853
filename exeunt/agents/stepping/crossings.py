"""Keeping every crossing: room for all that a body can make between two counts, and those made just off a stair."""

import math

import numpy as np
import shapely

from exeunt.agents.domain.domain import Domain
from exeunt.agents.state.crowd import CROSSING, INSIDE, MOST_CROSSINGS, NOWHERE
from exeunt.agents.stepping.stair_seams import carried_point
from exeunt.compiling import kernel
from exeunt.fields.lines import SIGHT, Lines, Records, bin_of, crossing_share, leftness, normal_across, offset_to

_ON_THE_SEAM = 0.06
"""Metres before a seam within which a line counts as lying on it."""


def crossing_slots(domain: Domain) -> int:
    """Return the slots that a body needs in `Crowd.crossings`. Each counting line within its reach takes one."""
    lines = domain.lines
    gates = lines.segments["gate"]
    is_counting_line = (domain.doors.stop <= gates) & (gates < domain.counted.stop)
    bins = np.searchsorted(lines.first, np.flatnonzero(is_counting_line[lines.members]), side="right")
    return MOST_CROSSINGS + int(np.bincount(bins).max(initial=0))


class LinesBySeams:
    """Counts people at the doors and counting lines that lie at the end of a stair.

    Whoever steps off a stair stays in its frame until the next decision, and meets none of the storey's lines.
    """

    def __init__(self, domain: Domain) -> None:
        self._gates = domain.doors.start, domain.counted.stop
        seams = shapely.STRtree([shapely.LineString(domain.line_of(gate)) for gate in domain.seams])
        self._count = sum(
            len(seams.query(shapely.LineString(domain.line_of(gate)), "dwithin", SIGHT)) > 0
            for gate in range(*self._gates)
        )
        self._found = np.zeros(0, CROSSING)

    def crossings(self, bodies: Records, lines: Lines, now: float) -> list[Records]:
        """Return the batch of crossings made by those who are about to be carried over a seam, if there are any."""
        if not self._count:
            return []
        while (count := _find_crossings(bodies, lines, self._gates, now, self._found)) > len(self._found):
            self._found = np.zeros(2 * count, CROSSING)
        return [self._found[:count].copy()] if count else []


@kernel
def _find_crossings(bodies: Records, lines: Lines, gates: tuple[int, int], now: float, found: Records) -> int:
    """Write the crossings of the range `gates` into `found`. Return their number, which may be more than it holds."""
    count = 0
    for body in bodies:
        if body.seam == NOWHERE or body.state != INSIDE:
            continue
        surface, x, y = carried_point(body, lines, body.x, body.y)
        if surface == body.surface:
            continue
        seam = lines.seams[(body.seam - lines.seams[0].gate) ^ 1]
        (dx, dy), (east, north) = offset_to(seam, x, y), normal_across(seam, x, y)
        dx, dy = dx + _ON_THE_SEAM * east, dy + _ON_THE_SEAM * north
        beyond, speed = math.hypot(dx, dy), max(math.hypot(body.vx, body.vy), body.speed)
        cell = bin_of(lines, x, y)
        for member in range(lines.first[cell], lines.first[cell + 1]):
            segment = lines.segments[lines.members[member]]
            share = crossing_share(segment, x, y, dx, dy)
            if share >= 0 and gates[0] <= segment.gate < gates[1]:
                if count < len(found):
                    crossing = found[count]
                    crossing.id, crossing.gate, crossing.time = body.id, segment.gate, now - share * beyond / speed
                    crossing.to_side = 1 if leftness(segment, x, y) >= 0 else -1
                count += 1
    return count
