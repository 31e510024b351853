"""A cache of the floor areas and domains that runs in one building share."""

from collections import OrderedDict
from functools import lru_cache

from exeunt.agents.domain.domain import Domain
from exeunt.agents.population.floor_areas import FloorAreas
from exeunt.floorplan.building import Building, Door
from exeunt.running.field_cache import cached_march

CountingLines = tuple[tuple[int, Door], ...]
"""The counting lines, each with the index of its storey."""

_MOST_DOMAINS = 32
_MOST_CELLS = 20_000_000


class DomainCache:
    """Lets equal buildings share their floor areas, grids and escape fields. The least recently used go first."""

    def __init__(self) -> None:
        self.floor_areas = lru_cache(_MOST_DOMAINS)(FloorAreas)
        self._domains: OrderedDict[tuple[Building, float, CountingLines], Domain] = OrderedDict()

    def domain(self, building: Building, cell: float, lines: CountingLines) -> Domain:
        """Return the building's domain with grid cells of `cell` metres, and make it if it is not cached."""
        key = building, cell, lines
        known = self._domains.pop(key, None)
        domain = self._domains[key] = known or Domain(*key, cached_march)
        while len(self._domains) > _MOST_DOMAINS or (len(self._domains) > 1 and self._cells() > _MOST_CELLS):
            self._domains.popitem(last=False)
        return domain

    def _cells(self) -> int:
        floor_grids = {surface.floor_grid for domain in self._domains.values() for surface in domain.surfaces}
        return sum(floor_grid.raster.wall_distance.size for floor_grid in floor_grids)
