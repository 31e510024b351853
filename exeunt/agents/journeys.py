"""The shortest way through the whole building to some targets: a field on each surface, and the seams between."""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.layout import Way
from exeunt.agents.site import Site, Values


class Leg(NamedTuple):
    """A walk across one surface."""

    way: Way
    onward: float
    """Metres to go from where it ends."""
    seam: int | None


class Journey:
    """To the nearest of `targets`, for bodies of one radius, with some gates shut and some stairs not taken."""

    def __init__(
        self, site: Site, targets: frozenset[int], radius: float, shut: frozenset[int], stairs: frozenset[int]
    ) -> None:
        self._site = site
        self.legs: dict[int, list[Leg]] = defaultdict(list)
        """By surface, those that lead on."""
        self.after: dict[int, Leg] = {}
        """By seam gate, the best for someone who has just crossed it."""
        storeys = len(site.building.storeys)
        arrivals = defaultdict(list)
        for gate in site.seams:
            if site.surface_of[gate] >= storeys or (gate not in shut and site.stair_at(gate) in stairs):
                arrivals[int(site.surface_of[site.twin(gate)])].append(gate)
        queue: list[tuple[float, int, int, Leg]] = []

        def offer(leg: Leg) -> None:
            self.legs[leg.way.surface].append(leg)
            for gate in arrivals[leg.way.surface]:
                if gate not in self.after and site.twin(gate) != leg.seam:
                    walks = site.distances(leg.way, *site.past(gate, radius))
                    # From the far end of the seam, so that whoever is across has less far to go than whoever is not.
                    if (walk := max(walks[np.isfinite(walks)], default=math.inf)) < math.inf:
                        heapq.heappush(queue, (walk + radius + leg.onward, gate, leg.seam or -1, leg))

        for surface in np.unique(site.surface_of[sorted(targets)]).tolist():
            offer(Leg(site.way(surface, targets, radius, shut), 0.0, None))
        while queue:
            metres, gate, _, leg = heapq.heappop(queue)
            if gate not in self.after:
                self.after[gate] = leg
                offer(Leg(site.way(int(site.surface_of[gate]), [gate], radius, shut), metres, gate))

    def best_legs(self, surface: int, x: Values, y: Values) -> NDArray[np.intp]:
        """For each point, its number in `legs[surface]`, or -1 if none can be reached."""
        totals = [np.full(len(x), 1e30)] + [
            self._site.distances(leg.way, x, y) + leg.onward for leg in self.legs[surface]
        ]
        return np.asarray(np.argmin(totals, axis=0) - 1)

    def last_leg(self, seam: int) -> tuple[int, Leg]:
        """The last seam that someone crosses after this one, and the leg that follows it."""
        while (following := self.after[seam].seam) is not None:
            seam = following
        return seam, self.after[seam]
