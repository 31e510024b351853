"""What a building is checked against: the code, its occupancy, and how many people the code puts in each room."""

import math
from collections import Counter
from dataclasses import dataclass

import shapely
from shapely import Geometry

from exeunt.errors import SettingError, did_you_mean
from exeunt.floorplan.building import Building, Room, area_with_furniture
from exeunt.floorplan.lookup import rooms_named
from exeunt.floorplan.room_graph import RoomGraphs
from exeunt.floorplan.seating import seats_and_other_area
from exeunt.scenario.building_code import Code, Occupancy, Protection, read_code
from exeunt.scenario.people import AREA_PER_PERSON, UNOCCUPIED
from exeunt.scenario.settings import DEFAULT_DENSITY, Audit, People, Scenario


@dataclass(frozen=True)
class RoomLoad:
    """A room, with the occupant load that the code gives it."""

    storey: int
    name: str
    use: str | None
    floor: Geometry
    """The part of the room's floor that has a way out."""
    area: float
    """The room's area in m², furniture included."""
    people: int | None
    """The code's occupant load; None where the use is not known, or the code has no figure for it."""
    seats: int = 0


@dataclass(frozen=True)
class Basis:
    """The basis of an audit: the building code, the occupancy class and each room's occupant load."""

    code: Code
    settings: Audit
    occupancy_name: str
    occupancy_reason: str
    """How the occupancy was chosen, in words for the report."""
    rooms: tuple[RoomLoad, ...]

    @property
    def occupancy(self) -> Occupancy:
        """The code's limits for this building's occupancy class."""
        return self.code.occupancies[self.occupancy_name]

    @property
    def protection(self) -> Protection:
        """The sprinklers and voice alarm that the code gives credit for in this occupancy."""
        return Protection(self.settings.sprinklered, self.settings.voice_alarm and self.occupancy.voice_alarm_counts)


def basis_for(scenario: Scenario, graphs: RoomGraphs) -> Basis:
    """Return the basis for a scenario's audit. A room is left out if half or more of its floor has no way out."""
    settings, building = scenario.audit or Audit(), graphs.building
    code, cut_off = read_code(settings.code), graphs.cut_off
    _check_uses(settings, code, building)
    rooms = []
    for number, storey in enumerate(building.storeys):
        for room in storey.rooms:
            if room.floor.intersection(cut_off[number]).area < 0.5 * room.floor.area:
                use = use_of(room, settings)
                floor = room.floor.difference(cut_off[number])
                seats, rest = seats_and_other_area(storey, room.floor)
                load = _load(rest, use, code)
                people = None if load is None else seats + load
                rooms.append(RoomLoad(number, room.name, use, floor, area_with_furniture(room.floor), people, seats))
    return Basis(code, settings, *_occupancy(settings, code, rooms), tuple(rooms))


def gives_no_number(group: People) -> bool:
    """Return whether a group leaves its size open: it has no count, density, use, positions or seats."""
    return all(value is None for value in (group.count, group.density, group.use, group.positions)) and not group.seats


def with_code_load(scenario: Scenario, building: Building, basis: Basis) -> tuple[Scenario, set[int]]:
    """Return the scenario to run, and the indices of its groups whose size is assumed.

    A scenario that says nothing of who is where gets the code's occupant load. Any other is returned as it is.
    """
    unnumbered = {number for number, group in enumerate(scenario.people) if gives_no_number(group)}
    if len(scenario.groups()) > 1 or not unnumbered or not any(room.people for room in basis.rooms):
        return scenario, unnumbered
    [template] = scenario.people
    if template.area or template.rooms or template.storey or any(s.people for s in scenario.behaviours().values()):
        return scenario, unnumbered
    groups: list[People] = []
    assumed = set()
    for number, use in dict.fromkeys((room.storey, room.use) for room in basis.rooms):
        rooms = [room for room in basis.rooms if (room.storey, room.use) == (number, use)]
        if count := round(sum(_guessed_load(room) if room.people is None else room.people for room in rooms)):
            assumed |= {len(groups)} if rooms[0].people is None else set()
            area = shapely.union_all([room.floor for room in rooms]).buffer(0).wkt
            own = {"name": use or "unknown use", "storey": [building.storeys[number].name], "area": area}
            groups.append(template.model_copy(update=own | {"count": count}))
    return scenario.model_copy(update={"people": groups}), assumed


def _guessed_load(room: RoomLoad) -> float:
    """Return a load for a room that the code has no figure for: by another code's, or else the default density."""
    figures = AREA_PER_PERSON.get(room.use or "")
    return max(room.area / min(figures.values()) if figures else DEFAULT_DENSITY * float(room.floor.area), room.seats)


def _load(area: float, use: str | None, code: Code) -> int | None:
    """Return the code's occupant load for `area` m² of this use, or None if it has no figure."""
    if use in code.load.area_per_person:
        return math.ceil(area / code.load.area_per_person[use] - 1e-9)
    return 0 if use in UNOCCUPIED else None


def use_of(room: Room, settings: Audit) -> str | None:
    """Return a room's use: that given in `audit.uses`, or else the plan's. None if it is not known."""
    return next((use for pattern, use in settings.uses.items() if room.matches(pattern)), room.use)


def _check_uses(settings: Audit, code: Code, building: Building) -> None:
    rooms = [room for storey in building.storeys for room in storey.rooms]
    uses = list(dict.fromkeys([*code.load.area_per_person, *AREA_PER_PERSON, *UNOCCUPIED]))
    for pattern, use in settings.uses.items():
        rooms_named(rooms, pattern, "audit.uses")
        if use not in uses:
            raise SettingError(
                f'audit.uses: "{use}" is not a use.{did_you_mean(use, uses)} Choose from {", ".join(uses)}.'
            )


def _occupancy(settings: Audit, code: Code, rooms: list[RoomLoad]) -> tuple[str, str]:
    """Return the name of the occupancy class, and how it was chosen."""
    names = {name.casefold(): key for key, each in code.occupancies.items() for name in (key, *each.also)}
    if settings.occupancy:
        if settings.occupancy.casefold() not in names:
            choices = "; ".join(f"{key} ({each.title})" for key, each in code.occupancies.items())
            raise SettingError(f'audit.occupancy: {code.title} has no "{settings.occupancy}". Choose from {choices}.')
        return names[settings.occupancy.casefold()], "given"
    areas: Counter[str | None] = Counter()
    for room in rooms:
        areas[room.use] += round(room.area) * (room.use not in UNOCCUPIED)
    for key, occupancy in code.occupancies.items():
        if sum(areas[use] for use in occupancy.uses) > areas.total() / 2:
            return key, "guessed from the rooms' labels"
    return next(iter(code.occupancies)), "assumed; audit.occupancy sets another"
