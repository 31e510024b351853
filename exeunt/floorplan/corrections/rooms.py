"""Applying a scenario's `[[rooms]]`: naming spaces, and saying which are no floor. Lengths are in metres."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import shapely
from shapely import Geometry, Point

from exeunt.errors import Notice, SettingError
from exeunt.floorplan.building import Building, Room, Storey, storey_title
from exeunt.floorplan.corrections.floor_editing import add_floor, has_standing_room, polygonal
from exeunt.floorplan.corrections.floor_removal import with_leftovers, without_floor
from exeunt.floorplan.corrections.ids import free_ids
from exeunt.floorplan.corrections.outdoor_exits import exits_onto
from exeunt.floorplan.corrections.room_splitting import unlabelled_parts
from exeunt.floorplan.corrections.walls_and_doors import refers_to_exit
from exeunt.floorplan.lookup import storeys_at
from exeunt.floorplan.recognition.rooms.naming import use_of
from exeunt.floorplan.shapes import filled, grown, merged, polygons
from exeunt.scenario.settings import RoomTable, Scenario

_NO_FLOOR = ("solid", "void", "outdoors")
_IN_METRES = "Coordinates are in metres; `exeunt inspect --picture` shows them."
_NEAR = 10.0
"""A place is near a building within this distance, or within the building's own length if that is more."""
_ON_FURNITURE = 1.0
"""A point that names a room may lie on its furniture, up to this far from its floor."""
_CRACK = 0.005
"""A room's edge may lie this far inside the floor's."""


def with_indoor_areas(storeys: Sequence[Storey], tables: Sequence[RoomTable]) -> tuple[Storey, ...]:
    """Return the storeys with each `area` that is indoors added to a floor that was typed as a polygon.

    This comes before the other corrections, so that they can put walls, doors and exits on that floor. In a drawing,
    recognition has done the same.
    """
    changed = list(storeys)
    for index, table in enumerate(tables):
        if table.kind == "indoors" and table.area:
            area = _place_of(table)
            for number in storeys_at(storeys, table.storey, area, f"rooms[{index}]"):
                if changed[number].outline.is_empty:
                    changed[number] = _with_floor(changed[number], area)
    return tuple(changed)


def with_rooms(building: Building, scenario: Scenario) -> Building:
    """Return the building with the scenario's `[[rooms]]` applied, in their order."""
    before, names = building, free_ids("E", building, scenario)
    for index, table in enumerate(scenario.rooms):
        where, place = f"rooms[{index}]", _place_of(table)
        for number in storeys_at(before.storeys, table.storey, place, where):
            if table.kind in _NO_FLOOR:
                _check_near(before.storeys[number], table, where)
                building = _without(building, number, table, names, where)
            else:
                building = _with_storey(building, number, _with_zone(building.storeys[number], table, where))
    old = {door.name for storey in before.storeys for door in storey.exits}
    if any(door.name not in old for storey in building.storeys for door in storey.exits):
        return _without_stairs_as_exits(building, scenario)
    return building


def _place_of(table: RoomTable) -> Geometry:
    return shapely.force_2d(shapely.from_wkt(table.area)) if table.area else Point(table.at)


def _with_storey(building: Building, number: int, storey: Storey) -> Building:
    return replace(building, storeys=(*building.storeys[:number], storey, *building.storeys[number + 1 :]))


def _with_floor(storey: Storey, area: Geometry) -> Storey:
    """Return the storey with `area` as floor. What touches no other floor is a new room."""
    for part in polygons(area.difference(storey.walkable)):
        if part.dwithin(storey.walkable, 1e-6):
            storey = add_floor(storey, part.union(grown(part, _CRACK).intersection(storey.walkable)))
        else:
            rooms = (*storey.rooms, Room(f"Room {len(storey.rooms) + 1}", part))
            storey = replace(storey, walkable=polygonal(storey.walkable.union(part)), rooms=rooms)
    return storey


def _check_near(storey: Storey, table: RoomTable, where: str) -> None:
    """Raise if a place is so far from the storey that its coordinates must be mistaken."""
    x0, y0, x1, y1 = shapely.total_bounds([storey.walkable, storey.outline]).tolist()
    if not shapely.box(x0, y0, x1, y1).dwithin(_place_of(table), max(_NEAR, math.hypot(x1 - x0, y1 - y0))):
        raise SettingError(
            f"{where}.{'area' if table.area else 'at'}: lies far from the building, which spans "
            f"({x0:.1f}, {y0:.1f}) to ({x1:.1f}, {y1:.1f}). {_IN_METRES}"
        )


def _room_at(storey: Storey, point: Point) -> Room | None:
    return next((room for room in storey.rooms if room.floor.intersects(point)), None)


def _without(building: Building, number: int, table: RoomTable, names: Iterator[str], where: str) -> Building:
    """Return the building without the floor that a table says is solid, void or outdoors."""
    old, area = building.storeys[number], _place_of(table)
    if table.at:
        if (room := _room_at(old, area)) is None:
            return building
        others = shapely.union_all([other.floor for other in old.rooms if other is not room])
        area = grown(room.floor, _CRACK).difference(others)
    if not has_standing_room(old.walkable.difference(area)):
        raise SettingError(
            f'{where}: would leave no floor on storey "{old.name}". Give a smaller area, or divide the space with '
            "[[doors]] or [[walls]]. To leave out a whole plan, set plan.region."
        )
    if (removed := with_leftovers(old, area)).is_empty:
        return building
    building = without_floor(building, number, removed)
    if table.kind != "outdoors":
        return building
    storey = building.storeys[number]
    exits = exits_onto(removed, storey, old, names)
    storey = replace(
        storey,
        exits=(*storey.exits, *exits),
        doors=tuple(door for door in storey.doors if all(door.name != each.name for each in exits)),
        outline=merged([storey.outline.difference(removed)]),
    )
    if exits and number and storey.elevation > 0 and not storey.is_ground:
        message = (
            f"{storey_title(storey.name)} is above the ground, and {where} gives it exits. If people cannot walk "
            'away from there, as on a balcony, write kind = "void".'
        )
        notice = Notice("exit-above-ground", message, exits[0].line.centroid.coords[0], storey.name)
        building = replace(building, warnings=(*building.warnings, notice))
    return _with_storey(building, number, storey)


def _without_stairs_as_exits(building: Building, scenario: Scenario) -> Building:
    """Return the building without the exits that were guessed at its stairs, but for those that `[[exits]]` names."""
    if all(notice.code != "stairs-as-exits" for notice in building.warnings):
        return building
    lowest = building.storeys[0]
    ends = shapely.MultiLineString([end for well in lowest.stairwells for end in (well.down, well.up) if end])
    guessed = [door for door in lowest.exits if door.line.centroid.dwithin(ends, 0.01)]
    dropped = {
        door.name
        for door in guessed
        if not any(refers_to_exit(change, replace(lowest, exits=(door,))) for change in scenario.exits)
    }
    is_over = len(dropped) == len(guessed)
    return replace(
        _with_storey(building, 0, replace(lowest, exits=tuple(e for e in lowest.exits if e.name not in dropped))),
        guesses=tuple(guess for guess in building.guesses if guess.subject not in dropped),
        warnings=tuple(each for each in building.warnings if not (is_over and each.code == "stairs-as-exits")),
    )


def _with_zone(storey: Storey, table: RoomTable, where: str) -> Storey:
    """Return the storey with the table's name and use given to the room at its point, or to the floor in its area."""
    if table.at:
        chosen = _room_around(storey, table, where)
        return replace(storey, rooms=tuple(_renamed(room, table) if room is chosen else room for room in storey.rooms))
    area = _place_of(table)
    if not has_standing_room(storey.walkable.intersection(area)):
        if table.kind == "indoors" and not (table.name or table.use) and storey.outline.contains(area.centroid):
            return storey  # It is indoors, and taken up by furniture or a stair.
        raise SettingError(f"{where}.area: holds no floor that anyone could stand on. {_IN_METRES}")
    rooms, zone, taken = [], [], {room.name for room in storey.rooms}
    for room in storey.rooms:
        inside, outside = polygonal(room.floor.intersection(area)), polygonal(room.floor.difference(area))
        if not has_standing_room(inside):
            rooms.append(room)
        elif not has_standing_room(outside):
            zone.append(room)
        elif table.name:
            rooms.append(replace(room, floor=outside))
            zone.append(replace(room, floor=inside))
        elif _renamed(room, table) == room:
            rooms.append(room)
        else:
            rest, part = unlabelled_parts(room, [outside, inside], taken)
            taken |= {rest.name, part.name}
            rooms.append(rest)
            zone.append(part)
    if table.name and len(zone) > 1:
        largest = max(zone, key=lambda room: room.floor.area)
        zone = [replace(largest, floor=polygonal(shapely.union_all([room.floor for room in zone])))]
    return replace(storey, rooms=(*rooms, *(_renamed(room, table) for room in zone)))


def _room_around(storey: Storey, table: RoomTable, where: str) -> Room:
    point = Point(table.at)
    if room := _room_at(storey, point):
        return room
    near = [room for room in storey.rooms if room.floor.dwithin(point, _ON_FURNITURE)]
    if around := [room for room in near if filled(room.floor).contains(point)]:
        return min(around, key=lambda room: room.floor.distance(point))
    place = f"({point.x:g}, {point.y:g})"
    if table.kind == "indoors":
        raise SettingError(
            f"{where}.at: there is no floor at {place}: it is in a wall or an obstacle, or the walls around it do not "
            'close. Move the point, close the space with [[walls]], or give it as area = "POLYGON ((...))". '
            f"{_IN_METRES}"
        )
    raise SettingError(f"{where}.at: {place} is in no room. Give a point on the room's floor. {_IN_METRES}")


def _renamed(room: Room, table: RoomTable) -> Room:
    """Return the room with the table's name and use. Without a use, the new name may suggest one, as a label does."""
    use = (table.name and use_of(table.name)) or room.use
    use = table.use or (None if table.kind == "indoors" and use == "outdoor" else use)
    return Room(table.name, room.floor, use) if table.name else replace(room, use=use)
