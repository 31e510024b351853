"""What runs in one building have in common, kept so that it is made only once."""

from collections import OrderedDict
from functools import lru_cache

from exeunt.agents.domain.domain import Site
from exeunt.agents.population.floor_areas import Floors
from exeunt.floorplan.building import Building, Door
from exeunt.running.field_cache import march_or_recall

CountingLines = tuple[tuple[int, Door], ...]

_MOST_SITES = 32
_MOST_CELLS = 20_000_000


class Groundwork:
    """Equal buildings share their floors, grids and fields. Those not used for longest make room for new ones."""

    def __init__(self) -> None:
        self.floors = lru_cache(_MOST_SITES)(Floors)
        self._sites: OrderedDict[tuple[Building, float, CountingLines], Site] = OrderedDict()

    def site(self, building: Building, cell: float, lines: CountingLines) -> Site:
        key = building, cell, lines
        known = self._sites.pop(key, None)
        site = self._sites[key] = known or Site(*key, march_or_recall)
        while len(self._sites) > _MOST_SITES or (len(self._sites) > 1 and self._cells() > _MOST_CELLS):
            self._sites.popitem(last=False)
        return site

    def _cells(self) -> int:
        layouts = {surface.layout for site in self._sites.values() for surface in site.surfaces}
        return sum(layout.raster.wall_distance.size for layout in layouts)
