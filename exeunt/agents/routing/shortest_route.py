"""The shortest way through the whole building to some targets: a field on each surface, and the seams between."""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Site, Values
from exeunt.agents.domain.floor_grid import Way

Points = tuple[Values, Values]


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

    def best_legs(self, surface: int, points: Points, guides: Points) -> NDArray[np.intp]:
        """For each point, the number in `legs[surface]` that is best for its guide, or -1 if none can be reached."""
        totals = [np.full(len(points[0]), 1e30)]
        for leg in self.legs[surface]:
            own, guided = (self._site.distances(leg.way, *each) for each in (points, guides))
            totals.append(np.where(np.isfinite(own + guided), guided, own + 1e6) + leg.onward)
        return np.asarray(np.argmin(totals, axis=0) - 1)

    def outlets(self) -> dict[int, Leg]:
        """By gate: the exits, and the stairs that someone who stood before them would do best to take."""
        site = self._site
        found: dict[int, Leg] = {}
        for surface in range(len(site.building.storeys)):
            for number, leg in enumerate(self.legs[surface]):
                if leg.seam is None:
                    found |= {site.surfaces[surface].gates[own]: leg for own in leg.way.targets}
                    continue
                x, y = site.past(site.twin(leg.seam), leg.way.radius)
                if (self.best_legs(surface, (x, y), (x, y)) == number).any():
                    found[leg.seam] = leg
        return found

    def last_leg(self, seam: int) -> tuple[int, Leg]:
        """The last seam that someone crosses after this one, and the leg that follows it."""
        while (following := self.after[seam].seam) is not None:
            seam = following
        return seam, self.after[seam]
