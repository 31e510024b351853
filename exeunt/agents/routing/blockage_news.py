"""News: what people find out one by one as they go, namely that a door is blocked or that a hazard lies ahead."""

import math

import numpy as np
from numpy.typing import NDArray
from shapely import Point

from exeunt.agents.domain.domain import Domain
from exeunt.agents.state.crowd import INSIDE
from exeunt.compiling import kernel
from exeunt.errors import SettingError
from exeunt.fields.lines import SEGMENT, Lines, Records, offset_to
from exeunt.fields.sight import hits_wall
from exeunt.limits import MOST_NEWS
from exeunt.measures import Measure, mean_of, table_of

_OPEN_MARGIN = 2.0
"""A hazard with this many metres of free floor all round its zone is in the open, and changes no route."""

HAZARD = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "reach", "danger", "start", "end")),
        ("bit", "i8"),
        ("surface", "i4"),
        ("is_in_the_open", "?"),
    ],
    align=True,
)
"""A hazard in the plane: noticed within `reach` metres and fled within `danger`, from `start` to `end` seconds."""
_BLOCKAGE = np.dtype(
    [*SEGMENT.descr[:5], ("reach", "f8"), ("start", "f8"), ("bit", "i8"), ("surface", "i4")], align=True
)
"""A segment of a blocked door, noticed within `reach` metres from `start` seconds on."""


class News:
    """Who knows of which hazard or blocked door, as one bit per item for each person.

    Bits are first set in `heard`. At the next decision people act on them, and they are `known`.
    """

    def __init__(self, domain: Domain, people: int) -> None:
        hazards = domain.building.hazards
        blocked = [n for n, gate in enumerate(domain.gates) if gate.blocked is not None]
        self.items = [*domain.hazards, *blocked]
        """The domain's number for the hazard or gate of each bit."""
        if len(self.items) > MOST_NEWS:
            raise SettingError(
                f"there are {len(self.items)} hazards and blocked doors, and a run takes {MOST_NEWS}. Remove some."
            )
        self.heard, self.known = np.zeros((2, people), np.int64)
        self.heeded = np.zeros(people, np.int64)
        """The part of what they know that their route depends on."""
        self.onsets = np.full(people, np.nan)
        """When each person first acted on any news, in seconds; NaN until then."""
        self.hazards = np.zeros(len(hazards), HAZARD)
        for bit, hazard in enumerate(hazards):
            x, y = hazard.position - domain.origins[hazard.storey]
            end = math.inf if hazard.end is None else hazard.end
            edge = domain.building.storeys[hazard.storey].walkable.boundary
            is_open = hazard.danger == 0 or edge.distance(Point(hazard.position)) > hazard.danger + _OPEN_MARGIN
            self.hazards[bit] = x, y, hazard.reach, hazard.danger, hazard.start, end, 1 << bit, hazard.storey, is_open
        self._routing_bits = ~self.hazards["bit"][self.hazards["is_in_the_open"]].sum()
        pieces = [
            (
                *segment.tolist()[:5],
                domain.gates[gate].awareness,
                domain.gates[gate].blocked,
                1 << bit,
                domain.surface_of[gate],
            )
            for bit, gate in enumerate(blocked, len(hazards))
            for segment in domain.lines.segments[domain.lines.segments["gate"] == gate]
        ]
        self.blockages = np.array(pieces, _BLOCKAGE)

    def update(self, bodies: Records, lines: Lines, now: float) -> NDArray[np.intp]:
        """Update what people know, and return the rows of those whose route is affected by news or a hazard's end."""
        _discover(bodies, lines, self.blockages, self.heard, now)
        self.heard &= ~self.hazards["bit"][now >= self.hazards["end"]].sum()
        self.onsets[(self.heard != 0) & np.isnan(self.onsets)] = now
        is_new = self.heard & self._routing_bits != self.heeded
        self.known[:], self.heeded[:] = self.heard, self.heard & self._routing_bits
        return np.flatnonzero(is_new[bodies["id"]] & (bodies["state"] == INSIDE)) if is_new.any() else np.empty(0, int)

    def numbers(self, bits: int) -> frozenset[int]:
        """Return the domain's numbers for the hazards and gates whose bits are set."""
        return frozenset(number for bit, number in enumerate(self.items) if bits >> bit & 1)

    def measure(self) -> Measure:
        """Return how many people were informed, their mean onset and the time from first to last, in seconds."""
        onsets = self.onsets[~np.isnan(self.onsets)]
        duration = float(np.ptp(onsets)) if len(onsets) else None
        figures = {"informed": len(onsets), "onset": mean_of(onsets), "duration": duration}
        return Measure(figures, {"people": table_of(id=np.arange(len(self.onsets)), onset=self.onsets)})


@kernel
def _discover(bodies: Records, lines: Lines, blockages: Records, heard: NDArray[np.int64], now: float) -> None:
    """Set a blocked door's bit in `heard` for everyone who is near it with no wall between."""
    for blockage in blockages:
        for body in bodies:
            if blockage.start <= now + 1e-9 and body.surface == blockage.surface and body.state == INSIDE:
                dx, dy = offset_to(blockage, body.x, body.y)
                distance = math.sqrt(dx * dx + dy * dy)
                is_near = distance < max(blockage.reach, 2 * body.radius)
                if is_near and not hits_wall(lines, body.x, body.y, 0.99 * dx, 0.99 * dy, distance):
                    heard[body.id] |= blockage.bit
