"""From a scenario to its building: read the storeys, join them, and apply the scenario's corrections."""

from collections import Counter
from dataclasses import replace

from shapely import LineString

from exeunt.errors import Notice, SettingError
from exeunt.floorplan.building import Building, Door, storey_title
from exeunt.floorplan.corrections.layout import awaits_rooms, with_layout
from exeunt.floorplan.corrections.pinned_ids import with_pinned_ids
from exeunt.floorplan.corrections.refuges import with_refuges
from exeunt.floorplan.corrections.seats import with_seats
from exeunt.floorplan.corrections.signs_and_hazards import with_signs_and_hazards
from exeunt.floorplan.corrections.stairs import with_scenario_stairs
from exeunt.floorplan.corrections.unpinned_ids import unpinned_id_warnings
from exeunt.floorplan.corrections.walls_and_doors import refers_to_exit, trimmed_to_floor
from exeunt.floorplan.lookup import storey_at
from exeunt.floorplan.questions.open_questions import with_open_questions
from exeunt.floorplan.storey_joining import join_storeys, with_stairs_as_exits
from exeunt.floorplan.storeys import read_storeys
from exeunt.scenario.settings import Scenario


def assemble(scenario: Scenario, reading: Building | None = None) -> Building:
    """Return the building that a scenario describes, with its corrections applied.

    Pass the result of `read_storeys` as `reading` to avoid importing the drawings again.
    """
    building = join_storeys(reading or read_storeys(scenario))
    guessed = with_stairs_as_exits(building)
    # Whoever types exits of their own, and changes none of the guessed ones, is saying that the guess was wrong.
    typed = [change for change in scenario.exits if not awaits_rooms(change, guessed, scenario)]
    if not typed or any(refers_to_exit(change, guessed.storeys[0]) for change in typed):
        building = guessed
    found = with_pinned_ids(building, scenario)
    building = with_scenario_stairs(with_layout(found, scenario), scenario.stairs)
    building = replace(building, warnings=(*building.warnings, *unpinned_id_warnings(found, building, scenario)))
    building = with_seats(building, scenario.seats)
    if scenario.refuges or not all(group.can_use_stairs for group in scenario.groups().values()):
        building = with_refuges(building, scenario.refuges)
    building = with_signs_and_hazards(building, scenario)
    names = [door.name for storey in building.storeys for door in storey.doors + storey.exits]
    _check_unique_names(names + [line.name for line in scenario.lines], "doors, exits or lines")
    _check_unique_names([area.name for area in scenario.areas], "areas")
    warnings = (*_unresolved_warnings(building, scenario), *_missing_exit_warnings(building))
    return with_open_questions(guessed, replace(building, warnings=warnings), scenario)


def counting_lines(scenario: Scenario, building: Building) -> list[tuple[int, Door]]:
    """Return each `[[lines]]` entry as (storey index, door). Such a door never closes and divides no room."""
    lines = []
    for index, table in enumerate(scenario.lines):
        door, where = Door(table.name, LineString(table.line)), f"lines[{index}]"
        number = storey_at(building.storeys, table.storey, door.line, where)
        lines.append((number, trimmed_to_floor(building.storeys[number], door, where, is_exit=True)))
    return lines


def _check_unique_names(names: list[str], kind: str) -> None:
    if duplicate := next((name for name, uses in Counter(names).items() if uses > 1), None):
        raise SettingError(f'two {kind} are named "{duplicate}". Give each its own name.')


def _unresolved_warnings(building: Building, scenario: Scenario) -> list[Notice]:
    """Return the import warnings, without those that the scenario's own stairs or doors resolve."""
    ends = [end.line for stair in building.stairs for end in (stair.top, stair.bottom)]

    def is_resolved(notice: Notice) -> bool:
        if notice.code == "stair-leads-nowhere" and notice.place:
            return any(LineString([notice.place] * 2).dwithin(end, 4) for end in ends) and bool(scenario.stairs)
        return notice.code == "no-doors" and bool(scenario.doors)

    return [notice for notice in building.warnings if not is_resolved(notice)]


def _missing_exit_warnings(building: Building) -> list[Notice]:
    """Return a warning if the building has no exit, or else one for each storey with neither exit nor stair."""
    if not any(storey.exits for storey in building.storeys):
        message = 'No exit was found. Add the ways out as [[exits]], or give their layer the role "exit".'
        return [Notice("no-exit", message)]
    served = {end.storey for stair in building.stairs for end in (stair.top, stair.bottom)}
    return [
        Notice(
            "storey-cut-off",
            f"{storey_title(storey.name)} has neither an exit nor a stair. Add [[stairs]].",
            None,
            storey.name,
        )
        for number, storey in enumerate(building.storeys)
        if not storey.exits and number not in served
    ]
