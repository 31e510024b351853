"""The order in which a scenario's walls, doors, exits and rooms are applied."""

from collections.abc import Iterator
from dataclasses import replace

from exeunt.floorplan.building import Building, Storey
from exeunt.floorplan.corrections.ids import is_id
from exeunt.floorplan.corrections.room_splitting import with_rooms_split
from exeunt.floorplan.corrections.rooms import with_indoor_areas, with_rooms
from exeunt.floorplan.corrections.walls_and_doors import (
    Kind,
    door_named,
    lies_on,
    refers_to_exit,
    with_openings,
    with_walls,
)
from exeunt.scenario.settings import Opening, Scenario


def with_layout(building: Building, scenario: Scenario) -> Building:
    """Return the building with the scenario's `[[walls]]`, `[[doors]]`, `[[exits]]` and `[[rooms]]` applied."""
    changes: dict[str, dict[str, Opening]] = {"doors": {}, "exits": {}, "after rooms": {}}
    kinds: tuple[Kind, ...] = ("doors", "exits")
    for kind in kinds:
        for index, change in _without_repeats(getattr(scenario, kind)):
            step = _kind_meant(change, kind, building)
            is_late = step == "exits" and awaits_rooms(change, building, scenario)
            changes["after rooms" if is_late else step][f"{kind}[{index}]"] = change
    before = with_indoor_areas(building.storeys, scenario.rooms)
    storeys = with_walls(before, scenario.walls)
    for kind in kinds:
        storeys = with_openings(storeys, changes[kind], kind)
    split = with_rooms_split(before, storeys)
    building = with_rooms(replace(building, storeys=tuple(map(_without_doors_made_exits, split))), scenario)
    return replace(building, storeys=tuple(with_openings(building.storeys, changes["after rooms"], "exits")))


def awaits_rooms(change: Opening, building: Building, scenario: Scenario) -> bool:
    """Return whether an `[[exits]]` entry can only mean an exit that outdoor `[[rooms]]` have yet to make."""
    return (
        any(table.kind == "outdoors" for table in scenario.rooms)
        and (change.line is None or change.remove)
        and not any(refers_to_exit(change, storey) for storey in building.storeys)
    )


def _without_repeats(changes: list[Opening]) -> Iterator[tuple[int, Opening]]:
    """Yield the entries with their indices, but none that only repeats another's line, as pasted answers may."""
    for index, change in enumerate(changes):
        is_bare = change.model_dump(exclude_defaults=True).keys() <= {"name", "storey", "line"}
        alike = [e for e in changes if (e.name, e.storey, e.line) == (change.name, change.storey, change.line)]
        is_repeat = change in changes[:index] or (is_bare and any(each != change for each in alike))
        if not (is_repeat and change.line and (change.name is None or is_id(change.name, "DE"))):
            yield index, change


def _without_doors_made_exits(storey: Storey) -> Storey:
    """Return the storey without each door on which an exit of the same name has been put."""
    exits = {door.name: door.line for door in storey.exits}
    doors = [door for door in storey.doors if not (door.name in exits and lies_on(exits[door.name], door.line))]
    return replace(storey, doors=tuple(doors))


def _kind_meant(change: Opening, kind: Kind, building: Building) -> Kind:
    """Return an entry's kind, or the other if it changes an exit as a door or removes a door as an exit by a pinned id.

    Any other `[[exits]]` entry on a door makes that an exit.
    """
    other: Kind = "exits" if kind == "doors" else "doors"
    if building.has_firm_ids or not (change.line and is_id(change.name, "DE") and (kind == "doors" or change.remove)):
        return kind
    return other if any(door_named(change.name, getattr(each, other), each) for each in building.storeys) else kind
