"""Which of the enclosed space is floor that a person can stand on."""

from collections.abc import Sequence

import shapely
from shapely import Geometry, LineString, MultiPolygon, Point, Polygon

from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.shapes import extended, filled, grown, merged, polygons

CLEARANCE = 0.225
"""A body's radius and a little more, in metres. Floor narrower than twice this is impassable."""
SMALLEST_ROOM = 2.0
"""A smaller space, in m², is dropped."""
THICKEST_WALL = 1.3
"""Two lines that are closer, in metres, may be the faces of a wall."""
BLANK_SHARE = 0.15
"""Sealed, empty spaces count as shafts and yards only up to this fraction of the plan's standing room."""


def standing_room(floor: Geometry) -> list[Polygon]:
    """Return the floor's cores: the separate areas in which a body's centre can be."""
    return polygons(floor.buffer(-CLEARANCE, quad_segs=4))


def floor_around(cores: list[Polygon], floor: Geometry, doors: Sequence[LineString] = ()) -> MultiPolygon:
    """Return the floor within a body's radius of these cores, with its exact edges and without narrow slits."""
    reach = merged([grown(core.simplify(0.002), CLEARANCE + 0.017) for core in cores])
    shapely.prepare(reach)
    # No body fits into the corners of a shallow doorway, but they belong to its width.
    reveals = [
        extended(door, 0.002).buffer(CLEARANCE, cap_style="flat")
        for door in doors
        if reach.dwithin(door.centroid, 0.02)
    ]
    parts = polygons(merged([reach, *reveals]).intersection(floor))
    return MultiPolygon([part for part in parts if part.area > 2 * CLEARANCE**2 and reach.intersects(part)])


def usable_floor(
    floor: MultiPolygon,
    doors: list[LineString],
    ways_in: list[Geometry],
    signs_of_use: list[Point],
    notes: ReadingNotes,
) -> tuple[MultiPolygon, list[Polygon]]:
    """Return the floor without cavities, shafts and the insides of free-standing objects, and the spaces left out.

    A space is in use if it touches one of `ways_in` or holds one of `signs_of_use` (a label or furniture).
    """
    doorways, signs = shapely.STRtree(ways_in), shapely.STRtree(signs_of_use)
    cores = standing_room(floor)
    total = sum(core.area for core in cores)
    kept: list[Polygon] = []
    blank: list[Polygon] = []
    for core in cores:
        space = grown(core, CLEARANCE + 0.015)
        if space.area < SMALLEST_ROOM:
            continue
        has_door = len(doorways.query(space, "intersects"))
        if ways_in and not has_door and _is_masonry(core):
            continue
        in_use = has_door or len(signs.query(space, "contains"))
        (kept if in_use or core.area > BLANK_SHARE * total else blank).append(core)
    surroundings = filled(MultiPolygon(kept))
    islands = [core for core in blank if surroundings.contains(core)]
    if sum(core.area for core in blank if core not in islands) > BLANK_SHARE * total:
        kept, blank = kept + [core for core in blank if core not in islands], islands
    sealed = [space for core in blank for space in polygons(grown(core, CLEARANCE))]
    if blank:
        notes.warn(
            "sealed-spaces",
            f"{len(blank)} closed outlines ({sum(space.area for space in sealed):.0f} m²) with no door, label or "
            "furniture were taken for shafts, yards or fixed equipment. Nobody is placed in them.",
            max(blank, key=lambda core: core.area),
        )
    return floor_around(kept, floor, doors), sealed


def _is_masonry(core: Polygon) -> bool:
    """Return whether a space is the inside of thick walls, which is narrow nearly everywhere and winds on and on."""
    is_long = core.length > 40 * THICKEST_WALL
    return bool(is_long and core.buffer(CLEARANCE - THICKEST_WALL / 2, quad_segs=1).area < 0.05 * core.area)


def door_on(walkable: Geometry, line: LineString) -> LineString | None:
    """Return a doorway's line with its ends on the edge of the finished floor, or None if it is not on that floor."""
    if not walkable.dwithin(line.centroid, 0.02):
        return None
    for piece in shapely.get_parts(extended(line, 0.05).intersection(walkable)):
        if piece.dwithin(line.centroid, 0.001) and abs(piece.length - line.length) < 0.04:
            return LineString(shapely.get_coordinates(piece)[[0, -1]])
    edge = walkable.boundary
    ends = [shapely.shortest_line(edge, Point(end)) for end in line.coords]
    return LineString([end.coords[0] for end in ends]) if all(end.length < 0.15 for end in ends) else None
