"""Which of the enclosed space is floor that a person can stand on."""

from collections.abc import Sequence

import shapely
from shapely import Geometry, LineString, MultiPolygon, Point, Polygon

from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.shapes import extended, filled, grown, merged, polygons

CLEARANCE = 0.225
"""A body's radius and a little more. Floor narrower than twice this is no way through."""
SMALLEST_ROOM = 2.0
BLANK_SHARE = 0.15
"""Sealed, empty spaces are shafts and yards only while they are a small part of the plan."""


def standing_room(floor: Geometry) -> list[Polygon]:
    """Where the centre of a body can be, in parts between which it cannot pass."""
    return polygons(floor.buffer(-CLEARANCE, quad_segs=4))


def around(cores: list[Polygon], floor: Geometry, doors: Sequence[LineString] = ()) -> MultiPolygon:
    """The floor that belongs to some standing room, with its exact edges and without its slits."""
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
) -> MultiPolygon:
    """The floor without cavities, shafts and the insides of free-standing things."""
    doorways, signs = shapely.STRtree(ways_in), shapely.STRtree(signs_of_use)
    cores = standing_room(floor)
    total = sum(core.area for core in cores)
    kept: list[Polygon] = []
    blank: list[Polygon] = []
    for core in cores:
        space = grown(core, CLEARANCE + 0.015)
        if space.area < SMALLEST_ROOM:
            continue
        in_use = len(doorways.query(space, "intersects")) or len(signs.query(space, "contains"))
        (kept if in_use or core.area > BLANK_SHARE * total else blank).append(core)
    surroundings = filled(MultiPolygon(kept))
    islands = [core for core in blank if surroundings.contains(core)]
    if sum(core.area for core in blank if core not in islands) > BLANK_SHARE * total:
        kept, blank = kept + [core for core in blank if core not in islands], islands
    if blank:
        notes.warn(
            "sealed-spaces",
            f"{len(blank)} closed outlines ({around(blank, floor).area:.0f} m²) with no door, label or furniture were "
            "taken for shafts, yards or fixed equipment. Nobody is placed in them.",
            max(blank, key=lambda core: core.area),
        )
    return around(kept, floor, doors)


def door_on(walkable: Geometry, line: LineString) -> LineString | None:
    """A doorway's line with its ends on the edge of the finished floor, or None if it is not on that floor."""
    if not walkable.dwithin(line.centroid, 0.02):
        return None
    for piece in shapely.get_parts(extended(line, 0.05).intersection(walkable)):
        if piece.dwithin(line.centroid, 0.001) and abs(piece.length - line.length) < 0.04:
            return LineString(shapely.get_coordinates(piece)[[0, -1]])
    edge = walkable.boundary
    ends = [shapely.shortest_line(edge, Point(end)) for end in line.coords]
    return LineString([end.coords[0] for end in ends]) if all(end.length < 0.15 for end in ends) else None
