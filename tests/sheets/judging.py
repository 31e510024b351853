"""Whether a reading of a sheet is right."""

import shapely
from shapely import Polygon, affinity

from exeunt.floorplan.building import Building
from exeunt.floorplan.room_graph import RoomGraphs
from tests.sheets.truth import Truth

_SCALE_TOLERANCE = 0.05
_FLOOR_TOLERANCE = 0.1
"""The share of a storey's floor that may be lost, or added outside the building."""
_NEAR = 0.8
"""How far an exit may lie from the true door or the end of the true stair, in metres."""
_STAIR_WIDTHS = (0.6, 1.5)
"""The least and greatest width of an exit at a stair, in widths of a flight."""
_BESIDE_FURNITURE = 0.3
"""Floor within this many metres of furniture may be lost with it."""


def judge(building: Building, truth: Truth) -> list[str]:
    """Return a reading's faults, each as "kind: place", or an empty list if it is right.

    The kinds are scale, storeys, false-exit, missed-exit, stair-width, leak, lost-floor and cut-off. A wrong scale
    is reported alone, since all else follows from it. Places are in true metres.
    """
    ratio = building.metres_per_unit / truth.metres_per_unit
    if abs(ratio - 1) > _SCALE_TOLERANCE:
        return [f"scale: {building.metres_per_unit:.4g} m per unit for {truth.metres_per_unit:g}"]
    faults = []
    if len(building.storeys) != len(truth.storeys):
        faults.append(f"storeys: {len(building.storeys)} for {len(truth.storeys)}")

    def true_size(geometry):
        return affinity.scale(geometry, 1 / ratio, 1 / ratio, origin=(0, 0))

    def area(geometry):
        return shapely.make_valid(true_size(geometry), method="structure", keep_collapsed=False)

    floors, cut_off = [area(storey.walkable) for storey in building.storeys], RoomGraphs(building).cut_off
    unmatched = list(range(len(floors)))
    for true in truth.storeys:
        drawings = [true, truth.copy] if truth.copy else [true]
        overlaps = [((floors[n] & each.outline).area, n, each) for each in drawings for n in unmatched]
        overlap, number, drawing = max(overlaps, key=lambda each: each[0], default=(0, None, None))
        if not overlap:
            faults.append(f"lost-floor: the whole storey {_at(true.outline)}")
            continue
        unmatched.remove(number)
        storey = building.storeys[number]
        exits = [true_size(door.line) for door in storey.exits]
        faults += _stair_faults(exits, drawing) if truth.leaves_by_stairs else _exit_faults(exits, drawing)
        faults += _leaks(floors[number], area(storey.outline), drawing)
        faults += _losses(floors[number], area(cut_off[number]), drawing)
    return faults


def _at(geometry):
    """Return the place of a geometry's largest part."""
    point = max(shapely.get_parts(geometry), key=lambda part: part.area)
    point = point.point_on_surface() if point.area else point.centroid
    return f"at ({point.x:.1f}, {point.y:.1f})"


def _exit_faults(exits, true):
    def is_at(line, door):
        return line.centroid.dwithin(door, _NEAR) and door.buffer(_NEAR + 0.3).contains(line)

    false = [line for line in exits if not any(is_at(line, door) for door in true.exits)]
    missed = [door for door in true.exits if not any(is_at(line, door) for line in exits)]
    return [f"false-exit: {_at(line)}" for line in false] + [f"missed-exit: {_at(door)}" for door in missed]


def _stair_faults(exits, true):
    faults, left = [], list(exits)
    for stair in true.stairs:
        ends = shapely.MultiLineString(stair.ends)
        nearest = min(left, key=lambda line, ends=ends: line.centroid.distance(ends), default=None)
        if nearest is None or not nearest.centroid.dwithin(ends, _NEAR):
            faults.append(f"missed-exit: the stair {_at(stair.footprint)}")
            continue
        left.remove(nearest)
        width = stair.ends[0].length
        if not _STAIR_WIDTHS[0] <= nearest.length / width <= _STAIR_WIDTHS[1]:
            faults.append(f"stair-width: {nearest.length:.1f} m for {width:.1f} {_at(nearest)}")
    return faults + [f"false-exit: {_at(line)}" for line in left]


def _leaks(floor, outline, true):
    faults = []
    outside = floor - (true.outline | true.optional).buffer(0.1)
    if outside.area > _FLOOR_TOLERANCE * true.floor.area:
        faults.append(f"leak: {outside.area:.0f} m² of floor outside the building {_at(outside)}")
    indoors = shapely.union_all([outline, *(Polygon(part.exterior) for part in shapely.get_parts(floor))])
    for room in true.rooms:
        free = room - true.furniture
        if (free - indoors).area > free.area / 2:
            faults.append(f"leak: the room {_at(room)} is outdoors")
    return faults


def _losses(floor, cut_off, true):
    needed = true.floor - true.furniture.buffer(_BESIDE_FURNITURE, join_style="mitre")
    lost, stranded = needed - floor, needed & cut_off
    share = (lost.area + stranded.area) / true.floor.area
    if share <= _FLOOR_TOLERANCE:
        return []
    kind, worst = ("lost-floor", lost) if lost.area > stranded.area else ("cut-off", stranded)
    return [f"{kind}: {share:.0%} of the floor, most of it {_at(worst)}"]
