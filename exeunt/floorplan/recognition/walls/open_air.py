"""Spaces that lines enclose but that may be in the open air: shop fronts, porches and grounds. Units are metres."""

from itertools import pairwise

import networkx as nx
import shapely
from shapely import Geometry, LineString, MultiPolygon, Point, Polygon

from exeunt.floorplan.drawing import Label
from exeunt.floorplan.floor_edge import segments_of
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence, Doorway
from exeunt.floorplan.recognition.doors.glazing import Infill
from exeunt.floorplan.recognition.layers.roles import roles_by_name
from exeunt.floorplan.recognition.rooms.naming import use_of
from exeunt.floorplan.recognition.walls.envelope import ROOMINESS, sides_within
from exeunt.floorplan.vocabulary.meanings import value_of

LARGEST_PORCH = 40.0
"""The greatest area of a porch without a label, in m²."""
OPEN_SHARE = 0.2
"""The least fraction of a porch's edge that is a single line with open air beyond."""
JUTTING = 0.55
"""A space juts out if a greater share of its edge is on the open air. In a corner, half is."""
AROUND = 0.5
"""Grounds run along at least this share of the outermost line, and of the building within it."""


def open_fronts(
    indoors: MultiPolygon, spaces: list[Polygon], doorways: list[Doorway], holes: list[LineString]
) -> list[Polygon]:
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
    for hole in holes:
        beside = tree.query(hole.centroid, "dwithin", 0.02).tolist()
        fronts.update(n for n in beside if spaces[n].area < ROOMINESS * hole.length**2)
    units = [unit for unit in nx.connected_components(graph) if unit & fronts and not unit & closed]
    small = [unit for unit in units if sum(spaces[n].area for n in unit) < 0.1 * indoors.area]
    return [spaces[n] for unit in small for n in sorted(unit)]


def find_platforms(
    indoors: MultiPolygon,
    spaces: list[Polygon],
    doorways: list[Doorway],
    labels: list[Label],
    furniture: Geometry,
    infill: Infill,
    entrances: Geometry,
    *,
    is_double_lined: bool,
) -> list[Polygon]:
    """Return the porches, steps, terraces and balconies: spaces with only a single line to the open air.

    One with a room's label or furniture is none, and a large one must be mostly open. `entrances` are the places
    of words and arrows that point one out.
    """
    openings = shapely.STRtree([each.line for each in doorways])
    labels = [each for each in labels if roles_by_name(each.text) != ["exit"] and not value_of(each.text, "direction")]
    places = shapely.STRtree([Point(label.place) for label in labels])
    outer_edge = indoors.boundary.buffer(0.08, quad_segs=1)
    shapely.prepare(outer_edge)

    def open_share(space: Polygon) -> float:
        sides = shapely.linestrings(segments_of(space.exterior.intersection(outer_edge)))
        sides = [side for side in sides if side.length > 0.3 and not openings.query(side.centroid, "dwithin", 0.1).size]
        single = sum(side.length for side in sides if infill.lines_along(side) == 1)
        return float(single / space.convex_hull.exterior.length)

    def is_platform(space: Polygon) -> bool:
        uses = {use_of(labels[index].text) for index in places.query(space, "contains")}
        doors = [
            doorways[n] for n in openings.query(space, "dwithin", 0.3) if doorways[n].evidence is not DoorEvidence.SLIT
        ]
        if "outdoor" in uses:
            return bool(doors) and open_share(space) > OPEN_SHARE
        if uses or space.intersects(furniture) or any(door.evidence is DoorEvidence.MARK for door in doors):
            return False
        # Where walls are single lines too, a porch has steps or a mark, or is small and juts out.
        if not is_double_lined:
            return (
                0 < len(doors) <= 2
                and space.area < LARGEST_PORCH
                and open_share(space) > (0.3 if infill.has_steps(space) or space.dwithin(entrances, 0.7) else JUTTING)
                and (space.area < LARGEST_PORCH / 3 or infill.has_steps(space))
            )
        return (space.area < LARGEST_PORCH and len(doors) <= 2 and open_share(space) > OPEN_SHARE) or (
            len(doors) <= 2 and open_share(space) > 0.45 and space.area < 0.3 * indoors.area
        )

    return [space for space in spaces if outer_edge.intersects(space) and is_platform(space)]


def find_grounds(
    indoors: MultiPolygon, spaces: list[Polygon], doorways: list[Doorway], in_use: Geometry
) -> list[Polygon]:
    """Return the grounds: an empty space between a fence, site wall or frame and the building that it surrounds.

    `in_use` holds the places of furniture and of the labels of rooms.
    """
    doors = shapely.STRtree([each.line for each in doorways if each.evidence is not DoorEvidence.SLIT])
    grounds = []
    for space in (space for space in spaces if space.area > 0.15 * indoors.area):
        site = next(part for part in indoors.geoms if part.intersects(space))
        reach = space.simplify(0.1).buffer(1.2, quad_segs=1)
        if site.exterior.intersection(reach).length < AROUND * site.exterior.length:
            continue
        rooms = [each for each in spaces if each is not space and each.area > 4 and site.intersects(each)]
        within = [room for room in rooms if not site.exterior.dwithin(room, 1.2)]
        uses = shapely.get_num_geometries([space.intersection(in_use), site.intersection(in_use)])
        is_around = len(within) > 2 and sum(room.area for room in within) > AROUND * sum(room.area for room in rooms)
        # Trees and cars look like furniture, but a hall round other rooms would have a way out.
        is_fenced = len(within) == len(rooms) and not doors.query(site.exterior, "dwithin", 0.5).size
        if is_around and (is_fenced or uses[0] <= 0.05 * uses[1]) and len(doors.query(space, "dwithin", 0.3)):
            grounds.append(space)
    return grounds
