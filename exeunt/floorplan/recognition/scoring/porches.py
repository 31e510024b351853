"""Whether any space at the building's edge was wrongly taken for floor, or for the open air."""

import numpy as np
import shapely
from shapely import Polygon

from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.recognition.rooms.naming import use_of
from exeunt.floorplan.recognition.rooms.walkable_floor import SMALLEST_ROOM
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.walls.exits import FEW
from exeunt.floorplan.recognition.walls.open_air import JUTTING

LARGEST_LANDING = 15.0
"""The greatest area of a landing at the top of outside steps, in m²."""


def check(reading: StoreyReading, score: Score) -> None:
    """Ask about balconies that may be porches, empty spaces with steps, and yards that have no way out."""
    storey, balconies = reading.storey, reading.inside.balconies
    exits = shapely.MultiLineString([door.line for door in storey.exits])
    for platform in (each for each in balconies if reading.doors_of(each, 0.4) and not exits.dwithin(each, 0.5)):
        if storey.exits or _is_an_entrance(reading, platform):
            message = "Is this a porch or terrace on the ground? It was taken for a balcony, so its door is no exit."
            score.ask("porch", message, platform, 0.15)
    outer = shapely.MultiLineString([part.exterior for part in storey.outline.geoms])
    known = shapely.GeometryCollection([each.representative_point() for each in balconies])
    for room in (each for each in storey.rooms if outer.dwithin(each.floor, 1.3) and not each.floor.intersects(known)):
        if room.use == "outdoor" and storey.exits and outer.dwithin(room.floor, 0.5):
            message = "Can people leave from here? It is labelled as outdoors, but was read as closed."
            score.ask("yard", message, room.floor, 0.15)
        elif not room.use and _is_an_open_site(reading, room.floor):
            message = f"Are these {room.floor.area:,.0f} m² outdoors? They are empty, and have a hole to the open air."
            score.ask("porch", message, room.floor, 0.3)
        elif not room.use and not exits.dwithin(room.floor, 0.1) and _is_a_landing(reading, room.floor, outer):
            score.ask(
                "porch",
                "Is this a porch? It is small, empty and at the edge, but was read as a room.",
                room.floor,
                0.15,
            )


def check_open_air(reading: StoreyReading, score: Score) -> None:
    """Ask about the spaces that were taken for the open air, and whose doors are therefore exits."""
    for porch in reading.inside.porches:
        has_exit = any(porch.dwithin(door.line.centroid, 0.4) for door in reading.storey.exits)
        if has_exit and not _is_plainly_a_porch(reading, porch):
            message = f"Are these {porch.area:,.0f} m² outdoors? They were taken for a porch, and its door for an exit."
            score.ask("grounds", message, porch, 0.15)
    for each in reading.inside.grounds:
        message = (
            f"Are these {each.area:,.0f} m² round the building outdoors? The doors onto them were taken for exits."
        )
        score.ask("grounds", message, each, 0.25)


def _is_plainly_a_porch(reading: StoreyReading, porch: Polygon) -> bool:
    """Return whether a porch has a label or steps, is too small for a room, or is small and juts out."""
    contents = reading.contents
    labels = shapely.MultiPoint([each.place for each in contents.labels if use_of(each.text) == "outdoor"])
    juts_out = _share_along(porch, reading.storey.outline, 0.3) < 1 - JUTTING
    is_small = porch.area < (LARGEST_LANDING if juts_out else SMALLEST_ROOM)
    # Otherwise only its place tells it from a balcony, or from a small room.
    is_sure = contents.is_double_lined and (contents.is_ground or not contents.has_stairs)
    return bool(
        (is_small and (is_sure or porch.dwithin(contents.entrances, 1.5)))
        or porch.intersects(labels)
        or contents.infill.has_steps(porch)
    )


def _is_an_entrance(reading: StoreyReading, platform: Polygon) -> bool:
    """Return whether a platform opens off a corridor or a stair, as a porch does and a balcony seldom."""
    stairs = shapely.GeometryCollection([well.footprint for well in reading.storey.stairwells])
    doors = shapely.MultiLineString([door.line for door in reading.doors_of(platform, 0.4)])
    rooms = [reading.spaces[n] for n in reading.space_tree.query(doors, "dwithin", 0.02)]
    return any(room.dwithin(stairs, 0.1) or len(reading.doors_of(room)) >= FEW for room in rooms)


def _is_an_open_site(reading: StoreyReading, floor: Polygon) -> bool:
    """Return whether a floor may be the grounds within a site's wall: large, empty, open, and with many doors."""
    return (
        floor.area > 0.1 * reading.area
        and any(floor.dwithin(leak.centroid, 0.1) and leak.length > 1.5 for leak in reading.inside.leaks)
        and sum(reading.doorway_of[door].has_swing for door in reading.doors_of(floor)) >= FEW
        and not floor.intersects(reading.contents.furniture)
    )


def _is_a_landing(reading: StoreyReading, floor: Polygon, outer: shapely.MultiLineString) -> bool:
    """Return whether a floor is a small, empty dead end that juts out, or has steps that are part of no stair."""
    return (
        floor.area < LARGEST_LANDING
        and len(reading.doors_of(floor)) == 1
        and not floor.dwithin(reading.contents.furniture, 0.3)
        and not any(flight.outline.dwithin(floor, 1.5) for flight in reading.obstacles.flights)
        and (reading.contents.infill.has_steps(floor) or _share_along(floor, outer, 0.12) > JUTTING)
    )


def _share_along(floor: Polygon, other: shapely.Geometry, reach: float) -> float:
    """Return the share of the way round a floor that is within `reach` metres of another shape."""
    spots = shapely.line_interpolate_point(
        floor.convex_hull.exterior, np.linspace(0, 1, 40, endpoint=False), normalized=True
    )
    return float(shapely.dwithin(other, spots, reach).mean())
