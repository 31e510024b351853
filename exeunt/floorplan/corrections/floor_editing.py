"""Geometry for editing a storey's floor: adding walls and cutting openings. Lengths are in metres."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry, LineString, MultiPolygon, Polygon

from exeunt.floorplan.building import Room, Storey
from exeunt.floorplan.floor_edge import EDGE_TOLERANCE, normal_of
from exeunt.floorplan.room_graph import BODY_RADIUS
from exeunt.floorplan.shapes import grown

THICKEST_WALL = 1.0
"""The thickest wall that a new opening can be cut through, in metres."""
PARTITION = 0.1
"""The default thickness of an added wall, in metres."""
_OVERLAP = 1e-3
"""Added floor overlaps the existing floor by this many metres, so that no crack is left."""
_NARROWEST_STRIP = 0.45
"""Nobody fits between an exit's line and the floor's edge if they are closer than this, in metres."""


def add_wall(storey: Storey, wall: Geometry) -> Storey:
    """Return the storey with the area `wall` removed from its floor and its rooms."""

    def cut(room: Room) -> Room:
        return replace(room, floor=polygonal(room.floor.difference(wall)), part_of=room.part_of and cut(room.part_of))

    rooms = list(map(cut, storey.rooms))
    return replace(
        storey,
        walkable=polygonal(storey.walkable.difference(wall)),
        rooms=tuple(room for room in rooms if not room.floor.is_empty),
    )


def add_floor(storey: Storey, floor: Geometry) -> Storey:
    """Return the storey with `floor` added to its walkable area and to the nearest room."""
    rooms = list(storey.rooms)
    if rooms:
        nearest = int(shapely.distance([room.floor for room in rooms], floor.centroid).argmin())
        own = rooms[nearest].floor.union(floor.difference(storey.walkable))
        rooms[nearest] = replace(rooms[nearest], floor=polygonal(own))
    return replace(storey, walkable=polygonal(storey.walkable.union(floor).simplify(_OVERLAP)), rooms=tuple(rooms))


def wall_opening(floor: Geometry, line: LineString, *, is_exit: bool) -> Polygon | None:
    """Return the piece of wall to remove for an opening on `line`: from floor to floor, or from floor to exit.

    Return None if, somewhere along the line, there is no floor within `THICKEST_WALL`.
    """
    start, end = np.array(line.coords)
    normal = normal_of(line)
    spots = np.linspace(start, end, 11)[[1, 3, 5, 7, 9]]
    near = floor.intersection(line.buffer(THICKEST_WALL + 0.1))
    depths = []
    for side in (normal, -normal):
        # A little off the line, so that one typed on the wall's face is not taken to have floor on both sides.
        probes = shapely.linestrings(np.stack([spots + 2e-3 * side, spots + THICKEST_WALL * side], axis=1))
        depths.append(shapely.distance(shapely.points(spots), shapely.intersection(probes, near)).max())
    if is_exit:
        inner = int(np.nan_to_num(depths, nan=np.inf).argmin())
        depths[1 - inner] = -_OVERLAP
    if np.isnan(depths).any():
        return None
    ahead, behind = (depths[0] + _OVERLAP) * normal, (depths[1] + _OVERLAP) * normal
    return Polygon([start + ahead, end + ahead, end - behind, start - behind])


def onto_edge(floor: Geometry, line: LineString) -> LineString:
    """Return the line, moved onto the floor's edge if that runs alongside too closely for anyone to cross it."""
    start, end = np.array(line.coords)
    spots, normal = np.linspace(start, end, 11)[1::2], normal_of(line)
    if not shapely.contains_xy(floor, spots).all():
        return line
    edge = floor.boundary.intersection(line.buffer(_NARROWEST_STRIP + 0.1))
    for side in (normal, -normal):
        probes = shapely.linestrings(np.stack([spots, spots + _NARROWEST_STRIP * side], axis=1))
        depths = shapely.distance(shapely.points(spots), shapely.intersection(probes, edge))
        if np.ptp(depths) < EDGE_TOLERANCE:
            return LineString(line.coords + np.median(depths) * side)
    return line


def resized(line: LineString, width: float, share: float = 0.5) -> LineString:
    """Return the line resized to `width` metres. `share` is the fraction of the change made at its start."""
    start, end = np.array(line.coords)
    step = (end - start) * (width / line.length - 1)
    return LineString([start - share * step, end + (1 - share) * step])


def partition(line: LineString, thickness: float = PARTITION) -> Geometry:
    """Return the footprint of a wall along a line, slightly extended so that its ends leave no crack."""
    return line.buffer(thickness / 2, cap_style="square", join_style="mitre")


def has_standing_room(floor: Geometry) -> bool:
    """Return whether an adult fits anywhere on this floor."""
    return not floor.buffer(-BODY_RADIUS).is_empty


def without_thin_parts(floor: Geometry) -> Geometry:
    """Return the floor without the strips that are too thin for an adult, and grown by a millimetre."""
    return grown(grown(floor, -BODY_RADIUS), BODY_RADIUS + _OVERLAP)


def polygonal(shape: Geometry) -> Polygon | MultiPolygon:
    """Return the polygons of a shape, without lines, points and slivers."""
    parts = [part for part in shapely.get_parts(shape) if isinstance(part, Polygon) and part.area > 1e-6]
    return parts[0] if len(parts) == 1 else MultiPolygon(parts)
