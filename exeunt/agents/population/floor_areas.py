"""Where in a building a group of people is put."""

import numpy as np
import shapely
from shapely import Geometry

from exeunt.errors import Notice, SettingError
from exeunt.fields.lines import Records
from exeunt.floorplan.building import Building
from exeunt.floorplan.lookup import rooms_named, storey_at, storeys_at, storeys_named
from exeunt.floorplan.room_graph import RoomGraphs
from exeunt.scenario.settings import Group, MeasuringArea

Areas = dict[int, Geometry]
"""An area of floor for each storey, by the storey's number."""

_LEAST_ROOM_AREA = 4.0
"""Cut-off floor of fewer square metres than this is a gap behind furniture, not a place to put people."""
_LEAST_STANDING_AREA = 0.1
"""Square metres. Less than this is a sliver left by rounding, on which nobody can stand."""
_CLEARANCE = 0.005
"""Metres left between a newly placed body and a wall."""
_IN_METRES = "Coordinates are in metres; `exeunt inspect --picture` shows them."


class FloorAreas:
    """Turns the storeys, rooms and areas that a scenario names into polygons of a building's floor."""

    def __init__(self, building: Building) -> None:
        self.building, self._storeys = building, building.storeys
        self.room_graphs = RoomGraphs(building)
        self._cores: dict[tuple[Geometry, float], Geometry] = {}

    def standing_room(self, storey: int, area: Geometry, radius: float) -> Geometry:
        """Return the part of `area` where the centre of a body of `radius` metres can be."""
        key = self._storeys[storey].walkable, radius
        if key not in self._cores:
            self._cores[key] = key[0].buffer(-radius - _CLEARANCE)
        return shapely.MultiPolygon(
            [part for part in shapely.get_parts(area.intersection(self._cores[key])) if part.area]
        )

    def areas_of(self, group: Group, where: str) -> tuple[Areas, list[Notice]]:
        """Return the floor that a group spreads over, and notices of any that is left empty.

        `where` is the group's place in the scenario, for error messages.
        """
        if group.positions is not None:
            return self._floor_under_positions(group, where), []
        numbers = storeys_named(self._storeys, group.storey or ["*"], f"{where}.storey")
        if group.rooms:
            rooms = [room for pattern in group.rooms for room in self._rooms(pattern, numbers, where)]
            asked = {n: shapely.union_all([floor for its, floor in rooms if its == n]) for n in numbers}
        else:
            asked = {n: shapely.from_wkt(group.area) if group.area else self._indoors(n) for n in numbers}
        areas, notices = {}, []
        for number, area in self._on_floor(asked, f"{where}.area").items():
            areas[number], left_empty = self._with_a_way_out(number, area, is_asked=bool(group.rooms or group.area))
            notices += left_empty
        return areas, notices

    def measured(self, table: MeasuringArea, where: str) -> tuple[int, Geometry]:
        """Return a measuring area's storey number and the part of it that is on the floor."""
        area = shapely.from_wkt(table.area)
        number = storey_at(self._storeys, table.storey, area, where)
        return number, self._on_floor({number: area}, f"{where}.area")[number]

    def area_left_empty(self, people: Records) -> float:
        """Return the m² of floor that has no way out, and on which none of these `PERSON` rows starts."""
        area = 0.0
        for number, cut_off in enumerate(self.room_graphs.cut_off):
            here = people[people["storey"] == number]
            parts = shapely.get_parts(cut_off)
            area += sum(part.area for part in parts if not shapely.intersects_xy(part, here["x"], here["y"]).any())
        return area

    def _indoors(self, number: int) -> Geometry:
        """Return a storey's floor without outdoor rooms and shafts, unless they make up nearly all of it."""
        storey = self._storeys[number]
        unused = shapely.union_all([room.floor for room in storey.rooms if room.use in ("outdoor", "shaft")])
        return storey.walkable.difference(unused) if 0 < unused.area < 0.9 * storey.walkable.area else storey.walkable

    def _floor_under_positions(self, group: Group, where: str) -> Areas:
        points = np.reshape(group.positions or [], (-1, 2))
        numbers = storeys_at(self._storeys, group.storey, shapely.multipoints(points), where) if len(points) else [0]
        if len(numbers) > 1:
            raise SettingError(
                f"{where}.storey: positions are on one storey. Name it, and repeat the table for others."
            )
        walkable = self._storeys[numbers[0]].walkable
        if len(off := np.flatnonzero(~shapely.contains_xy(walkable, points))):
            place = tuple(points[off[0]].tolist())
            raise SettingError(f"{where}.positions[{off[0]}]: {place} is in a wall or off the floor. {_IN_METRES}")
        return {numbers[0]: walkable}

    def _on_floor(self, asked: Areas, where: str) -> Areas:
        parts = {number: area.intersection(self._storeys[number].walkable) for number, area in asked.items()}
        if not any(part.area for part in parts.values()):
            bounds = np.round(self._storeys[min(asked)].walkable.bounds, 1).tolist()
            raise SettingError(f"{where}: lies off the floor, which spans {bounds} m. {_IN_METRES}")
        return {number: part for number, part in parts.items() if part.area}

    def _with_a_way_out(self, number: int, area: Geometry, *, is_asked: bool) -> tuple[Geometry, list[Notice]]:
        """Return `area` without the cut-off floor that should stay empty, and a notice if that is large."""
        # In a drawing, sealed spaces are mostly shafts and ducts: they get people only when asked for.
        skip_all = not self._storeys[number].outline.is_empty and not is_asked
        skipped = [
            part
            for part in shapely.get_parts(self.room_graphs.cut_off[number])
            if skip_all or part.area < _LEAST_ROOM_AREA
        ]
        rest = area.difference(shapely.union_all(skipped)) if skipped else area
        # If none of it has a way out, people go there all the same, and are reported as trapped.
        if rest.area < (_LEAST_STANDING_AREA if skip_all else 0.5 * area.area):
            return area, []
        large = [part for part in skipped if part.area >= _LEAST_ROOM_AREA]
        if not large:
            return rest, []
        point = max(large, key=lambda part: part.area).representative_point()
        message = (
            f"{sum(part.area for part in large):.0f} m² of floor has no way out and was left empty. "
            "If people use it, a door is missing: see `exeunt inspect --picture`."
        )
        return rest, [Notice("floor-left-empty", message, (point.x, point.y), self._storeys[number].name)]

    def _rooms(self, pattern: str, numbers: list[int], where: str) -> list[tuple[int, Geometry]]:
        storeys = [n for n in numbers for _ in self._storeys[n].rooms]
        rooms = [room for n in numbers for room in self._storeys[n].rooms]
        by_whole: dict[tuple[int, Geometry], list[Geometry]] = {}
        for index in rooms_named(rooms, pattern, f"{where}.rooms"):
            whole = rooms[index].part_of or rooms[index]
            by_whole.setdefault((storeys[index], whole.floor), []).append(rooms[index].floor)
        # All parts of a room are given as the whole, so that a door across it does not change where a seed puts people.
        return [
            (number, floor)
            for (number, whole), parts in by_whole.items()
            for floor in ([whole] if abs(whole.area - sum(part.area for part in parts)) < 1e-4 else parts)
        ]
