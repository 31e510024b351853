"""Telling indoors from outdoors: what the walls enclose with every doorway shut. Lengths are in metres."""

from collections.abc import Callable

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry, LineString, MultiPolygon, Polygon

from exeunt.floorplan.drawing import Points
from exeunt.floorplan.recognition.doors.doorways import APPROACH, Doorway
from exeunt.floorplan.shapes import extended, filled, grown, merged, polygons

LEAK_WIDTHS, WIDE_LEAK_WIDTHS = (1.0, 3.0), (6.0, 12.0)
"""The widths of hole in the outer wall that are closed, in successive passes: always, and if a proposal says so."""
ROOMINESS = 3.0
"""A pocket whose area is over this many times its opening's width squared is a room with a leak, not a recess."""
RAYS = 24
"""The number of directions in which to look for open air."""

RoomTest = Callable[[Polygon, list[LineString]], bool]
"""Says whether a pocket behind these holes is a room."""


def find_indoors(
    shut: MultiPolygon, is_room: RoomTest, widths: tuple[float, ...] = LEAK_WIDTHS
) -> tuple[MultiPolygon, list[LineString]]:
    """Return the area inside the outer walls, and the lines added to close leaks. `shut` is from `with_doors_shut`."""
    indoors, leaks = filled(shut), []
    for width in widths:
        rough = indoors.simplify(0.02)
        closed = filled(rough.buffer(width / 2, quad_segs=3)).buffer(-width / 2, quad_segs=3)
        bounds, rooms = grown(rough, 0.05), []
        for pocket in polygons(closed.difference(indoors)):
            if pocket.area < 4 or pocket.buffer(-0.4).is_empty:
                continue
            mouths = shapely.get_parts(shapely.line_merge(pocket.exterior.difference(bounds)))
            chords = [LineString([mouth.coords[0], mouth.coords[-1]]) for mouth in mouths if not mouth.is_closed]
            if is_room(pocket, chords):
                holes = [chord for chord in chords if chord.length > 0.4]
                # The pocket ends in an arc, and the room at the straight line.
                rooms += [grown(pocket, 0.001), *(extended(h, 0.06).buffer(0.001, cap_style="flat") for h in holes)]
                leaks += holes
        indoors = filled(merged([indoors, *rooms])) if rooms else indoors
    edge = indoors.boundary
    return indoors, [leak for leak in leaks if edge.dwithin(leak.centroid, 0.1)]


def is_roomy(pocket: Polygon, holes: list[LineString]) -> bool:
    """Return whether a pocket is large for its holes, as a room is and a recess is not."""
    return bool(pocket.area > ROOMINESS * sum(hole.length for hole in holes) ** 2)


def sides_within(area: Geometry, doorway: Doorway) -> int:
    """Return how many of the doorway's sides lie in `area`: 0, 1 or 2."""
    shapely.prepare(area)
    start, end = np.array(doorway.line.coords)
    # A panel that may be a window is still in the wall, so its sides lie beyond that wall.
    reach = APPROACH if doorway.cut and not doorway.is_drawn else 0.005
    step = (end - start)[::-1] * [-1, 1] * reach / doorway.line.length
    return sum(bool(shapely.contains_xy(area, *((start + end) / 2 + side * step))) for side in (1, -1))


def with_doors_shut(walls: MultiPolygon, doorways: list[Doorway]) -> MultiPolygon:
    """Return the walls with each doorway sealed by a thin strip, and any wall drawn through a door removed."""
    cuts = merged([doorway.cut for doorway in doorways if doorway.cut and doorway.is_drawn])
    return merged([walls.difference(cuts), *(doorway.shut_leaf for doorway in doorways)])


def enclosed_share(walls: Geometry, places: Points, reach: float = 500.0) -> NDArray[np.float64]:
    """Return for each place the share of the directions in which a wall stands within `reach` metres."""
    angles = (np.arange(RAYS) + 0.37) * 2 * np.pi / RAYS
    starts = np.repeat(np.reshape(places, (-1, 1, 2)), RAYS, axis=1)
    ends = starts + reach * np.column_stack([np.cos(angles), np.sin(angles)])
    shapely.prepare(walls)
    rays = shapely.linestrings(np.stack([starts, ends], axis=2).reshape(-1, 2, 2))
    return np.asarray(shapely.intersects(walls, rays).reshape(-1, RAYS).mean(axis=1))
