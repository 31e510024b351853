"""The questions about ways out, which can be asked only of the whole, corrected building."""

import shapely
from shapely import Geometry

from exeunt.floorplan.building import Building, Question, Storey, storey_title
from exeunt.floorplan.room_graph import RoomGraphs
from exeunt.floorplan.shapes import place_of, polygons

MOST_CUT_OFF = 0.05
"""If a greater share of a storey's floor has no way out, that raises a question."""


def way_out_questions(building: Building) -> list[Question]:
    """Return the questions about missing exits, doors and stairs."""
    if not any(storey.exits for storey in building.storeys):
        lowest = building.storeys[0]
        message = "Where are the ways out? The drawing shows no door to the outside, and no stair."
        if lowest.stairwells:
            message = "Where are the ways out? No door to the outside was found, on what seems to be the ground floor."
        mark = shapely.MultiLineString([part.exterior for part in polygons(lowest.outline or lowest.walkable)])
        asked = [Question("no-exit", message, place_of(mark), lowest.name, mark=mark, weight=0.5)]
        return asked + [each for storey in building.storeys for each in _cut_off(storey, _without_doors(storey))]
    asked = [
        question
        for storey, floor in zip(building.storeys, RoomGraphs(building).cut_off, strict=True)
        for question in _cut_off(storey, floor)
    ]
    for notice in building.warnings:
        if notice.code == "stair-leads-nowhere" and notice.place:
            storey = next(each for each in building.storeys if each.name == notice.storey)
            place = shapely.Point(notice.place)
            well = min((well.footprint for well in storey.stairwells), key=place.distance, default=None)
            if well and not any(well.dwithin(door.line, 0.5) for door in storey.exits):
                message = f"Where does this stair lead? {storey_title(storey.name)} shows it, and no storey next to it."
                asked.append(Question(notice.code, message, place_of(well), storey.name, mark=well, weight=0.1))
    return asked


def _without_doors(storey: Storey) -> Geometry:
    """Return the floor that is not joined to the largest part."""
    return shapely.MultiPolygon(sorted(polygons(storey.walkable), key=lambda part: part.area)[:-1])


def _cut_off(storey: Storey, floor: Geometry) -> list[Question]:
    whole = storey.walkable.area
    if floor.area <= MOST_CUT_OFF * whole:
        return []
    if floor.area > 0.99 * whole:
        message = f"How is {storey_title(storey.name)} left? It has no exit, and no stair that leads to one."
        return [Question("storey-cut-off", message, place_of(floor), storey.name, mark=floor, weight=0.55)]
    parts = sorted(polygons(floor), key=lambda part: -part.area)
    total = f"In all, {floor.area / whole:.0%} of this storey's floor has no way out."
    return [
        Question(
            "cut-off",
            f"Where is the door of these {part.area:,.0f} m²? {total}",
            place_of(part),
            storey.name,
            mark=part,
            weight=min(floor.area / whole, 0.45) * (0.75 + 0.25 * part.area / parts[0].area),
        )
        for part in parts
        if part is parts[0] or part.area > max(4, 0.003 * whole)
    ]
