"""Placing refuges, where occupants who cannot use stairs wait."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from exeunt.errors import SettingError
from exeunt.floorplan.building import Building, Storey
from exeunt.floorplan.lookup import storeys_at
from exeunt.floorplan.shapes import grown, merged, polygons
from exeunt.scenario.settings import Refuge

_CLEARANCE = 0.45
"""The distance from a default refuge to the walls, in metres."""
_FURTHEST = 8.0
"""About how far from its stair a default refuge may be, in metres."""
_WIDEST_NECK = 1.6
"""A narrower place in a floor, in metres, is a way that must stay clear."""
_CLEAR_OF_ROUTES = 1.5
"""At this distance from the routes to a stair, in metres, someone who waits hinders nobody."""


def with_refuges(building: Building, tables: list[Refuge]) -> Building:
    """Return the building with the scenario's refuges. A storey that is given none gets one beside each stair."""
    typed: dict[int, list[tuple[float, float]]] = {}
    for index, table in enumerate(tables):
        for number in storeys_at(building.storeys, table.storey, Point(table.position), f"refuges[{index}]"):
            if not building.storeys[number].walkable.buffer(-_CLEARANCE + 0.05).contains(Point(table.position)):
                raise SettingError(f"refuges[{index}].position: must be on the floor, and 0.4 m from any wall.")
            typed.setdefault(number, []).append(table.position)
    storeys = []
    for number, storey in enumerate(building.storeys):
        stair_ends = [
            end.line for stair in building.stairs for end in (stair.top, stair.bottom) if end.storey == number
        ]
        storeys.append(replace(storey, refuges=tuple(typed.get(number) or _default_refuges(storey, stair_ends))))
    return replace(building, storeys=tuple(storeys))


def _necks(floor: Geometry) -> list[Polygon]:
    """Return the narrow places that join two wider parts of a floor."""
    wide = polygons(grown(grown(floor, -_WIDEST_NECK / 2), _WIDEST_NECK / 2))
    narrow = polygons(floor.difference(grown(merged(wide), 0.01)))
    return [each for each in narrow if shapely.dwithin(each, wide, 0.02).sum() > 1]


def _default_refuges(storey: Storey, stair_ends: list[LineString]) -> list[tuple[float, float]]:
    """Return a position near each stair end, by a wall and out of the flow: in the stair's own room if possible."""
    spots: list[tuple[float, float]] = []
    openings = [*stair_ends, *(door.line for door in storey.doors + storey.exits)]
    for stair_end in stair_ends:
        near = storey.walkable.intersection(stair_end.buffer(_FURTHEST + 1))
        reached = [part for part in shapely.get_parts(near.buffer(-0.3)) if part.dwithin(stair_end, 0.5)]
        standing = near.buffer(-_CLEARANCE).intersection(shapely.union_all(reached))
        points = shapely.points(shapely.get_coordinates(shapely.segmentize(standing, 0.4)))
        if not len(points):
            continue
        routes = [
            gate.centroid.union(stair_end).convex_hull.union(gate)
            for gate in openings
            if gate.dwithin(stair_end, _FURTHEST)
        ]
        # People also come through openings that are no doors, and need all of a small landing.
        routes += [neck.union(stair_end).convex_hull for neck in _necks(near) if neck.dwithin(stair_end, _FURTHEST / 2)]
        aside = np.minimum(shapely.distance(points, shapely.union_all(routes)), _CLEAR_OF_ROUTES)
        best = points[(4 * aside - 0.3 * shapely.distance(points, stair_end)).argmax()]
        if all(best.distance(Point(spot)) > _FURTHEST / 2 for spot in spots):
            spots.append((round(best.x, 3), round(best.y, 3)))
    return spots
