"""Checks of a finished reading against the drawing, for the faults that would otherwise look plausible."""

import shapely
from shapely import MultiPolygon

from exeunt.floorplan.building import Storey
from exeunt.floorplan.dxf.drawing import Findings
from exeunt.floorplan.dxf.shapes import filled, grown, polygons


def report_doubts(storey: Storey, walls: MultiPolygon, findings: Findings) -> None:
    """Warn of whatever suggests that the storey is not the building that was drawn."""
    if len(storey.rooms) > 2 + 4 * (len(storey.doors) + len(storey.exits)):
        findings.warn("no-doors", "Most rooms have no door. Add them as [[doors]], each with a line in its wall.")
    outlines = polygons(filled(grown(storey.walkable, 1.0)))
    astray = walls.boundary.difference(MultiPolygon(outlines))
    if (share := astray.length / walls.length) > 0.2:
        findings.warn(
            "walls-without-floor",
            f"{share:.0%} of the walls border no floor. If the outer wall is not closed, rooms are missing and inner "
            "doors may pass for exits: check the picture.",
            max(shapely.get_parts(astray), key=lambda line: line.length),
        )
