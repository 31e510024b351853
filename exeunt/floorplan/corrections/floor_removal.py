"""Taking floor out of a building, with the doors, exits and stairs that then lead nowhere. Lengths are in metres."""

from dataclasses import replace

import shapely
from shapely import Geometry, LineString, Point

from exeunt.errors import Notice
from exeunt.floorplan.building import Building, Door, Room, Stair, Stairwell, Storey
from exeunt.floorplan.corrections.floor_editing import add_wall, has_standing_room, polygonal, without_thin_parts
from exeunt.floorplan.corrections.stairs import NARROWEST, with_equal_ends
from exeunt.floorplan.corrections.walls_and_doors import trim_openings
from exeunt.floorplan.shapes import polygons

_TOUCHING = 0.01
_THRESHOLD = 0.3
"""A door leads nowhere unless there is floor this far from it on both sides."""


def with_leftovers(storey: Storey, area: Geometry) -> Geometry:
    """Return the floor in `area`, and the strips beside it that would be left too thin to stand on.

    A typed polygon follows the walls only roughly, and cuts through doorways.
    """
    inside, rest = (
        shapely.MultiPolygon(polygons(each))
        for each in (storey.walkable.intersection(area), storey.walkable.difference(area))
    )
    thin = [part for part in polygons(rest.difference(without_thin_parts(rest))) if part.dwithin(inside, _TOUCHING)]
    return shapely.union_all([inside, *thin])


def without_floor(building: Building, number: int, removed: Geometry) -> Building:
    """Return the building without this floor on one storey, and with a warning for each stair that goes with it."""
    storey = add_wall(building.storeys[number], removed.buffer(1e-6, join_style="mitre"))
    doors = [door for door in storey.doors if not door.line.dwithin(removed, _THRESHOLD) or _leads_on(door, storey)]
    storey = trim_openings(replace(storey, doors=tuple(doors)), removed.buffer(1e-4, join_style="mitre"))
    storey = replace(
        storey,
        rooms=_without_remnants(storey.rooms, removed),
        exits=tuple(door for door in storey.exits if door.line.dwithin(storey.walkable, _TOUCHING)),
        signs=tuple(sign for sign in storey.signs if not removed.intersects(Point(sign.position))),
        stairwells=tuple(filter(None, (_well_left(well, storey, removed) for well in storey.stairwells))),
    )
    stairs, warnings = [], list(building.warnings)
    for stair in building.stairs:
        if kept := _stair_left(stair, number, storey, removed):
            stairs.append(kept)
            continue
        end = stair.top if stair.top.storey == number else stair.bottom
        message = f'Stair "{stair.name}" ended on floor that [[rooms]] removes, so nobody can take it there.'
        warnings.append(Notice("stair-removed", message, end.line.centroid.coords[0], storey.name))
    storeys = (*building.storeys[:number], storey, *building.storeys[number + 1 :])
    return replace(building, storeys=storeys, stairs=tuple(stairs), warnings=tuple(warnings))


def _without_remnants(rooms: tuple[Room, ...], removed: Geometry) -> tuple[Room, ...]:
    """Return the rooms, with what is left of a removed one, such as half a threshold, given to the nearest other."""
    remnants = [room for room in rooms if room.floor.dwithin(removed, _TOUCHING) and not has_standing_room(room.floor)]
    kept = [room for room in rooms if room not in remnants]
    for piece in (piece for room in remnants for piece in polygons(room.floor) if kept):
        nearest = int(shapely.distance([room.floor for room in kept], piece).argmin())
        kept[nearest] = replace(kept[nearest], floor=polygonal(kept[nearest].floor.union(piece)))
    return tuple(kept or rooms)


def _leads_on(door: Door, storey: Storey) -> bool:
    return all(
        door.line.offset_curve(side * _THRESHOLD).intersection(storey.walkable).length > _THRESHOLD for side in (1, -1)
    )


def _end_left(line: LineString | None, storey: Storey, removed: Geometry) -> LineString | None:
    """Return what is left of a stair's end on the floor's edge, or None if that is too narrow."""
    if line is None or not line.dwithin(removed, _TOUCHING):
        return line
    runs = shapely.get_parts(shapely.line_merge(line.intersection(storey.walkable.boundary.buffer(_TOUCHING))))
    longest = max(runs, key=lambda run: run.length, default=LineString())
    return LineString(shapely.get_coordinates(longest)[[0, -1]]) if longest.length >= NARROWEST else None


def _well_left(well: Stairwell, storey: Storey, removed: Geometry) -> Stairwell | None:
    down, up = (_end_left(end, storey, removed) for end in (well.down, well.up))
    return replace(well, down=down, up=up) if down or up else None


def _stair_left(stair: Stair, number: int, storey: Storey, removed: Geometry) -> Stair | None:
    for key, end in (("top", stair.top), ("bottom", stair.bottom)):
        if end.storey == number and (line := _end_left(end.line, storey, removed)) is not end.line:
            if line is None:
                return None
            end = replace(end, line=line)
            return with_equal_ends(replace(stair, top=end) if key == "top" else replace(stair, bottom=end))
    return stair
