"""Telling indoors from outdoors: what the walls enclose with every doorway shut. Lengths are in metres."""

from itertools import pairwise

import networkx as nx
import numpy as np
import shapely
from shapely import Geometry, LineString, MultiPolygon, Point, Polygon

from exeunt.floorplan.drawing import Label
from exeunt.floorplan.recognition.doors.doorways import APPROACH, DoorEvidence, Doorway
from exeunt.floorplan.shapes import filled, grown, merged, polygons

LEAK_WIDTHS = (1.0, 3.0)
"""The widths of hole in the outer wall that are closed, in successive passes, in metres."""
ROOMINESS = 3.0
"""A pocket whose area is over this many times its opening's width squared is a room with a leak, not a recess."""
LARGEST_PORCH = 40.0
"""The greatest area of a porch, in m²."""
OPEN_SHARE = 0.2
"""The least fraction of a porch's edge that is a single line with open air beyond."""


def find_indoors(shut: MultiPolygon) -> tuple[MultiPolygon, list[LineString]]:
    """Return the area inside the outer walls, and the lines added to close leaks. `shut` is from `with_doors_shut`."""
    indoors, leaks = filled(shut), []
    for width in LEAK_WIDTHS:
        rough = indoors.simplify(0.02)
        closed = filled(rough.buffer(width / 2, quad_segs=3)).buffer(-width / 2, quad_segs=3)
        bounds, rooms = grown(rough, 0.05), []
        for pocket in polygons(closed.difference(indoors)):
            if pocket.area < 4:
                continue
            mouths = shapely.get_parts(shapely.line_merge(pocket.exterior.difference(bounds)))
            chords = [LineString([mouth.coords[0], mouth.coords[-1]]) for mouth in mouths if not mouth.is_closed]
            if (
                pocket.area > ROOMINESS * sum(chord.length for chord in chords) ** 2
                and not pocket.buffer(-0.4).is_empty
            ):
                rooms.append(grown(pocket, 0.001))
                leaks += [chord for chord in chords if chord.length > 0.4]
        indoors = filled(merged([indoors, *rooms])) if rooms else indoors
    return indoors, leaks


def open_fronts(indoors: MultiPolygon, spaces: list[Polygon], doorways: list[Doorway]) -> list[Polygon]:
    """Return the spaces that are recesses, such as a shop on the street: one side is open, and no door leads in."""
    graph = nx.Graph()
    graph.add_nodes_from(range(len(spaces)))
    fronts: set[int] = set()
    closed, tree = set(), shapely.STRtree(spaces)
    for doorway in doorways:
        beside = tree.query(doorway.line.centroid, "dwithin", 0.02).tolist()
        graph.add_edges_from(pairwise(beside))
        if doorway.is_drawn:
            closed.update(beside)
        elif doorway.evidence is DoorEvidence.WIDE_GAP and sides_within(indoors, doorway) == 1:
            fronts.update(n for n in beside if spaces[n].area < 2 * ROOMINESS * doorway.line.length**2)
    units = [unit for unit in nx.connected_components(graph) if unit & fronts and not unit & closed]
    small = [unit for unit in units if sum(spaces[n].area for n in unit) < 0.1 * indoors.area]
    return [spaces[n] for unit in small for n in sorted(unit)]


def find_porches(
    indoors: MultiPolygon, spaces: list[Polygon], doorways: list[Doorway], rooms: list[Label]
) -> list[Polygon]:
    """Return the porches, steps and balconies: small dead ends at a door, with only a single line to the open air.

    A space that holds one of the labels in `rooms` is never a porch.
    """
    doors = shapely.STRtree([doorway.line for doorway in doorways if doorway.is_drawn])
    labels = shapely.STRtree([Point(label.place) for label in rooms])
    outer_edge = indoors.boundary.buffer(0.08, quad_segs=1)
    shapely.prepare(outer_edge)
    return [
        space
        for space in spaces
        if space.area < LARGEST_PORCH
        and outer_edge.intersects(space)
        and 1 <= len(doors.query(space, "dwithin", 0.01)) <= 2
        and not len(labels.query(space, "contains"))
        and space.exterior.intersection(outer_edge).length > OPEN_SHARE * space.exterior.length
    ]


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
