"""The shortest route through the whole building to some targets: a field on each surface, and the seams between."""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Domain, Values
from exeunt.agents.domain.floor_grid import FieldKey

Points = tuple[Values, Values]


class Leg(NamedTuple):
    """A walk across one surface."""

    field_key: FieldKey
    distance_beyond: float
    """Metres to go from where it ends."""
    seam: int | None
    """The seam gate at which it ends, or None if it ends at a target."""


class ShortestRoute:
    """The legs to the nearest of `targets`, for bodies of one radius, with some gates shut and only `stairs` taken."""

    def __init__(
        self, domain: Domain, targets: frozenset[int], radius: float, shut: frozenset[int], stairs: frozenset[int]
    ) -> None:
        self._domain = domain
        self.legs: dict[int, list[Leg]] = defaultdict(list)
        """By surface, the legs that lead towards a target."""
        self.after: dict[int, Leg] = {}
        """By seam gate, the best leg for someone who has just crossed it."""
        storeys = len(domain.building.storeys)
        arrivals = defaultdict(list)
        for gate in domain.seams:
            if domain.surface_of[gate] >= storeys or (gate not in shut and domain.stair_at(gate) in stairs):
                arrivals[int(domain.surface_of[domain.twin(gate)])].append(gate)
        queue: list[tuple[float, int, int, Leg]] = []

        def offer(leg: Leg) -> None:
            self.legs[leg.field_key.surface].append(leg)
            for gate in arrivals[leg.field_key.surface]:
                if gate not in self.after and domain.twin(gate) != leg.seam:
                    walks = domain.distances(leg.field_key, *domain.points_beyond(gate, radius))
                    # From the far end of the seam, so that whoever is across has less far to go than whoever is not.
                    if (walk := max(walks[np.isfinite(walks)], default=math.inf)) < math.inf:
                        heapq.heappush(queue, (walk + radius + leg.distance_beyond, gate, leg.seam or -1, leg))

        for surface in np.unique(domain.surface_of[sorted(targets)]).tolist():
            offer(Leg(domain.field_key(surface, targets, radius, shut), 0.0, None))
        while queue:
            metres, gate, _, leg = heapq.heappop(queue)
            if gate not in self.after:
                self.after[gate] = leg
                offer(Leg(domain.field_key(int(domain.surface_of[gate]), [gate], radius, shut), metres, gate))

    def best_legs(self, surface: int, points: Points, guides: Points) -> NDArray[np.intp]:
        """Return, for each point, the index in `legs[surface]` that is best for its guide, or -1 if there is none."""
        totals = [np.full(len(points[0]), 1e30)]
        for leg in self.legs[surface]:
            own, guided = (self._domain.distances(leg.field_key, *each) for each in (points, guides))
            totals.append(np.where(np.isfinite(own + guided), guided, own + 1e6) + leg.distance_beyond)
        return np.asarray(np.argmin(totals, axis=0) - 1)

    def legs_by_gate(self) -> dict[int, Leg]:
        """Return, by gate, the leg to each target, and to each stair that is the best choice for someone beside it."""
        domain = self._domain
        found: dict[int, Leg] = {}
        for surface in range(len(domain.building.storeys)):
            for number, leg in enumerate(self.legs[surface]):
                if leg.seam is None:
                    found |= {domain.surfaces[surface].gates[own]: leg for own in leg.field_key.targets}
                    continue
                x, y = domain.points_beyond(domain.twin(leg.seam), leg.field_key.radius)
                if (self.best_legs(surface, (x, y), (x, y)) == number).any():
                    found[leg.seam] = leg
        return found

    def last_leg(self, seam: int) -> tuple[int, Leg]:
        """Return the last seam on the route from this one on, and the leg that follows it."""
        while (following := self.after[seam].seam) is not None:
            seam = following
        return seam, self.after[seam]
