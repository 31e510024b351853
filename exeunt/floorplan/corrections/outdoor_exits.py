"""The exits that arise where some floor turns out to be outdoors. Lengths are in metres."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import shapely
from shapely import Geometry, LineString
from shapely.affinity import translate

from exeunt.floorplan.building import Door, Storey
from exeunt.floorplan.corrections.floor_editing import without_thin_parts
from exeunt.floorplan.corrections.walls_and_doors import trimmed_to_floor
from exeunt.floorplan.floor_edge import edge_of, normal_of

NARROWEST_EXIT = 0.5
"""A narrower stretch of open edge stays a wall."""
_DOORWAY_DEPTH = 0.5
"""An open stretch this close in front of a door or behind it is that door."""
_STEP_OUT = 0.005
"""The floor's edge is open where it is outdoors this far beyond it. No wall is so thin."""
_STRAIGHT = 0.02
"""A curved edge becomes straight exits that keep within this distance of it."""


def exits_onto(outdoors: Geometry, storey: Storey, before: Storey, names: Iterator[str]) -> list[Door]:
    """Return the new exits of a storey from which the floor `outdoors` has been removed.

    One in the place of a door or exit that the storey had `before` keeps its name and settings. The others take their
    names from `names`.
    """
    stretches, exits = _open_stretches(outdoors, storey), []
    for door in storey.exits:
        stretches = _divided(stretches, door.line)[1]
    kept = {door.name for door in storey.exits}
    edge = shapely.MultiLineString(stretches)
    near = [
        door
        for door in before.exits + before.doors
        if door.name not in kept and door.line.dwithin(edge, _DOORWAY_DEPTH)
    ]
    for door in sorted(near, key=lambda door: (door not in before.exits, door.line.centroid.distance(edge))):
        own, rest = _divided(stretches, door.line)
        if sum(part.length for part in own) > door.width / 2:
            points = shapely.get_coordinates(own)
            along = shapely.line_locate_point(door.line, shapely.points(points))
            exits.append(replace(door, line=LineString(points[[along.argmin(), along.argmax()]])))
            stretches = rest
    exits += [Door(next(names), line) for line in stretches if line.length >= NARROWEST_EXIT]
    return [trimmed_to_floor(storey, door, "rooms", is_exit=True) for door in exits]


def _open_stretches(outdoors: Geometry, storey: Storey) -> list[LineString]:
    """Return the straight stretches of the floor's edge beyond which there is room to step outdoors.

    So a polygon that overlaps a room by a few centimetres does not open that room's wall.
    """
    ground, pieces = without_thin_parts(outdoors).intersection(outdoors), []
    edges = shapely.linestrings(edge_of(storey.walkable))
    for edge in edges[shapely.dwithin(edges, ground, _STEP_OUT)]:
        x, y = _STEP_OUT * normal_of(edge)
        for part in shapely.get_parts(translate(edge, -x, -y).intersection(ground)):
            if part.length:
                pieces.append(shapely.snap(translate(part, x, y), edge, 2 * _STEP_OUT))
    runs = shapely.get_parts(shapely.line_merge(shapely.MultiLineString([each for each in pieces if each.length])))
    corners = [shapely.get_coordinates(run.simplify(_STRAIGHT)) for run in runs]
    return [LineString(points[n : n + 2]) for points in corners for n in range(len(points) - 1)]


def _divided(stretches: Sequence[LineString], door: LineString) -> tuple[list[LineString], list[LineString]]:
    """Return the parts of the stretches that run along a door's line, and the rest."""
    doorway = door.buffer(_DOORWAY_DEPTH, cap_style="flat")
    own, rest = [], []
    for line in stretches:
        if abs(normal_of(line) @ normal_of(door)) > 0.95:
            own += list(shapely.get_parts(line.intersection(doorway)))
            rest += list(shapely.get_parts(line.difference(doorway)))
        else:
            rest.append(line)
    return [part for part in own if part.length > 0.01], [part for part in rest if part.length > 0.01]
