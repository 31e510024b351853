"""Where an answer puts a door, exit or stair: on a line that the corrections accept. Lengths are in metres."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely import Geometry, LineString, Point
from shapely.affinity import translate

from exeunt.floorplan.building import Building, Storey
from exeunt.floorplan.corrections.floor_editing import THICKEST_WALL, wall_opening
from exeunt.floorplan.floor_edge import lengths, normal_of, segments_of
from exeunt.floorplan.shapes import polygons

USUAL_DOOR = 0.9
"""The width of an opening that an answer offers."""
_POST = 0.05
"""An offered opening keeps this far from a corner."""
_CLEAR = 0.4
"""An offered opening keeps this far from any other."""
_SAME_WELL = 3.0
"""A stairwell this close to where a stair arrives is taken for its end."""
_NEARBY = 4.0
"""Sides up to this much further off than the nearest floor are tried first."""
_MOST_TRIED = 60


def outer_door(building: Building, storey: Storey) -> LineString | None:
    """Return a line on the edge of a storey's largest floor, in the longest stretch of outer wall."""
    floor = max(polygons(storey.walkable), key=lambda part: part.area)
    lines = _free_lines(building, storey, floor)
    outer = shapely.MultiLineString([part.exterior for part in polygons(storey.outline or floor)])
    return min(lines, key=lambda line: not outer.dwithin(line.centroid, 0.6), default=None)


def door_of(space: Geometry, building: Building, storey: Storey) -> LineString | None:
    """Return a line in a wall between a space and floor that is nearer a way out, or None if there is no such wall.

    So two spaces never offer the same wall, and a row of them is joined to the way out.
    """
    parts = np.array(polygons(storey.walkable), dtype=object)
    ways = shapely.MultiLineString([door.line for door in storey.exits] + _stair_ends(building, storey))
    served = parts[shapely.dwithin(parts, ways, 0.1)] if ways else parts[[shapely.area(parts).argmax()]]
    goal, around = shapely.GeometryCollection(list(served)), space.envelope.buffer(2 * THICKEST_WALL)
    near = parts[shapely.dwithin(parts, space, THICKEST_WALL)]
    nearer = [part for part in near if _rank(part, goal) < _rank(space, goal) or part in served]
    lines = _free_lines(building, storey, space)
    for part in sorted(nearer, key=lambda part: _rank(part, goal)):
        beyond = part.intersection(around).difference(space.buffer(1e-3))
        both = shapely.union_all([space, beyond])
        facing = [line for line in lines if beyond.dwithin(line.centroid, THICKEST_WALL)]
        for line in facing[:_MOST_TRIED]:
            if (wall := wall_opening(both, line, is_exit=False)) and wall.dwithin(beyond, 1e-3):
                shift = normal_of(line) * (normal_of(line) @ _step(line.centroid, wall.centroid))
                if not both.intersects(middle := translate(line, *shift)):
                    return middle
    return None


def exit_at(line: LineString, building: Building, storey: Storey) -> LineString | None:
    """Return the line if an exit can lie on it, or else the nearest one on the floor's edge."""
    is_clear = not any(door.line.dwithin(line.centroid, line.length / 2) for door in storey.exits)
    floor = storey.walkable.intersection(line.envelope.buffer(4 * THICKEST_WALL, quad_segs=1))
    is_across = floor.buffer(-0.01).intersection(line).length > line.length / 2
    is_in_wall = floor and storey.outline.dwithin(line.centroid, 0.3) and wall_opening(floor, line, is_exit=True)
    return line if is_clear and (is_across or is_in_wall) else _edge_near(line.centroid, building, storey)


def stair_between(building: Building, here: int, there: int, mark: Geometry) -> dict[int, LineString]:
    """Return by storey the ends of a stair from `mark` on one storey to another; nothing if either has no room."""
    own, other = building.storeys[here], building.storeys[there]
    shift = np.subtract(own.offset, other.offset)
    wells = [well.footprint for well in own.stairwells] + [translate(w.footprint, *-shift) for w in other.stairwells]
    joined = shapely.MultiLineString(_stair_ends(building, own))
    inside = [well for well in wells if mark.dwithin(well, 0.1) and not joined.dwithin(well, 0.1)]
    place = (inside[0] if inside else mark).representative_point()
    start = _stair_end(place, building, own, leads_down=there < here)
    end = start and _stair_end(translate(place, *shift), building, other, leads_down=there > here)
    return {here: start, there: end} if start and end else {}


def _stair_end(place: Point, building: Building, storey: Storey, *, leads_down: bool) -> LineString | None:
    taken = shapely.MultiLineString([door.line for door in storey.exits] + _stair_ends(building, storey))
    for well in sorted(storey.stairwells, key=lambda well: well.footprint.distance(place)):
        for end in (well.down, well.up) if leads_down else (well.up, well.down):
            if end and well.footprint.dwithin(place, _SAME_WELL) and not taken.dwithin(end.centroid, end.length / 2):
                return end
    return _edge_near(place, building, storey)


def _edge_near(place: Point, building: Building, storey: Storey) -> LineString | None:
    near = place.buffer(storey.walkable.distance(place) + _NEARBY)
    lines = _free_lines(building, storey, storey.walkable, near) or _free_lines(building, storey, storey.walkable)
    return min(lines, key=place.distance, default=None)


def _free_lines(building: Building, storey: Storey, floor: Geometry, near: Geometry | None = None) -> list[LineString]:
    """Return lines of a door's width on a floor's edge and clear of other openings, on the longest sides first."""
    sides = segments_of(shapely.simplify(floor.boundary, 0.02, preserve_topology=False))
    sides = sides[lengths(sides) > USUAL_DOOR]
    sides = sides if near is None else sides[shapely.intersects(near, shapely.linestrings(sides))]
    lines = np.array([line for side in sides[np.argsort(-lengths(sides))] for line in _along(*side)], dtype=object)
    taken = shapely.MultiLineString([door.line for door in storey.doors + storey.exits] + _stair_ends(building, storey))
    shapely.prepare(taken)
    return list(lines[~shapely.dwithin(taken, lines, _CLEAR)])


def _along(start: np.ndarray, end: np.ndarray) -> Iterator[LineString]:
    """Yield lines of a door's width along a side, from its middle outwards."""
    length = float(np.hypot(*(end - start)))
    step = (end - start) / length * USUAL_DOOR
    most = int(((length - USUAL_DOOR) / 2 - _POST) // USUAL_DOOR)
    for number in sorted(range(-most, most + 1), key=abs):
        middle = (start + end) / 2 + number * step
        yield LineString([middle - step / 2, middle + step / 2])


def _stair_ends(building: Building, storey: Storey) -> list[LineString]:
    ends = (end for stair in building.stairs for end in (stair.top, stair.bottom))
    return [end.line for end in ends if building.storeys[end.storey] is storey]


def _rank(floor: Geometry, goal: Geometry) -> tuple[float, ...]:
    """Return a key that sorts floor by its distance from `goal`, with ties settled by place."""
    return round(floor.distance(goal), 1), *np.round(floor.bounds, 1)


def _step(start: Point, end: Point) -> np.ndarray:
    return np.array([end.x - start.x, end.y - start.y])
