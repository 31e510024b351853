"""Where on a storey a group of people is put."""

from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from exeunt.errors import Notice, SettingError, did_you_mean
from exeunt.floorplan.building import Storey
from exeunt.floorplan.graph import BODY_RADIUS, cut_off_floor
from exeunt.scenario.settings import Group

_NOOK = 4.0
"""Cut-off floor of fewer square metres than this is a gap behind furniture, not a place to put people."""
_CLEARANCE = 0.005
_IN_METRES = "Coordinates are in metres; `exeunt inspect --picture` shows them."


class Floor:
    def __init__(self, storey: Storey, *, is_drawing: bool) -> None:
        self.storey, self._is_drawing = storey, is_drawing
        self._cores: dict[float, Geometry] = {}

    @cached_property
    def _cut_off(self) -> Geometry:
        return cut_off_floor(self.storey, radius=BODY_RADIUS)

    def standing_room(self, area: Geometry, radius: float) -> Geometry:
        """Where in this area the centre of a body of this radius can be."""
        if radius not in self._cores:
            self._cores[radius] = self.storey.walkable.buffer(-radius - _CLEARANCE)
        return shapely.MultiPolygon([p for p in shapely.get_parts(area.intersection(self._cores[radius])) if p.area])

    def area_of(self, group: Group, where: str) -> tuple[Geometry, list[Notice]]:
        """The floor that this group spreads over, and a warning if some of what it asked for is left empty."""
        walkable = self.storey.walkable
        if group.positions is not None:
            off = np.flatnonzero(~shapely.contains_xy(walkable, np.array(group.positions).reshape(-1, 2)))
            if len(off):
                raise SettingError(
                    f"{where}.positions[{off[0]}]: {group.positions[off[0]]} is in a wall or off the floor. "
                    f"{_IN_METRES}"
                )
            return walkable, []
        if group.rooms:
            area = shapely.union_all([floor for name in group.rooms for floor in self._rooms(name, where)])
        else:
            area = shapely.from_wkt(group.area) if group.area else walkable
        area = self.on_floor(area, f"{where}.area")
        # In a drawing, sealed spaces are mostly shafts and ducts: they get people only when asked for.
        skip_all = self._is_drawing and not (group.rooms or group.area)
        skipped = [part for part in shapely.get_parts(self._cut_off) if skip_all or part.area < _NOOK]
        rest = area.difference(shapely.union_all(skipped)) if skipped else area
        if rest.area < (1e-6 if skip_all else 0.5 * area.area):
            return area, []
        large = [part for part in skipped if part.area >= _NOOK]
        if not large:
            return rest, []
        point = max(large, key=lambda part: part.area).representative_point()
        message = (
            f"{sum(part.area for part in large):.0f} m² of floor has no way out and was left empty. "
            "If people use it, a door is missing: see `exeunt inspect --picture`."
        )
        return rest, [Notice("floor-left-empty", message, (point.x, point.y))]

    def on_floor(self, area: Geometry, where: str) -> Geometry:
        part = area.intersection(self.storey.walkable)
        if part.area == 0:
            bounds = np.round(self.storey.walkable.bounds, 1).tolist()
            raise SettingError(f"{where}: lies off the floor, which spans {bounds} m. {_IN_METRES}")
        return part

    def _rooms(self, pattern: str, where: str) -> list[Geometry]:
        rooms = self.storey.rooms
        wanted = pattern.casefold()
        matches = [r.floor for r in rooms if r.name.casefold() == wanted or fnmatchcase(r.name.casefold(), wanted)]
        if not matches:
            names = {room.name for room in rooms}
            choices = {f"{name.split()[0]}*" for name in names if name.split()} if "*" in pattern else names
            raise SettingError(
                f'{where}.rooms: no room matches "{pattern}".{did_you_mean(pattern, sorted(choices))} '
                "`exeunt inspect` lists the rooms."
            )
        return matches
