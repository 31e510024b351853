"""Checks of a finished reading against the drawing, for the faults that would otherwise look plausible."""

import shapely
from shapely import MultiPolygon, Point, Polygon

from exeunt.floorplan.building import Storey
from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.shapes import filled, merged, polygons


def check_plausibility(storey: Storey, walls: MultiPolygon, signs_of_use: list[Point], notes: ReadingNotes) -> None:
    """Warn if most rooms lack doors, furniture or labels lie outside the walls, or many walls border no floor.

    `signs_of_use` are the positions of furniture and room labels, in metres.
    """
    if len(storey.rooms) > 2 + 4 * (len(storey.doors) + len(storey.exits)):
        notes.warn("no-doors", "Most rooms have no door. Add them as [[doors]], each with a line in its wall.")
    shapely.prepare(storey.outline)
    outside = [sign for sign in signs_of_use if not storey.outline.intersects(sign)]
    if len(outside) > max(4, 0.1 * len(signs_of_use)):
        notes.warn(
            "rooms-outside",
            f"{len(outside)} pieces of furniture or names of rooms lie outside what the walls enclose, as in a shop "
            "that is open to the street. Nobody is placed there.",
            outside[0],
        )
    cores = [Polygon(part.exterior).simplify(0.2).buffer(1.0, quad_segs=1) for part in polygons(storey.walkable)]
    without_floor = walls.boundary.difference(filled(merged(cores)))
    if (share := without_floor.length / walls.length) > 0.2:
        notes.warn(
            "walls-without-floor",
            f"{share:.0%} of the walls border no floor. If the outer wall is not closed, rooms are missing and inner "
            "doors may pass for exits: check the picture.",
            max(shapely.get_parts(without_floor), key=lambda line: line.length),
        )
