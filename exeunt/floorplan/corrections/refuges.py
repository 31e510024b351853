"""Where those who cannot use stairs wait."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString, Point

from exeunt.errors import SettingError
from exeunt.floorplan.building import Building, Storey
from exeunt.floorplan.lookup import storeys_at
from exeunt.scenario.settings import Refuge

_CLEARANCE = 0.45
_FURTHEST = 8.0
_ASIDE = 1.5
"""So far from the ways to a stair, someone who waits hinders nobody."""


def with_refuges(building: Building, tables: list[Refuge]) -> Building:
    """A storey that the scenario gives none has one beside each stair."""
    typed: dict[int, list[tuple[float, float]]] = {}
    for index, table in enumerate(tables):
        for number in storeys_at(building.storeys, table.storey, Point(table.position), f"refuges[{index}]"):
            if not building.storeys[number].walkable.buffer(-_CLEARANCE + 0.05).contains(Point(table.position)):
                raise SettingError(f"refuges[{index}].position: must be on the floor, and 0.4 m from any wall.")
            typed.setdefault(number, []).append(table.position)
    storeys = []
    for number, storey in enumerate(building.storeys):
        mouths = [end.line for stair in building.stairs for end in (stair.top, stair.bottom) if end.storey == number]
        storeys.append(replace(storey, refuges=tuple(typed.get(number) or _beside(storey, mouths))))
    return replace(building, storeys=tuple(storeys))


def _beside(storey: Storey, mouths: list[LineString]) -> list[tuple[float, float]]:
    """For each stair, the nearest spot by a wall that is out of the stream: in its own room if that has one."""
    spots: list[tuple[float, float]] = []
    gates = [*mouths, *(door.line for door in storey.doors + storey.exits)]
    for mouth in mouths:
        near = storey.walkable.intersection(mouth.buffer(_FURTHEST + 1))
        reached = [part for part in shapely.get_parts(near.buffer(-0.3)) if part.dwithin(mouth, 0.5)]
        standing = near.buffer(-_CLEARANCE).intersection(shapely.union_all(reached))
        points = shapely.points(shapely.get_coordinates(shapely.segmentize(standing, 0.4)))
        if not len(points):
            continue
        ways = [gate.centroid.union(mouth).convex_hull.union(gate) for gate in gates if gate.dwithin(mouth, _FURTHEST)]
        aside = np.minimum(shapely.distance(points, shapely.union_all(ways)), _ASIDE)
        best = points[(4 * aside - 0.3 * shapely.distance(points, mouth)).argmax()]
        if all(best.distance(Point(spot)) > _FURTHEST / 2 for spot in spots):
            spots.append((round(best.x, 3), round(best.y, 3)))
    return spots
