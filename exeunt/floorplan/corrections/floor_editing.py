"""Changing a storey's floor: building walls, and breaking through them."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry, LineString, MultiPolygon, Polygon

from exeunt.floorplan.building import Storey
from exeunt.floorplan.floor_edge import EDGE_TOLERANCE, normal_of

THICKEST_WALL = 1.0
PARTITION = 0.1
_OVERLAP = 1e-3
_TOO_CLOSE = 0.45


def walled(storey: Storey, wall: Geometry) -> Storey:
    rooms = [replace(room, floor=_areal(room.floor.difference(wall))) for room in storey.rooms]
    return replace(
        storey,
        walkable=_areal(storey.walkable.difference(wall)),
        rooms=tuple(room for room in rooms if not room.floor.is_empty),
    )


def opened(storey: Storey, floor: Geometry) -> Storey:
    """With more floor, which belongs to the nearest room."""
    rooms = list(storey.rooms)
    if rooms:
        nearest = int(shapely.distance([room.floor for room in rooms], floor.centroid).argmin())
        own = rooms[nearest].floor.union(floor.difference(storey.walkable))
        rooms[nearest] = replace(rooms[nearest], floor=_areal(own))
    return replace(storey, walkable=_areal(storey.walkable.union(floor).simplify(_OVERLAP)), rooms=tuple(rooms))


def breach(floor: Geometry, line: LineString, *, is_exit: bool) -> Polygon | None:
    """The piece of wall to take out for a doorway on this line: from floor to floor, or from the floor to an exit.

    None if somewhere along the line there is no floor within a wall's thickness.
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
    """The line moved to the floor's edge, if that runs along it too closely for anyone to get across it."""
    start, end = np.array(line.coords)
    spots, normal = np.linspace(start, end, 11)[1::2], normal_of(line)
    if not shapely.contains_xy(floor, spots).all():
        return line
    edge = floor.boundary.intersection(line.buffer(_TOO_CLOSE + 0.1))
    for side in (normal, -normal):
        probes = shapely.linestrings(np.stack([spots, spots + _TOO_CLOSE * side], axis=1))
        depths = shapely.distance(shapely.points(spots), shapely.intersection(probes, edge))
        if np.ptp(depths) < EDGE_TOLERANCE:
            return LineString(line.coords + np.median(depths) * side)
    return line


def resized(line: LineString, width: float, share: float = 0.5) -> LineString:
    """A line of this width in the place of another. `share` of the change is at its start."""
    start, end = np.array(line.coords)
    step = (end - start) * (width / line.length - 1)
    return LineString([start - share * step, end + (1 - share) * step])


def partition(line: LineString, thickness: float = PARTITION) -> Geometry:
    """A wall along a line, a little longer so that no crack is left at its ends."""
    return line.buffer(thickness / 2, cap_style="square", join_style="mitre")


def _areal(shape: Geometry) -> Polygon | MultiPolygon:
    parts = [part for part in shapely.get_parts(shape) if isinstance(part, Polygon) and part.area > 1e-6]
    return parts[0] if len(parts) == 1 else MultiPolygon(parts)
