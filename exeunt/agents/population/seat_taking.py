"""Who sits in which fixed seat. No seat is given twice."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely import Geometry

from exeunt.agents.population.floor_areas import Areas
from exeunt.agents.population.placement import Indices
from exeunt.agents.population.traits import quotas_of
from exeunt.errors import SettingError
from exeunt.fields.lines import Records
from exeunt.floorplan.building import Building, Storey
from exeunt.floorplan.floor_edge import edge_of
from exeunt.floorplan.seating import AISLE, are_in, row_floor, seat_places
from exeunt.scenario.settings import People

_AUDITORIUM_SHARE = 1 / 3
"""Where rows and their aisles cover this share of a group's floor, its people fill the seats first."""
_BODY_WIDTH = 0.45
"""A seat this near to a typed position, in metres, is taken by whoever stands there."""


class _StoreySeats:
    def __init__(self, storey: Storey) -> None:
        self.storey, self.places = storey, seat_places(storey)
        self.is_free = np.ones(len(self.places), bool)

    @cached_property
    def largest_radius(self) -> NDArray[np.float64]:
        """For each seat, the largest body that clears the walls and a neighbour of its own size."""
        walls = shapely.STRtree(shapely.linestrings(edge_of(self.storey.walkable)))
        _, to_wall = walls.query_nearest(shapely.points(self.places), return_distance=True, all_matches=False)
        return np.asarray(np.minimum(to_wall, KDTree(self.places).query(self.places, 2)[0][:, 1] / 2) + 1e-6)

    def free_in(self, area: Geometry) -> Indices:
        return np.flatnonzero(self.is_free & are_in(area, self.places))


class Seating:
    """The seats of a building, as they are given out in one run."""

    def __init__(self, building: Building, seed: int) -> None:
        self._storeys = [_StoreySeats(storey) for storey in building.storeys]
        self._seed = seed
        self._reserved: dict[int, dict[int, Indices]] = {}

    def reserve(self, groups: Sequence[People], areas: Sequence[Areas]) -> dict[int, int]:
        """Set seats aside for the groups that ask for them, and return how many each gets, by its number."""
        for group, floors in zip(groups, areas, strict=False):
            seats = self._storeys[min(floors)]
            if group.positions and len(seats.places):
                seats.is_free &= KDTree(group.positions).query(seats.places)[0] >= _BODY_WIDTH
        asking = [number for number, group in enumerate(groups) if group.seats]
        # Whoever asks for all the seats gets those that the others leave.
        asking.sort(key=lambda number: groups[number].seats == 1 and groups[number].count is None)
        return {number: self._reserve(number, groups[number], areas[number]) for number in asking}

    def _reserve(self, number: int, group: People, areas: Areas) -> int:
        where, random = f"people[{number}]", self._random(number)
        total = sum(int(are_in(area, self._storeys[storey].places).sum()) for storey, area in areas.items())
        if not total:
            raise SettingError(
                f"{where}.seats: there are no seats with a way out in its place. Add [[seats]]; "
                "`exeunt inspect --picture` shows those that there are."
            )
        free = {storey: self._storeys[storey].free_in(area) for storey, area in areas.items()}
        sizes = np.array([len(each) for each in free.values()])
        left = int(sizes.sum())
        count = (
            group.count if group.count is not None else left if group.seats == 1 else round(total * (group.seats or 0))
        )
        # Shares that add up to 1 can each be rounded up.
        count -= group.count is None and count == left + 1
        if count > left:
            taken = f", as other groups take {total - left:,}" if left < total else ""
            raise SettingError(f"{where}: {count:,} people do not fit in {left:,} seats{taken}. Lower their number.")
        self._reserved[number] = {}
        for (storey, seats), quota in zip(free.items(), quotas_of(sizes / max(left, 1), count), strict=True):
            self._reserved[number][storey] = chosen = random.permutation(seats)[:quota]
            self._storeys[storey].is_free[chosen] = False
        return count

    def seat(self, number: int, group: People, members: Records, areas: Areas) -> NDArray[np.bool_]:
        """Put those of a group who sit on their seats, and return who they are."""
        sits = np.zeros(len(members), bool)
        if reserved := self._reserved.get(number):
            members["storey"] = np.repeat(list(reserved), [len(chosen) for chosen in reserved.values()])
        elif group.seats == 0 or group.positions is not None:
            return sits
        random = self._random(number)
        for storey, area in areas.items():
            seats, here = self._storeys[storey], np.flatnonzero(members["storey"] == storey)
            chosen = reserved[storey] if reserved else random.permutation(seats.free_in(area))
            if not (len(chosen) and len(here)):
                continue
            if not reserved:
                wanted = len(chosen) if group.use else round(len(here) * _seated_share(seats.storey, area))
                here = here[members["radius"][here] <= seats.largest_radius[chosen].max()][: min(wanted, len(chosen))]
            # The widest people get the roomiest seats.
            here = here[np.argsort(members["radius"][here], kind="stable")]
            chosen = chosen[: len(here)]
            chosen = chosen[np.argsort(seats.largest_radius[chosen].round(3), kind="stable")]
            fits = members["radius"][here] <= seats.largest_radius[chosen]
            if reserved and not fits.all():
                raise SettingError(
                    f"people[{number}].seats: a body {2 * members['radius'][here][~fits].max():.2f} m wide does not "
                    f"fit in a seat with {2 * seats.largest_radius[chosen][~fits].max():.2f} m of room. Lower the "
                    "radius, or give wheelchair users a table of their own, without seats."
                )
            members["x"][here[fits]], members["y"][here[fits]] = seats.places[chosen[fits]].T
            sits[here[fits]], seats.is_free[chosen[fits]] = True, False
        return sits

    def outside_rows(self, storey: int, area: Geometry) -> Geometry:
        """Return the part of an area in which people may stand at the start."""
        seats = self._storeys[storey]
        return area.difference(row_floor(seats.storey)) if len(seats.places) else area

    def _random(self, number: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, 0, number + 1])


def _seated_share(storey: Storey, area: Geometry) -> float:
    """Return the share who sit, of people who are spread over an area and say nothing of seats."""
    share = float(area.intersection(row_floor(storey, AISLE)).area / area.area)
    return 1.0 if share >= _AUDITORIUM_SHARE else share
