"""Giving each id that a scenario pins to the door, exit or stair at its line, however the importer numbered them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from shapely import LineString

from exeunt.floorplan.building import Building, Door, Stair, Storey
from exeunt.floorplan.corrections.ids import free_ids, is_id
from exeunt.floorplan.corrections.walls_and_doors import Kind, door_named, lies_on
from exeunt.floorplan.lookup import storeys_named
from exeunt.scenario.settings import Opening, Scenario, StairTable

_NEAR = 1.0
"""A line is on a storey if it is within this many metres of its floor."""


def with_pinned_ids(building: Building, scenario: Scenario) -> Building:
    """Return the building with the door at each entry's `line` renamed to the id that is the entry's `name`.

    Whichever had that id gets a free one. Stairs are treated alike, unless the ids are firm.
    """
    doors = [door.name for storey in building.storeys for door in storey.doors + storey.exits]
    door_names = _new_names(list(_door_pins(building, scenario)), doors, building, scenario)
    stair_pins = [] if building.has_firm_ids else list(_stair_pins(building, scenario))
    stair_names = _new_names(stair_pins, [stair.name for stair in building.stairs], building, scenario)
    if not (door_names or stair_names):
        return building

    def renamed(doors: Sequence[Door]) -> tuple[Door, ...]:
        return tuple(replace(door, name=door_names.get(door.name, door.name)) for door in doors)

    return replace(
        _with_texts_renamed(building, door_names | stair_names),
        storeys=tuple(replace(each, doors=renamed(each.doors), exits=renamed(each.exits)) for each in building.storeys),
        stairs=tuple(replace(stair, name=stair_names.get(stair.name, stair.name)) for stair in building.stairs),
    )


def stair_at(table: StairTable, building: Building, where: str) -> Stair | None:
    """Return the building's stair whose top a table's `top` lies on, or None."""
    if table.top is None:
        return None
    numbers, line = storeys_named(building.storeys, [table.top.storey], f"{where}.top.storey"), table.top.line
    tops = (stair for stair in building.stairs if stair.top.storey in numbers)
    return next((stair for stair in tops if lies_on(LineString(line), stair.top.line)), None)


def _new_names(pins: list[tuple[str, str]], names: list[str], building: Building, scenario: Scenario) -> dict[str, str]:
    """Return the new name of each that changes. `pins` are pairs of a present name and the id that it is to have."""
    new: dict[str, str] = {}
    for old, name in pins:
        if old not in new and name not in new.values():
            new[old] = name
    free = {letter: free_ids(letter, building, scenario, unused=True) for letter in "DES"}
    for name in dict.fromkeys(names):
        if name in new.values() and name not in new:
            prefix, slash, own = name.rpartition("/")
            new[name] = prefix + slash + next(free[own[0]])
    return {old: name for old, name in new.items() if old != name}


def _door_pins(building: Building, scenario: Scenario) -> Iterator[tuple[str, str]]:
    """Yield the present name of each door or exit that an entry pins, and the id that it pins on it."""
    entries: tuple[tuple[Kind, list[Opening]], ...] = (("doors", scenario.doors), ("exits", scenario.exits))
    for kind, changes in entries:
        # Where ids are firm, a door can be moved to the place of one that has been removed by name.
        gone = {change.name for change in changes if change.remove and not change.line and building.has_firm_ids}
        for index, change in enumerate(changes):
            if not (change.name and change.line and is_id(change.name, "DE")):
                continue
            line, found = LineString(change.line), []
            for storey in _storeys_meant(building.storeys, change, kind, f"{kind}[{index}]"):
                # Another importer may have taken this door for an exit, or this exit for a door.
                others = () if building.has_firm_ids else storey.doors + storey.exits
                if door := _door_at(line, getattr(storey, kind)) or _door_at(line, others):
                    found.append((storey, door))
            for storey, door in found if change.storey or len(found) == 1 else ():
                prefix = f"{storey.name}/" if door.name.startswith(f"{storey.name}/") else ""
                if door.name not in gone:
                    yield door.name, prefix + change.name.removeprefix(prefix)


def _storeys_meant(storeys: Sequence[Storey], change: Opening, kind: Kind, where: str) -> Sequence[Storey]:
    """Return the storeys on which an entry's line may lie: by its `storey`, its name's prefix, or its name."""
    if change.storey:
        return [storeys[number] for number in storeys_named(storeys, change.storey, f"{where}.storey")]
    by_prefix = [storey for storey in storeys if (change.name or "").startswith(f"{storey.name}/")]
    near = [storey for storey in storeys if storey.walkable.dwithin(LineString(change.line), _NEAR)]
    return by_prefix or [storey for storey in near if door_named(change.name, getattr(storey, kind), storey)] or near


def _door_at(line: LineString, doors: Sequence[Door]) -> Door | None:
    on = [door for door in doors if lies_on(line, door.line)]
    return min(on, key=lambda door: door.line.hausdorff_distance(line), default=None)


def _stair_pins(building: Building, scenario: Scenario) -> Iterator[tuple[str, str]]:
    for index, table in enumerate(scenario.stairs):
        if table.name and is_id(table.name, "S") and (stair := stair_at(table, building, f"stairs[{index}]")):
            yield stair.name, table.name


def _with_texts_renamed(building: Building, names: Mapping[str, str]) -> Building:
    """Return the building with the new names in its guesses, warnings and questions."""
    pattern = re.compile(rf"(?<![\w/])({'|'.join(map(re.escape, names))})(?!\w)")

    def renamed(text: str) -> str:
        return pattern.sub(lambda match: names[match[1]], text)

    return replace(
        building,
        guesses=tuple(replace(each, subject=names.get(each.subject, each.subject)) for each in building.guesses),
        warnings=tuple(replace(each, message=renamed(each.message)) for each in building.warnings),
        questions=tuple(
            replace(
                question,
                message=renamed(question.message),
                answers=tuple(
                    replace(each, meaning=renamed(each.meaning), lines=renamed(each.lines)) for each in question.answers
                ),
            )
            for question in building.questions
        ),
    )
